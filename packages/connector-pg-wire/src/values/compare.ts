// Comparisons. Columns stay bare wherever they can, since only then does a filter skip files.
import { sql } from '@lochan/sql/internal';
import { invalidArgument } from '../runtime/errors.js';
import { convert, settled } from './cast.js';
import { routine } from './routine-call.js';
import { arrayOf, isFloat, isInteger, leafOf, type SqlType, TYPES } from './sql-type.js';
import {
  commas,
  fieldsOf,
  flattened,
  infix,
  joined,
  LEVEL,
  make,
  mapItems,
  operand,
  plainCast,
  sharing,
  type Value,
} from './value.js';

export const COMPARISONS: ReadonlySet<string> = new Set(['=', '<>', '<', '<=', '>', '>=']);

const isNumber = (type: SqlType) => isInteger(type) || isFloat(type) || type.name === 'numeric';

/** A literal that is compared with a numeric keeps all its digits. */
export function withoutModifiers(type: SqlType): SqlType {
  if (leafOf(type).name !== 'numeric') return type;
  return type.element ? arrayOf(withoutModifiers(type.element)) : TYPES.numeric;
}

/** A value whose order in DuckDB is that of the given one in Postgres. */
export function sortable(value: Value): Value {
  return value.type.name === 'jsonb' ? routine(TYPES.text, 'jsonb_sort_key', value) : value;
}

/** The value in the form in which it is compared with one of the other type. */
function facing(value: Value, other: SqlType): Value {
  const { type, asWritten } = value;
  if (asWritten && (other.native || other.element)) return facing(asWritten, other);
  if (other.name === 'untyped' || (other.name === 'json' && type.name === 'unknown')) return value;
  if (type.name === 'unknown') {
    const typed = other.name === 'unknown' ? settled(value) : convert(value, withoutModifiers(other));
    const isBare = typed.bare && (isInteger(other) || other.storage === 'VARCHAR') && other.name !== 'jsonb';
    return isBare && typed.bare
      ? { sql: typed.bare, type: typed.type, level: typed.bare.length > 1 ? LEVEL.PRODUCT : undefined }
      : sortable(typed);
  }
  if (type.name === 'uuid' && other.storage === 'VARCHAR') return convert(value, other);
  if (type.name === 'json' && other.name === 'jsonb') return sortable(convert(value, other));
  if (isNumber(type) && isFloat(other) && !isFloat(type)) return convert(value, TYPES.float8);
  if (isInteger(type) && isNumber(other) && value.bare)
    return { sql: value.bare, type, level: value.bare.length > 1 ? LEVEL.PRODUCT : undefined };
  if (type.name === 'time' && other.name === 'interval') return convert(value, other);
  return /^(jsonb?|unknown)$/.test(other.name) ? sortable(value) : value;
}

const isRow = ({ type }: Value) => type.name === 'record';

function pairsOf(left: Value, right: Value): [Value, Value][] | undefined {
  if (!(left.items && isRow(left) && isRow(right)) && !(right.items && isRow(right) && isRow(left))) return undefined;
  const [ours, theirs] = [fieldsOf(left), fieldsOf(right)];
  if (ours.length !== theirs.length) throw invalidArgument('unequal number of entries in row expressions');
  return ours.map((field, at) => [field, theirs[at] as Value]);
}

/** Rows compare field by field, and a NULL among those that decide gives NULL. */
function compareRows(operator: string, [first, ...rest]: readonly [Value, Value][]): Value {
  const [left, right] = first as [Value, Value];
  if (rest.length === 0) return compare(operator, left, right);
  if (!/^[<>]=?$/.test(operator)) {
    const all = [[left, right] as const, ...rest].map(([ours, theirs]) => compare(operator, ours, theirs));
    return joined(operator === '=' || operator.includes('NOT') ? 'AND' : 'OR', all);
  }
  const tie = joined('AND', [compare('=', left, right), compareRows(operator, rest)]);
  return joined('OR', [compare(operator.charAt(0), left, right), tie]);
}

