import {
  type DataType,
  isBinary,
  isFloating,
  isInteger,
  isNumeric,
  isScalar,
  isText,
  isTimestamp,
  type ScalarType,
} from './data-type.js';
import { typeText } from './type-text.js';

const INTEGER_DIGITS: Readonly<Record<string, number>> = { TINYINT: 3, SMALLINT: 5, INT: 10, BIGINT: 19 };

/** Whether the two hold the same values, NULL aside. */
export function sameScalarType(a: DataType, b: DataType): boolean {
  return isScalar(a) && typeText({ ...a, nullable: true }) === typeText({ ...b, nullable: true });
}

/** Whether every value of `from` keeps its meaning as a `to`. */
export function isWidening(from: ScalarType, to: ScalarType): boolean {
  if (sameScalarType(from, to)) return true;
  const digits = from.kind === 'DECIMAL' ? from.precision - from.scale : INTEGER_DIGITS[from.kind];
  if (isInteger(to)) return isInteger(from) && (digits ?? 0) <= (INTEGER_DIGITS[to.kind] ?? 0);
  if (to.kind === 'DECIMAL') {
    return (
      digits !== undefined && digits <= to.precision - to.scale && (from.kind !== 'DECIMAL' || from.scale <= to.scale)
    );
  }
  if (isFloating(to)) return isNumeric(from) && from.kind !== 'DOUBLE';
  if (to.kind === 'VARCHAR') return isText(from) && from.length <= to.length;
  if (to.kind === 'VARBINARY') return isBinary(from) && from.length <= to.length;
  return from.kind === to.kind && 'precision' in from && 'precision' in to && from.precision <= to.precision;
}

/** Whether Paimon can read stored values of `from` as `to`, perhaps with loss. */
export function canRetype(from: ScalarType, to: ScalarType): boolean {
  const either = (test: (a: DataType, b: DataType) => boolean) => test(from, to) || test(to, from);
  return (
    from.kind === to.kind ||
    either(isText) ||
    [isNumeric, isBinary, isTimestamp].some((family) => family(from) && family(to)) ||
    either((a, b) => a.kind === 'BOOLEAN' && isNumeric(b)) ||
    either((a, b) => isTimestamp(a) && (b.kind === 'DATE' || b.kind === 'TIME')) ||
    ((from.kind === 'INT' || from.kind === 'BIGINT') && isTimestamp(to))
  );
}
