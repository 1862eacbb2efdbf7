import {
  type DataType,
  isBinary,
  isFloating,
  isInteger,
  isNumeric,
  isScalar,
  isText,
  isTimestamp,
  multisetAsMap,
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

/** The scalars that differ between two types of one column, at any depth. ROW members match by id. */
export function retypedLeaves(before: DataType, after: DataType): [from: DataType, to: DataType][] {
  const [from, to] = [multisetAsMap(before), multisetAsMap(after)];
  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') return retypedLeaves(from.element, to.element);
  if (from.kind === 'MAP' && to.kind === 'MAP')
    return [...retypedLeaves(from.key, to.key), ...retypedLeaves(from.value, to.value)];
  if (from.kind !== 'ROW' || to.kind !== 'ROW') return sameScalarType(from, to) ? [] : [[from, to]];
  return to.fields.flatMap(({ id, type }) => {
    const old = from.fields.find((field) => field.id === id);
    return old ? retypedLeaves(old.type, type) : [];
  });
}

/** No number, date or time has a longer text. */
const LONGEST_SCALAR_TEXT = 64;

function isLossless(from: ScalarType, to: ScalarType): boolean {
  if (to.kind === 'VARCHAR' && !isText(from))
    return to.length >= LONGEST_SCALAR_TEXT && !isBinary(from) && !['TIME', 'TIMESTAMP_LTZ'].includes(from.kind);
  if (isFloating(to) && from.kind !== 'FLOAT')
    return (INTEGER_DIGITS[from.kind] ?? Number.POSITIVE_INFINITY) <= (to.kind === 'FLOAT' ? 7 : 15);
  // DuckDB shows nanoseconds only for the years 1677 to 2262.
  if (from.kind === 'TIMESTAMP' && to.kind === 'TIMESTAMP' && from.precision <= 6 && to.precision > 6) return false;
  return isWidening(from, to);
}

/** Whether `to` holds exactly whatever a `from` may hold, so that no stored value needs a check. */
export function holdsEveryValue(from: DataType, to: DataType): boolean {
  return retypedLeaves(from, to).every(([a, b]) => isScalar(a) && isScalar(b) && isLossless(a, b));
}

/** Whether Paimon counts the cast as implicit, and so allows it under `disable-explicit-type-casting`. */
export function isImplicitCast(from: ScalarType, to: ScalarType): boolean {
  if (from.kind === to.kind) return true;
  if (isInteger(to)) return isWidening(from, to);
  if (isNumeric(to)) return isNumeric(from) && !(from.kind === 'DOUBLE' && to.kind === 'FLOAT');
  if (to.kind === 'DATE' || to.kind === 'TIME') return from.kind === 'TIMESTAMP';
  return (
    (to.kind === 'VARCHAR' && isText(from)) ||
    (to.kind === 'VARBINARY' && isBinary(from)) ||
    (isTimestamp(to) && isTimestamp(from))
  );
}