/** `operator` is one of COMPARISONS, or IS [NOT] DISTINCT FROM. */
export function compare(operator: string, left: Value, right: Value): Value {
  const pairs = pairsOf(left, right);
  if (pairs) return compareRows(operator, pairs);
  return infix(TYPES.bool, facing(left, right.type), operator, facing(right, left.type), LEVEL.COMPARISON);
}

/** Translates `value BETWEEN low AND high` as two comparisons. */
export function between(value: Value, low: Value, high: Value): Value {
  return sharing(
    [value],
    (shared) => joined('AND', [compare('>=', shared, low), compare('<=', shared, high)]),
    () => !low.sql.concat(high.sql).some(({ value: word }) => word === 'SELECT'),
  );
}

/** Translates `value IN (list)`. */
export function isAmong(value: Value, list: readonly Value[]): Value {
  if (list.length === 0) return make(TYPES.bool, '(false)');
  if (isRow(value))
    return joined(
      'OR',
      list.map((item) => compare('=', value, item)),
    );
  const typed = list.find((item) => item.type.name !== 'unknown');
  const subject = value.type.name === 'unknown' ? convert(value, withoutModifiers(typed?.type ?? TYPES.text)) : value;
  // Postgres gives a list of several items the type of a `real`, but compares one item as a double.
  const items = list.map((item) =>
    subject.type.name === 'float4' && list.length > 1 && isNumber(item.type) && item.type.name !== 'float8'
      ? convert(item, subject.type)
      : facing(item, subject.type),
  );
  const left = operand(subject.type.name === 'jsonb' ? sortable(subject) : subject);
  return { sql: sql`${left} IN (${commas(items)})`, type: TYPES.bool, level: LEVEL.COMPARISON };
}

export const not = (value: Value): Value => ({ sql: sql`NOT ${operand(value)}`, type: TYPES.bool, level: LEVEL.NOT });

const HAS_ITEM = `CASE WHEN len($2) = 0 THEN false WHEN $1 IS NULL THEN NULL WHEN list_contains($2, $1) THEN true
  WHEN list_count($2) = len($2) THEN false END`;

/** `left operator ANY (array)`, or ALL. `test` applies the operator. */
export function quantify(
  operator: string,
  left: Value,
  written: Value,
  all: boolean,
  test: (left: Value, item: Value) => Value,
): Value {
  const wanted = COMPARISONS.has(operator) ? withoutModifiers(settled(left).type) : TYPES.text;
  const array = written.type.name === 'unknown' ? convert(written, arrayOf(wanted)) : written;
  const { element } = array.type;
  const subject = left.type.name === 'unknown' && element ? convert(left, withoutModifiers(leafOf(element))) : left;
  const items = element?.element ? undefined : array.items;
  const isMembership = operator === (all ? '<>' : '=');
  const negate = (value: Value) => (all ? not(value) : value);
  if (items && isMembership && subject.type.name !== 'float4') return negate(isAmong(subject, items));
  if (items?.length && items.length <= 50)
    return sharing(
      [subject],
      (shared) =>
        joined(
          all ? 'AND' : 'OR',
          items.map((item) => test(shared, item)),
        ),
      () => array.isFixed === true,
    );
  const flat = subject.type.element ? array : flattened(array);
  if (isMembership && subject.type.name === flat.type.element?.name && !/jsonb|uuid/.test(subject.type.name))
    return negate(make(TYPES.bool, HAS_ITEM, subject, flat));
  const outcomes = sharing(
    [subject, flat],
    (one, many) => mapItems(many, (item) => plainCast(negate(test(one, item)), TYPES.bool)),
    (at) => at === 0,
  );
  return negate(make(TYPES.bool, HAS_ITEM, make(TYPES.bool, '(true)'), outcomes));
}
