import { type DecimalType, isFloating, isInteger, isText, isTimestamp, type ScalarType } from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../../sql-text/floor-arithmetic.js';
import { exactType } from '../../sql-text/sql-type.js';
import { nanosOfTimestamp } from '../../sql-text/timestamp-nanos.js';
import { unparsable } from './unparsable.js';

const BITS: Readonly<Record<string, bigint>> = { TINYINT: 8n, SMALLINT: 16n, INT: 32n, BIGINT: 64n };
const DECIMAL_TEXT = `'[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?'`;

function bitsOf(type: ScalarType): bigint {
  return BITS[type.kind] ?? 128n;
}

/** Java narrows an integer by keeping its low bits. */
function wrapInteger(value: string, to: ScalarType): string {
  const half = 1n << (bitsOf(to) - 1n);
  return `CAST(${floorModulo(`CAST(${value} AS HUGEINT) + ${half}`, 2n * half)} - ${half} AS ${exactType(to)})`;
}

/** Java drops the fraction, takes NaN as 0 and stops at the ends of a long or an int; only then does it narrow. */
function integerOfFloat(value: string, to: ScalarType): string {
  const end = to.kind === 'BIGINT' ? 1n << 63n : 1n << 31n;
  const double = `CAST(${value} AS DOUBLE)`;
  const whole = `CASE WHEN isnan(${double}) THEN 0 WHEN ${double} >= ${end} THEN ${end - 1n}
    WHEN ${double} <= -${end} THEN -${end} ELSE CAST(trunc(${double}) AS BIGINT) END`;
  return wrapInteger(whole, to);
}

function castToInteger(value: string, from: ScalarType, to: ScalarType): string | undefined {
  if (isInteger(from) && bitsOf(from) <= bitsOf(to)) return `CAST(${value} AS ${exactType(to)})`;
  if (isInteger(from)) return wrapInteger(value, to);
  if (isFloating(from)) return integerOfFloat(value, to);
  if (from.kind === 'DECIMAL') return wrapInteger(`trunc(${value})`, to);
  if (isTimestamp(from)) return wrapInteger(`${floorDivide(nanosOfTimestamp(value, from), 1e6)} // 1000`, to);
  if (!isText(from)) return undefined;
  const whole = `regexp_replace(split_part(${value}, '.', 1), '^([+-]?)', '\\10')`;
  return `CASE WHEN regexp_full_match(${value}, '[+-]?([0-9]+[.]?|[.])[0-9]*') THEN CAST(${whole} AS ${exactType(to)})
    ELSE ${unparsable(value, to.kind)} END`;
}

/** Up to 18 digits Java divides two doubles; beyond, it rounds once, as parsing does. */
function doubleOfDecimal(value: string, from: DecimalType): string {
  const text = `CAST(${value} AS VARCHAR)`;
  if (from.precision > 18) return `CAST(${text} AS DOUBLE)`;
  return `(CAST(CAST(replace(${text}, '.', '') AS BIGINT) AS DOUBLE) / 1e${from.scale})`;
}

function castToFloat(value: string, from: ScalarType, to: ScalarType): string | undefined {
  if (isText(from)) return `CAST(regexp_replace(trim(${value}), '([0-9.])[fFdD]$', '\\1') AS ${to.kind})`;
  if (isInteger(from) || from.kind === 'FLOAT') return `CAST(${value} AS ${to.kind})`;
  if (from.kind !== 'DECIMAL' && from.kind !== 'DOUBLE') return undefined;
  const double = from.kind === 'DECIMAL' ? doubleOfDecimal(value, from) : value;
  if (to.kind === 'DOUBLE') return double;
  // DuckDB refuses a double that is too large for a float; Java makes it infinite.
  return `coalesce(TRY_CAST(${double} AS FLOAT), CAST(${double} * CAST('Infinity' AS DOUBLE) AS FLOAT))`;
}

/** Java rounds the number's decimal text half up, and gives NULL if it then has too many digits. */
function castToDecimal(value: string, from: ScalarType, to: DecimalType): string | undefined {
  const ofText = (text: string) => `TRY_CAST(${text} AS ${exactType(to)})`;
  if (from.kind === 'DECIMAL' && to.scale >= from.scale && to.precision - to.scale >= from.precision - from.scale) {
    return `CAST(${value} AS ${exactType(to)})`;
  }
  if (isInteger(from)) return ofText(value);
  if (from.kind === 'DECIMAL') return ofText(`CAST(${value} AS VARCHAR)`);
  if (isFloating(from)) return ofText(`CAST(CAST(${value} AS DOUBLE) AS VARCHAR)`);
  if (!isText(from)) return undefined;
  return `CASE WHEN regexp_full_match(${value}, ${DECIMAL_TEXT}) THEN ${ofText(value)}
    ELSE ${unparsable(value, 'DECIMAL')} END`;
}

/** SQL that casts to a numeric type as Java Paimon does. Undefined where it has no such cast. */
export function castToNumber(value: string, from: ScalarType, to: ScalarType): string | undefined {
  if (from.kind === 'BOOLEAN') return `TRY_CAST(CAST(${value} AS INTEGER) AS ${exactType(to)})`;
  if (to.kind === 'DECIMAL') return castToDecimal(value, from, to);
  return isFloating(to) ? castToFloat(value, from, to) : castToInteger(value, from, to);
}
