// Decides without DuckDB that a constant is certain to be accepted by a column, so that its INSERT can be queued. What
// the constant becomes there is not decided here. In any doubt the answer is no, and the INSERT runs at once.
import { type DataType, isFineTimestamp, isText } from '@lochan/core/internal';
import { arrivingType, integerBits, isValidAs } from '@lochan/engine-duckdb/internal';
import type { Constant } from '../../session/row-queue.js';

const DAY = /^[1-9]\d{3}-\d\d-\d\d$/;
const TIME = /^[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?(Z|[+-](0\d|1[0-4])(:[0-5]\d)?)?$/;
const FLOATING = /^-?\d{1,18}(\.\d{1,20})?(e[+-]?[01]?\d)?$/;

function isMoment(text: string): boolean {
  const day = text.slice(0, 10);
  const isDay = DAY.test(day) && new Date(day).toJSON()?.startsWith(day) === true;
  return isDay && (text.length === 10 || TIME.test(text.slice(10)));
}

/** Whether the number is well within the range of an integer or decimal type, and has no digits to round away. */
function holdsNumber(text: string, type: string, maxDigits: number): boolean {
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || whole.length + fraction.length > maxDigits) return false;
  const bits = integerBits(type);
  if (bits) return fraction === '' && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
  const [, precision, scale] = (/^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? []).map(Number);
  if (precision === undefined || scale === undefined || precision < 1 || precision > 38) return false;
  return fraction.length <= scale && whole.replace(/^0+/, '').length <= precision - scale;
}

/** Whether casts to each of the types in turn are sure to succeed. */
function survives(text: string, types: readonly string[]): boolean {
  if (types.every((type) => type === 'BOOLEAN')) return /^(true|false|t|f)$/.test(text);
  if (types.every((type) => /^(DATE|TIMESTAMP|TIMESTAMPTZ)$/.test(type))) return isMoment(text);
  // A floating-point number is sure to keep only so many digits.
  let maxDigits = 38;
  return types.every((type) => {
    if (type !== 'FLOAT' && type !== 'DOUBLE') return holdsNumber(text, type, maxDigits);
    maxDigits = Math.min(maxDigits, type === 'FLOAT' ? 6 : 15);
    return FLOATING.test(text);
  });
}

/** Whether a column of the type is certain to accept the constant. */
export function isSafeLiteral({ text, casts }: Constant, type: DataType): boolean {
  if (text === null) return type.nullable;
  if (isText(type)) return casts.length === 0 && text.length <= type.length && isValidAs(text, type.declared);
  return !isFineTimestamp(type) && survives(text, [...casts, arrivingType(type)]);
}
