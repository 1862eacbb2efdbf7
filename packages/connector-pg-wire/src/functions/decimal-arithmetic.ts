// A numeric is held as a DECIMAL of at most 38 digits. Each operation widens its operands as far as its result needs.
import { convert, significantDigits } from '../values/cast.js';
import { routine } from '../values/routine-call.js';
import { APPROXIMATE, decimal, isApproximate, MAX_DIGITS, type SqlType, TYPES } from '../values/sql-type.js';
import { textOf } from '../values/text-of.js';
import { infix, LEVEL, make, plainCast, sharing, type Value } from '../values/value.js';

export const DIVISION_BY_ZERO = 'division by zero';

/** DuckDB computes in 64 bits when both operands have at most this many digits, and fails if the result has more. */
const NARROW = 18;
const QUOTIENT_SCALE = 20;
/** A quotient of about `10 ** -TINY_SHIFT` would keep too few digits in the usual decimals. */
const TINY_SHIFT = 10;
const LARGEST_PRODUCT_SCALE = 24;

const scaleOf = ({ type }: Value) => type.scale ?? 0;
const precisionOf = ({ type }: Value) => type.precision ?? MAX_DIGITS;
const isInexact = (...values: Value[]) => values.some(({ type }) => isApproximate(type));
const isPadded = (...values: Value[]) => values.some(({ type }) => type.isPadded);
const approximate = (value: Value) => convert(value, APPROXIMATE);

function exactly(result: SqlType, left: Value, operator: string, right: Value, level: number): Value {
  const type = { ...result, isHuge: left.type.isHuge || right.type.isHuge };
  const isTooNarrow = (type.precision ?? 0) > NARROW && Math.max(precisionOf(left), precisionOf(right)) <= NARROW;
  if (!isTooNarrow) return infix(type, left, operator, right, level);
  return infix(
    decimal(MAX_DIGITS, type.scale ?? 0, type.isPadded),
    plainCast(left, decimal(MAX_DIGITS, scaleOf(left))),
    operator,
    right,
    level,
  );
}

/** SQL for the sum or, by `operator`, the difference of two numerics. */
export function addDecimals(left: Value, operator: string, right: Value): Value {
  if (isInexact(left, right)) return infix(APPROXIMATE, approximate(left), operator, approximate(right), LEVEL.SUM);
  const scale = Math.max(scaleOf(left), scaleOf(right));
  const whole = Math.max(precisionOf(left) - scaleOf(left), precisionOf(right) - scaleOf(right));
  return exactly(decimal(whole + scale + 1, scale, isPadded(left, right)), left, operator, right, LEVEL.SUM);
}

export function multiplyDecimals(left: Value, right: Value): Value {
  const scale = scaleOf(left) + scaleOf(right);
  if (
    !isInexact(left, right) &&
    (scale <= LARGEST_PRODUCT_SCALE || precisionOf(left) + precisionOf(right) <= MAX_DIGITS)
  )
    return exactly(
      decimal(precisionOf(left) + precisionOf(right), scale, isPadded(left, right)),
      left,
      '*',
      right,
      LEVEL.PRODUCT,
    );
  const areConverted = [left, right].every((value) => value.type.isPadded && scaleOf(value) < QUOTIENT_SCALE - 1);
  if (!areConverted) return infix(APPROXIMATE, approximate(left), '*', approximate(right), LEVEL.PRODUCT);
  const half = decimal(MAX_DIGITS, LARGEST_PRODUCT_SCALE / 2, true);
  return multiplyDecimals(plainCast(left, half), plainCast(right, half));
}

/**
 * DuckDB gives NULL for a division by zero, and for no other reason unless an operand is NULL. A cast fails in place of
 * `error()`, whose side effect would keep DuckDB from folding the quotient or reusing it by its alias.
 */
export function checkedDivision(
  dividend: Value,
  divisor: Value,
  divide: (dividend: Value, divisor: Value) => Value,
): Value {
  if (Math.abs(Number(divisor.constant)) > 0) return divide(dividend, divisor);
  const failure = `CAST(CASE WHEN $2 IS NOT NULL AND $3 IS NOT NULL THEN 'lochan:division_by_zero: ${DIVISION_BY_ZERO}' END AS BOOLEAN)`;
  return sharing([dividend, divisor], (a, b) => {
    const quotient = divide(a, b);
    return make(quotient.type, `coalesce($1, CASE WHEN ${failure} THEN NULL END)`, quotient, a, b);
  });
}

/** The power of ten of a constant. Nothing is known of any other value, so it counts as 1. */
const magnitudeOf = ({ constant }: Value) => Math.floor(Math.log10(Math.abs(Number(constant)) || 1));

