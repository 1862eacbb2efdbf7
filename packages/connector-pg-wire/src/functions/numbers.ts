import { convert } from '../values/cast.js';
import { routine } from '../values/routine-call.js';
import { ANY_DECIMAL, APPROXIMATE, decimal, isApproximate, MAX_DIGITS, TYPES } from '../values/sql-type.js';
import { textOf } from '../values/text-of.js';
import { infix, integerValue, LEVEL, make, plainCast, sharing, type Value } from '../values/value.js';
import {
  addDecimals,
  checkedDivision,
  decimalRemainder,
  divideDecimals,
  multiplyDecimals,
  roundDecimal,
} from './decimal-arithmetic.js';
import { byRoutine, type Definitions, forEach, SAME, type Translation } from './definition.js';

/** DuckDB's own `/` or `%`, but an error where the divisor is zero. */
export const divided: Translation = ({ name, result }, dividend, divisor) =>
  checkedDivision(dividend, divisor, (a, b) => infix(result, a, name === 'mod' ? '%' : name, b, LEVEL.PRODUCT));

const tooLarge = "error('lochan:value_out_of_range: value out of range: overflow')";
const POWER = `CASE WHEN isinf(power($1, $2)) AND isfinite($1) AND isfinite($2) THEN ${tooLarge} ELSE power($1, $2) END`;
const EXP = `CASE WHEN $1 > 709.78 AND isfinite($1) THEN ${tooLarge} ELSE exp($1) END`;

/** A function of numerics that is computed in floats. */
const inFloats =
  (template: string): Translation =>
  (_, ...operands) =>
    make(APPROXIMATE, template, ...operands.map((value) => convert(value, APPROXIMATE)));

const whole: Translation = ({ name }, value) =>
  isApproximate(value.type)
    ? make(value.type, `${name}($1)`, value)
    : make(decimal(MAX_DIGITS, 0), `CAST(${name}($1) AS DECIMAL(38, 0))`, value);

/** Near 1, a float has too few digits of the distance from 1, so that is taken exactly. */
function naturalLog(value: Value): Value {
  return sharing([value], (x) => {
    const distance = convert(addDecimals(x, '-', convert(integerValue(1), TYPES.numeric)), APPROXIMATE);
    return make(
      APPROXIMATE,
      'CASE WHEN abs($1 - 1) < 0.01 THEN 2 * atanh($2 / ($1 + 1)) ELSE ln($1) END',
      convert(x, APPROXIMATE),
      distance,
    );
  });
}

/** Small whole powers are exact. Postgres keeps 16 decimals of any whole power. */
const decimalPower: Translation = (call, base, exponent) => {
  const count = Number(exponent.constant ?? Number.NaN);
  if (count === 2 || count === 3)
    return sharing([base], (one) => Array.from({ length: count }, () => one).reduce(multiplyDecimals));
  const power = sharing([base, exponent], (x, y) =>
    inFloats('CASE WHEN abs($1 - 1) < 0.01 AND abs($2) BETWEEN 1000 AND 1e15 THEN exp($2 * $3) ELSE $4 END')(
      call,
      x,
      y,
      naturalLog(x),
      inFloats(POWER)(call, x, y),
    ),
  );
  return Number.isInteger(count)
    ? make(APPROXIMATE, `round($1, ${Math.max(16, base.type.scale ?? 99)})`, power)
    : power;
};

function widthBucket(value: Value, low: Value, high: Value, count: Value, share: Value): Value {
  const template = `CASE WHEN $4 <= 0 OR $2 = $3 THEN error('lochan:invalid_value: width_bucket needs two bounds and a count above zero')
    WHEN CASE WHEN $2 < $3 THEN $1 < $2 ELSE $1 > $2 END THEN 0
    WHEN CASE WHEN $2 < $3 THEN $1 >= $3 ELSE $1 <= $3 END THEN $4 + 1 ELSE CAST(floor($5) AS INTEGER) + 1 END`;
  return make(TYPES.int4, template, value, low, high, count, share);
}

const decimalBucket: Translation = (_, ...operands) =>
  sharing(operands, (value, low, high, count) => {
    const scaled = multiplyDecimals(addDecimals(value, '-', low), convert(count, TYPES.numeric));
    return widthBucket(value, low, high, count, divideDecimals(scaled, addDecimals(high, '-', low)));
  });

const DECIMALS = "CASE WHEN NOT regexp_matches($1, '[NI]') THEN CAST(length(split_part($1, '.', 2)) AS INTEGER) END";
const trimmed = (value: Value): Value => ({
  sql: value.sql,
  level: value.level,
  type: { ...value.type, isPadded: true },
});

