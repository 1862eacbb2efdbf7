// The one rule for what a value becomes in a column, whichever statement or call brings it:
//   1. DuckDB casts it from its own type to the column's `arrivingType`, by `arrivingCast`. Casting it again changes
//      nothing, so a statement may do this early, where it needs one type for a CASE or a list.
//   2. `storedValue` cuts it to the column's precision and refuses what the column cannot hold.
// So 2.5 becomes 3 in an INT, the DOUBLE 2.5e0 becomes 2, and '10:00:00.1239' becomes 10:00:00.123 in a TIME(3).
import {
  type DataType,
  type Field,
  isBinary,
  isFineTimestamp,
  isText,
  isTimestamp,
  MAX_LENGTH,
  type ScalarType,
  type Table,
  type TemporalType,
  typeText,
} from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../sql-text/floor-arithmetic.js';
import { anyPart, mapLeaves } from '../sql-text/map-leaves.js';
import { quoteName } from '../sql-text/quote.js';
import { raise } from '../sql-text/raise.js';
import { shownValue } from '../sql-text/shown-value.js';
import { arrivingType } from '../sql-text/sql-type.js';
import { arrivingCast } from './arriving-cast.js';
import { normalizedValue } from './declared-values.js';

function failIf(condition: string, failure: string, value: string): string {
  return `CASE WHEN ${condition} THEN ${failure} ELSE ${value} END`;
}

/** DuckDB prints an instant without the seconds of its offset, which old local times have, so its own text is read back as local. */
function instantOfText(text: string): string {
  const [stated, local] = [`CAST(${text} AS TIMESTAMPTZ)`, `CAST(CAST(${text} AS TIMESTAMP) AS TIMESTAMPTZ)`];
  return `CASE WHEN NOT regexp_matches(${text}, '[+-]\\d\\d:\\d\\d$') THEN ${stated}
    WHEN CAST(${local} AS VARCHAR) = ${text} THEN ${local} ELSE ${stated} END`;
}

function nanosOfText(text: string, type: TemporalType): string {
  const cut = `regexp_replace(${text}, '(\\.\\d{6})\\d+', '\\1')`;
  const toMicros = type.kind === 'TIMESTAMP' ? `CAST(${cut} AS TIMESTAMP)` : instantOfText(cut);
  return `(CAST(epoch_us(${toMicros}) AS HUGEINT) * 1000 + CAST(rpad(regexp_extract(${text}, '\\.\\d{6}(\\d{1,3})', 1), 3, '0') AS INTEGER))`;
}

/** Digits past the column's precision are cut, as Paimon cuts them. */
function checkedTimestamp(value: string, type: TemporalType, infinite: string): string {
  if (isFineTimestamp(type)) {
    const nanos = nanosOfText(value, type);
    const cut = type.precision === 9 ? nanos : `${nanos} - ${floorModulo(nanos, 10 ** (9 - type.precision))}`;
    return failIf(`regexp_matches(${value}, '^\\s*-?inf', 'i')`, infinite, cut);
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
  if (!(isText(type) || isBinary(type))) return undefined;
  const normalized = type.declared && normalizedValue(value, type.declared);
  if (type.length === MAX_LENGTH) return normalized;
  const tooLong = raise(
    'value_too_long',
    `A value is too long for ${column}, which is ${typeText(type)}. Shorten it, or widen the column.`,
  );
  if (!isText(type)) return failIf(`octet_length(${value}) > ${type.length}`, tooLong, value);
  // As the SQL standard says, spaces past the length are cut without an error.
  const text = normalized ?? value;
  const cut = failIf(`length(rtrim(${value}, ' ')) > ${type.length}`, tooLong, `left(${text}, ${type.length})`);
  return `CASE WHEN length(${value}) > ${type.length} THEN ${cut} ELSE ${text} END`;
}

/** SQL from a value of the `arrivingType` to the exact value that is stored. `column` names its place in errors. */
export function storedValue(value: string, type: DataType, column: string): string {
  const stored = mapLeaves(value, type, (leaf, leafType) => checkedScalar(leaf, leafType, column));
  // A cast of a map can make two of its keys equal, and DuckDB does not notice.
  const repeatsKey = anyPart(value, type, (part, partType) =>
    partType.kind === 'MAP' && !isText(partType.key)
      ? `list_unique(map_keys(${part})) < cardinality(${part})`
      : undefined,
  );
  const repeated = raise('invalid_value', `Two keys of a map are equal in ${column}, which is ${typeText(type)}.`);
  return repeatsKey ? failIf(repeatsKey, repeated, stored) : stored;
}

/** The reverse of `storedValue`: SQL from an exact value to one of the `arrivingType` that is stored as the same. */
export function arrivingValue(value: string, type: DataType): string {
  return mapLeaves(value, type, (nanos, leaf) => {
    if (!isFineTimestamp(leaf)) return undefined;
    const toMicros = `strftime(make_timestamp(CAST(${floorDivide(nanos, 1000)} AS BIGINT)), '%Y-%m-%d %H:%M:%S.%f')`;
    return `(${toMicros} || lpad(CAST(${floorModulo(nanos, 1000)} AS VARCHAR), 3, '0') || '+00')`;
  });
}

const columnLabel = (table: Table, name: string) => `the column "${name}" of ${table.displayName}`;

/**
 * Names the columns of a user's query x0, x1, ..., and casts the leading ones to the table's types. With `isCast`, new
 * values have been through `arrivingCast` already, and a plain CAST takes less time to plan.
 */
export function castRowsSql(table: Table, rowsSql: string, furtherColumns = 0, isCast = false): string {
  const { fields } = table.schema;
  const names = Array.from({ length: fields.length + furtherColumns }, (_, i) => `x${i}`);
  const cast = (value: string, { name, type }: Field) =>
    isCast ? `CAST(${value} AS ${arrivingType(type)})` : arrivingCast(value, type, columnLabel(table, name));
  const columns = names.map((name, i) => (fields[i] ? `${cast(name, fields[i])} AS ${name}` : name));
  return `SELECT ${columns.join(', ')} FROM (\n${rowsSql}\n) AS _given(${names.join(', ')})`;
}

/** For each column of `castRowsSql`, SQL for its exact value that fails if the column cannot hold it. */
export function checkedValues(table: Table): string[] {
  return table.schema.fields.map(({ name, type }, i) => {
    const column = columnLabel(table, name);
    const checked = storedValue(`x${i}`, type, column);
    const isNull = anyPart(`x${i}`, type, (part, { nullable }) => (nullable ? undefined : `${part} IS NULL`));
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