/** How many more decimals than usual a quotient needs, where its constants show that it is tiny. */
function extraDecimals(dividend: Value, divisor: Value): number {
  const shift = magnitudeOf(divisor) - magnitudeOf(dividend);
  const isExact =
    /^10*(\.0*)?$|^1e\d+$/i.test(divisor.constant ?? '') && scaleOf(dividend) + magnitudeOf(divisor) < QUOTIENT_SCALE;
  const isQuotient = dividend.type.isPadded && scaleOf(dividend) >= QUOTIENT_SCALE - 1;
  return !isExact && shift >= (isQuotient ? TINY_SHIFT - 4 : TINY_SHIFT) ? shift : 0;
}

/**
 * DuckDB divides decimals as floats. So the float quotient is taken as a first guess, and the exact remainder of that
 * guess, divided again, corrects it. That gives about 30 right digits. NULL if the divisor is zero.
 */
export function uncheckedQuotient(dividend: Value, divisor: Value): Value {
  const extra = extraDecimals(dividend, divisor);
  // One decimal fewer leaves room for every bigint.
  const mayBeBigint = scaleOf(dividend) === 0 && precisionOf(dividend) > NARROW;
  const scale = Math.max(QUOTIENT_SCALE - Number(mayBeBigint) + extra, scaleOf(dividend));
  if (isInexact(dividend, divisor) || dividend.type.isHuge || scale > MAX_DIGITS)
    return infix(APPROXIMATE, approximate(dividend), '/', approximate(divisor), LEVEL.PRODUCT);
  const type = decimal(MAX_DIGITS, scale, true);
  const guess = `CAST(CAST($1 AS DOUBLE) / CAST($2 AS DOUBLE) AS DECIMAL(38, ${scaleOf(divisor) > 12 ? 0 : 6}))`;
  const correction = `CAST(CAST($1 - ${guess} * $2 AS DOUBLE) / CAST($2 AS DOUBLE) AS DECIMAL(38, ${type.scale}))`;
  return make(type, `${guess} + ${correction}`, dividend, divisor);
}

/** Adds Postgres's own text for a quotient, whose number of decimals depends on the values. */
export function withQuotientText(quotient: Value, dividend: Value, divisor: Value): Value {
  if (isApproximate(quotient.type)) return quotient;
  const text = () => routine(TYPES.text, 'quotient_text', textOf(dividend), textOf(divisor));
  return { ...quotient, exactText: () => make(TYPES.text, 'CASE WHEN $1 IS NOT NULL THEN $2 END', quotient, text()) };
}

export function divideDecimals(dividend: Value, divisor: Value): Value {
  return withQuotientText(checkedDivision(dividend, divisor, uncheckedQuotient), dividend, divisor);
}

/** SQL for `%` of two numerics, at the larger of their scales. */
export function decimalRemainder(dividend: Value, divisor: Value): Value {
  const scale = Math.max(scaleOf(dividend), scaleOf(divisor));
  const type = isInexact(dividend, divisor) ? APPROXIMATE : decimal(MAX_DIGITS, scale, isPadded(dividend, divisor));
  return checkedDivision(dividend, divisor, (a, b) =>
    infix(type, convert(a, type), '%', convert(b, type), LEVEL.PRODUCT),
  );
}

/** `round` or `trunc`. */
export function roundDecimal(name: string, value: Value, places: Value): Value {
  const count = typeof places.constant === 'string' ? Number(places.constant) : undefined;
  if (isApproximate(value.type)) {
    if (count === undefined || count <= 0 || count > 24) return make(APPROXIMATE, `${name}($1, $2)`, value, places);
    return roundDecimal(
      name,
      plainCast(significantDigits(value), decimal(MAX_DIGITS, count + (name === 'round' ? 0 : 1) * 8)),
      places,
    );
  }
  const open = decimal(MAX_DIGITS, scaleOf(value), true);
  if (count === undefined) {
    if (places.isFixed) return make(open, `${name}($1, $2)`, plainCast(value, open), places);
    if (name === 'round') return routine(open, 'round_to', value, places);
    return make(
      open,
      `$1 - $1 % CAST(power(10, -least($2, ${open.scale})) AS DECIMAL(38, ${open.scale}))`,
      plainCast(value, open),
      places,
    );
  }
  const scale = Math.min(Math.max(count, 0), 30);
  const type = decimal(precisionOf(value) - scaleOf(value) + 1 + scale, scale);
  const wide = count < 0 ? plainCast(value, open) : value;
  return plainCast(make(type, `${name}($1, $2)`, wide, places), type);
}
