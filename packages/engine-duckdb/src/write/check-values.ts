import {
  type DataType,
  isBinary,
  isFineTimestamp,
  isScalar,
  isText,
  isTimestamp,
  MAX_LENGTH,
  multisetAsMap,
  type ScalarType,
  type Table,
  type TemporalType,
  typeText,
} from '@lochan/core/internal';
import { floorModulo } from '../sql-text/floor-arithmetic.js';
import { mapLeaves, structMember, transformList } from '../sql-text/map-leaves.js';
import { quoteName } from '../sql-text/quote.js';
import { raise } from '../sql-text/raise.js';
import { shownValue } from '../sql-text/shown-value.js';
import { shownType, sqlType } from '../sql-text/sql-type.js';

function failIf(condition: string, failure: string, value: string): string {
  return `CASE WHEN ${condition} THEN ${failure} ELSE ${value} END`;
}

/** No DuckDB type has both nanoseconds and the whole range of years, so a fine timestamp arrives as text. */
function nanosOfText(text: string, type: TemporalType): string {
  const toMicros = `CAST(regexp_replace(${text}, '(\\.\\d{6})\\d+', '\\1') AS ${type.kind === 'TIMESTAMP' ? 'TIMESTAMP' : 'TIMESTAMPTZ'})`;
  return `(CAST(epoch_us(${toMicros}) AS HUGEINT) * 1000 + CAST(rpad(regexp_extract(${text}, '\\.\\d{6}(\\d{1,3})', 1), 3, '0') AS INTEGER))`;
}

/** Digits past the column's precision are cut, as Paimon cuts them. */
function checkedTimestamp(value: string, type: TemporalType, infinite: string): string {
  if (isFineTimestamp(type)) {
    const nanos = nanosOfText(value, type);
    const cut = type.precision === 9 ? nanos : `${nanos} - ${floorModulo(nanos, 10 ** (9 - type.precision))}`;
    return failIf(`${value} ILIKE '%infinity%'`, infinite, cut);
  }
  const micros = `epoch_us(${value})`;
  const make = type.kind === 'TIMESTAMP' ? 'make_timestamp' : 'make_timestamptz';
  const cut = type.precision === 6 ? value : `${make}(${micros} - ${floorModulo(micros, 10 ** (6 - type.precision))})`;
  return failIf(`NOT isfinite(${value})`, infinite, cut);
}

function checkedScalar(value: string, type: ScalarType, column: string): string | undefined {
  const outOfRange = (what: string) => raise('value_out_of_range', `${column} cannot hold ${what}.`);
  if (isTimestamp(type)) return checkedTimestamp(value, type, outOfRange('an infinite timestamp'));
  if (type.kind === 'DATE') return failIf(`NOT isfinite(${value})`, outOfRange('an infinite date'), value);
  if (type.kind === 'TIME') {
    const cut = `${value} - to_microseconds(epoch_us(${value}) % ${10 ** (6 - Math.min(type.precision, 3))})`;
    return failIf(`${value} >= TIME '24:00:00'`, outOfRange('the time 24:00:00'), cut);
  }
  if (!(isText(type) || isBinary(type)) || type.length === MAX_LENGTH) return undefined;
  const tooLong = raise(
    'value_too_long',
    `A value is too long for ${column}, which is ${typeText(type)}. Shorten it, or widen the column.`,
  );
  return failIf(`${isText(type) ? 'length' : 'octet_length'}(${value}) > ${type.length}`, tooLong, value);
}

/** A condition for a NULL where the type, at any depth, allows none; undefined if it allows them all. */
function hasForbiddenNull(value: string, declared: DataType, depth = 0): string | undefined {
  const type = multisetAsMap(declared);
  const inAny = (list: string, element: DataType) => {
    if (!hasForbiddenNull('_', element)) return undefined;
    return `list_contains(${transformList(list, depth, (item) => hasForbiddenNull(item, element, depth + 1) ?? 'false')}, true)`;
  };
  const inside = isScalar(type)
    ? []
    : type.kind === 'ROW'
      ? type.fields.map((field) => hasForbiddenNull(structMember(value, field.name), field.type, depth))
      : [type.kind === 'MAP' ? inAny(`map_values(${value})`, type.value) : inAny(value, type.element)];
  const nested = inside
    .filter((condition) => condition !== undefined)
    .map((condition) => `(${value} IS NOT NULL AND ${condition})`);
  const conditions = type.nullable ? nested : [`${value} IS NULL`, ...nested];
  return conditions.length > 0 ? `(${conditions.join(' OR ')})` : undefined;
}

/** Names the columns of a user's query x0, x1, ..., and casts the leading ones to the table's types. */
export function castRowsSql(table: Table, rowsSql: string, furtherColumns = 0): string {
  const { fields } = table.schema;
  const names = Array.from({ length: fields.length + furtherColumns }, (_, i) => `x${i}`);
  const arriving = (type: DataType) => sqlType(type, (leaf) => (isFineTimestamp(leaf) ? 'VARCHAR' : shownType(leaf)));
  const columns = names.map((name, i) =>
    fields[i] ? `CAST(${name} AS ${arriving(fields[i].type)}) AS ${name}` : name,
  );
  return `SELECT ${columns.join(', ')} FROM (\n${rowsSql}\n) AS _given(${names.join(', ')})`;
}

/** For each column of `castRowsSql`, SQL for its exact value that fails if the column cannot hold it. */
export function checkedValues(table: Table): string[] {
  return table.schema.fields.map(({ name, type }, i) => {
    const column = `the column "${name}" of ${table.displayName}`;
    const checked = mapLeaves(`x${i}`, type, (value, leaf) => checkedScalar(value, leaf, column));
    const isNull = hasForbiddenNull(`x${i}`, type);
    const reason = table.schema.primaryKeys.includes(name)
      ? 'it is part of the primary key'
      : `it is ${typeText(type)}`;
    return isNull
      ? failIf(isNull, raise('null_not_allowed', `NULL is not allowed in ${column}: ${reason}.`), checked)
      : checked;
  });
}

/** A query's rows as the table would store them, with its column names and shown types. It fails as a write would. */
export function checkedRowsSql(table: Table, rowsSql: string): string {
  const exact = checkedValues(table).map((value, i) => `${value} AS c${i}`);
  const shown = table.schema.fields.map(
    ({ name, type }, i) => `${shownValue(`_rows.c${i}`, type)} AS ${quoteName(name)}`,
  );
  return `SELECT ${shown.join(', ')} FROM (SELECT ${exact.join(', ')} FROM (${castRowsSql(table, rowsSql)})) AS _rows`;
}
