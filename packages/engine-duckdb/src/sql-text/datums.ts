import {
  DuckDBBlobValue,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTimeValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import {
  type DataType,
  type Datum,
  decimalText,
  type Field,
  floorDivMod,
  isFineTimestamp,
  isTimestamp,
  LochanError,
  multisetAsMap,
  type ScalarType,
} from '@lochan/core/internal';
import { quoteBytes, quoteName, quoteText } from './quote.js';
import { shownValue } from './shown-value.js';
import { exactType } from './sql-type.js';

function scalarSql(value: Exclude<Datum, null>, type: ScalarType): string {
  if (isTimestamp(type) && !isFineTimestamp(type)) {
    const [micros] = floorDivMod(value as bigint, 1000n);
    return `${type.kind === 'TIMESTAMP' ? 'make_timestamp' : 'make_timestamptz'}(CAST(${micros} AS BIGINT))`;
  }
  switch (type.kind) {
    case 'BINARY':
    case 'VARBINARY':
      return quoteBytes(value as Uint8Array);
    case 'DATE':
      return `DATE '1970-01-01' + CAST(${Number(value)} AS INTEGER)`;
    case 'TIME':
      return `TIME '00:00:00' + to_milliseconds(${Number(value)})`;
    case 'DECIMAL':
      return quoteText(decimalText(value as bigint, type.scale));
    default:
      return quoteText(Object.is(value, -0) ? '-0.0' : String(value));
  }
}

function bareSql(value: Datum, declared: DataType): string {
  const type = multisetAsMap(declared);
  if (value === null) return 'NULL';
  const items = value as readonly Datum[];
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return `[${items.map((item) => datumSql(item, type.element)).join(', ')}]`;
    case 'MAP': {
      const side = (index: number, sideType: DataType) =>
        items.map((entry) => datumSql((entry as Datum[])[index] ?? null, sideType)).join(', ');
      return `map([${side(0, type.key)}], [${side(1, type.value)}])`;
    }
    case 'ROW':
      return `{${type.fields.map((field, i) => `${quoteText(field.name)}: ${datumSql(items[i] ?? null, field.type)}`).join(', ')}}`;
    default:
      return scalarSql(value, type);
  }
}

/** SQL for a value as a constant of its column's exact DuckDB type. */
export function datumSql(value: Datum, type: DataType): string {
  return `CAST(${bareSql(value, type)} AS ${exactType(type)})`;
}

/** A query that gives these rows, in order, with the fields' names and shown types. */
export function datumsSql(
  fields: readonly Pick<Field, 'name' | 'type'>[],
  rows: readonly (readonly Datum[])[],
): string {
  const rowSql = (row: readonly Datum[]) =>
    `(${fields.map((field, i) => datumSql(row[i] ?? null, field.type)).join(', ')})`;
  const columns = fields
    .map((field, i) => `${shownValue(`col${i}`, field.type)} AS ${quoteName(field.name)}`)
    .join(', ');
  return `SELECT ${columns} FROM (VALUES ${(rows.length > 0 ? rows : [[]]).map(rowSql).join(', ')})${rows.length > 0 ? '' : ' WHERE false'}`;
}

/** Converts a scalar from DuckDB, in a column's exact or shown type, to core's `Datum`. */
export function datumOf(value: DuckDBValue, type: DataType): Datum {
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBDateValue) return value.days;
  if (value instanceof DuckDBTimeValue) return Number(value.micros / 1000n);
  if (value instanceof DuckDBTimestampValue || value instanceof DuckDBTimestampTZValue) return value.micros * 1000n;
  if (value instanceof DuckDBTimestampNanosecondsValue) return value.nanos;
  if (value instanceof DuckDBDecimalValue) return value.value;
  if (value instanceof DuckDBBlobValue) return value.bytes;
  throw new LochanError('internal', `The value ${value} is no scalar of a ${type.kind} column.`);
}