/** A shift wraps around, as in C. */
function shiftLeft(type: string, bits: number): string {
  const [size, half] = [2n ** BigInt(bits), 2n ** BigInt(bits - 1)];
  const shifted = `CAST($1 AS HUGEINT) * (CAST(1 AS HUGEINT) << ($2 & ${Math.max(bits, 32) - 1}))`;
  return `CAST((((${shifted} + ${half}) % ${size} + ${size}) % ${size}) - ${half} AS ${type})`;
}

const degrees = (template: string) => `round(${template}, 14)`;

export const NUMBER_OPERATORS: Definitions = {
  ...forEach('int2 int4 int8 float4 float8', (type) => ({
    // Only two reals give a real.
    [`+ -(${type}, ${type}) ${type}`]: ({ name, result }, left, right) => infix(result, left, name, right, LEVEL.SUM),
    [`*(${type}, ${type}) ${type}`]: ({ name, result }, left, right) => infix(result, left, name, right, LEVEL.PRODUCT),
    [`/(${type}, ${type}) ${type}`]: divided,
  })),
  ...forEach('int2 int4 int8', (type) => ({
    [`%(${type}, ${type}) ${type}`]: divided,
    [`&(${type}, ${type}) ${type}`]: '$1 & $2',
    [`|(${type}, ${type}) ${type}`]: '$1 | $2',
    [`#(${type}, ${type}) ${type}`]: 'xor($1, $2)',
    [`~(${type}) ${type}`]: '~ $1',
  })),
  ...forEach('float4', (real) => ({
    [`+ -(${real}, float8) float8`]: ({ name, result }, left, right) =>
      infix(result, plainCast(left, result), name, right, LEVEL.SUM),
    [`+ -(float8, ${real}) float8`]: ({ name, result }, left, right) =>
      infix(result, left, name, plainCast(right, result), LEVEL.SUM),
    [`*(${real}, float8) float8`]: 'CAST($1 AS DOUBLE) * $2',
    [`*(float8, ${real}) float8`]: '$1 * CAST($2 AS DOUBLE)',
    [`/(${real}, float8) float8`]: (call, left, right) => divided(call, plainCast(left, TYPES.float8), right),
    [`/(float8, ${real}) float8`]: (call, left, right) => divided(call, left, plainCast(right, TYPES.float8)),
  })),
  '+ -(numeric, numeric)': ({ name }, left, right) => addDecimals(left, name, right),
  '*(numeric, numeric)': (_, left, right) => multiplyDecimals(left, right),
  '/(numeric, numeric)': (call, left, right) =>
    divideDecimals(call.dividesAsFloats() ? convert(left, APPROXIMATE) : left, right),
  '%(numeric, numeric)': (_, left, right) => decimalRemainder(left, right),
  '^(float8, float8) float8': POWER,
  '^(numeric, numeric)': decimalPower,
  '-(int2|int4|int8|numeric|float4|float8) $1': '- $1',
  '+(int2|int4|int8|numeric|float4|float8) $1': (_, value) => value,
  '@(int2|int4|int8|numeric|float4|float8) $1': 'abs($1)',
  '|/(float8) float8': 'sqrt($1)',
  '||/(float8) float8': 'cbrt($1)',
  '<<(int2, int4) int2': shiftLeft('SMALLINT', 16),
  '<<(int4, int4) int4': shiftLeft('INTEGER', 32),
  '<<(int8, int4) int8': shiftLeft('BIGINT', 64),
  '>>(int2, int4) int2': 'CAST(CAST($1 AS INTEGER) >> ($2 & 31) AS SMALLINT)',
  '>>(int4, int4) int4': '$1 >> ($2 & 31)',
  '>>(int8, int4) int8': '$1 >> ($2 & 63)',
};

export const NUMBER_FUNCTIONS: Definitions = {
  'abs(int2|int4|int8|numeric|float4|float8) $1': SAME,
  'acos acosh asin asinh atan atanh cbrt ceil ceiling cos cosh cot degrees floor ln log log10 radians sin sinh sqrt tan tanh trunc(float8) float8':
    SAME,
  'atan2(float8, float8) float8': SAME,
  'pi random() float8': SAME,
  'setseed(float8)': SAME,
  'sind(float8) float8': degrees('sin(radians($1))'),
  'cosd(float8) float8': degrees('cos(radians($1))'),
  'asind(float8) float8': degrees('degrees(asin($1))'),
  'acosd(float8) float8': degrees('degrees(acos($1))'),
  'atand(float8) float8': degrees('degrees(atan($1))'),
  'atan2d(float8, float8) float8': degrees('degrees(atan2($1, $2))'),
  'exp(float8) float8': EXP,
  'exp(numeric)': inFloats(EXP),
  'power pow(float8, float8) float8': POWER,
  'power pow(numeric, numeric)': decimalPower,
  'ln(numeric)': (_, value) => naturalLog(value),
  'log log10 sqrt(numeric)': (call, value) => inFloats(`${call.name}($1)`)(call, value),
  'log(numeric, numeric)': (call, base, value) =>
    sharing([base, value], (b, x) =>
      inFloats('CASE WHEN least(abs($1 - 1), abs($2 - 1)) < 0.01 THEN $4 / $3 ELSE log($1, $2) END')(
        call,
        b,
        x,
        naturalLog(b),
        naturalLog(x),
      ),
    ),
  'ceil ceiling floor(numeric)': whole,
  'round(float8) float8': 'CASE WHEN abs($1 - trunc($1)) = 0.5 THEN 2 * round($1 / 2) ELSE round($1) END',
  'round trunc(numeric, int4?)': ({ name }, value, places = integerValue(0)) => roundDecimal(name, value, places),
  'sign(float8) float8': 'CAST(sign($1) AS DOUBLE)',
  'sign(numeric)': (_, value) =>
    isApproximate(value.type)
      ? make(value.type, 'CASE WHEN isnan($1) THEN $1 ELSE sign($1) END', value)
      : make(decimal(1, 0), 'CAST(sign($1) AS DECIMAL(1, 0))', value),
  ...forEach('int2 int4 int8', (type) => ({ [`mod(${type}, ${type}) ${type}`]: divided })),
  'mod(numeric, numeric)': (_, left, right) => decimalRemainder(left, right),
  'div(numeric, numeric)': (_, ...operands) =>
    sharing(operands, (a, b) => {
      if (isApproximate(a.type) || isApproximate(b.type)) return make(APPROXIMATE, 'trunc($1)', divideDecimals(a, b));
      const shift = (value: string) =>
        `CAST(${value} * ${10n ** BigInt(Math.max(a.type.scale ?? 0, b.type.scale ?? 0))} AS HUGEINT)`;
      return checkedDivision(a, b, (x, y) =>
        make(decimal(MAX_DIGITS, 0), `CAST(${shift('$1')} / ${shift('$2')} AS DECIMAL(38, 0))`, x, y),
      );
    }),
  'gcd lcm(int4, int4) int4': ({ name, result }, a, b) => make(result, `CAST(${name}($1, $2) AS INTEGER)`, a, b),
  'gcd lcm(int8, int8) int8': SAME,
  'gcd lcm(numeric, numeric)': { refused: 'Cast its arguments to bigint.' },
  'factorial(int8)': (_, value) =>
    make({ name: 'numeric', storage: 'HUGEINT' }, 'factorial(CAST($1 AS INTEGER))', value),
  'scale(numeric)': (_, value) => make(TYPES.int4, DECIMALS, textOf(value)),
  'min_scale(numeric)': (_, value) => make(TYPES.int4, DECIMALS, textOf(trimmed(value))),
  'trim_scale(numeric)': (_, value) => trimmed(value),
  'width_bucket(numeric, numeric, numeric, int4)': decimalBucket,
  'width_bucket(float8, float8, float8, int4)': (_, ...operands) =>
    sharing(operands, (value, low, high, count) =>
      widthBucket(value, low, high, count, make(TYPES.float8, '$4 * ($1 - $2) / ($3 - $2)', value, low, high, count)),
    ),
  'width_bucket(T, T[]) int4':
    'CAST(len(list_filter($2, lambda pg_x: pg_x <= $1)) + CASE WHEN $1 IS NOT NULL THEN 0 END AS INTEGER)',
  'to_hex(int4) text': 'lower(hex(CAST($1 AS BIGINT) & 4294967295))',
  'to_hex(int8) text': 'lower(hex($1))',
  'to_char(int4|int8|numeric, text) text': byRoutine('format_number'),
  'to_char(float4, text) text': (_, value, picture) =>
    routine(TYPES.text, 'format_number', plainCast(value, TYPES.float8), picture, '6'),
  'to_char(float8, text) text': byRoutine('format_number', '15'),
  'to_number(text, text)': (_, text, picture) => routine(ANY_DECIMAL, 'to_number', text, picture),
};
