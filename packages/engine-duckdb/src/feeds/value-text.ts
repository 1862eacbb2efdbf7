// Values of JavaScript or JSON reach DuckDB as text at the leaves, which it then casts as it casts any literal.
import { type DuckDBValue, listValue, mapValue, structValue } from '@duckdb/node-api';
import {
  type DataType,
  type Field,
  findField,
  isBinary,
  isInteger,
  isText,
  isTimestamp,
  JsonNumber,
  LochanError,
  multisetAsMap,
  typeText,
} from '@lochan/core/internal';
import { quoteName } from '../sql-text/quote.js';
import { localDay, temporalOf } from './temporal-value.js';

/** Whether the value is a plain object, and no array or class instance. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  return value instanceof Map ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
}

/** The DuckDB type of what `textValue` gives. */
export function textType(declared: DataType): string {
  const type = multisetAsMap(declared);
  if (type.kind === 'ARRAY') return `${textType(type.element)}[]`;
  if (type.kind === 'MAP') return `MAP(VARCHAR, ${textType(type.value)})`;
  if (type.kind !== 'ROW') return 'VARCHAR';
  return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${textType(field.type)}`).join(', ')})`;
}

function jsonOf(value: unknown): string {
  if (value instanceof JsonNumber || typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(',')}]`;
  const members = entriesOf(value)?.map(([key, item]) => `${JSON.stringify(String(key))}:${jsonOf(item)}`);
  return members ? `{${members.join(',')}}` : (JSON.stringify(value) ?? 'null');
}

/** DuckDB would read the text of a number that is too large for a FLOAT as infinity. */
function floatText(value: number): string | undefined {
  const float = Math.fround(value);
  return Number.isFinite(float) === Number.isFinite(value) ? String(float) : undefined;
}

function scalarText(value: unknown, type: DataType, zone: string): string | undefined {
  if (typeof value === 'string') return value;
  const temporal = value instanceof Date || typeof value === 'bigint' ? temporalOf(value, type) : undefined;
  if (temporal && (isTimestamp(type) || temporal.type === type.kind)) return temporal.text;
  if (temporal && value instanceof Date && type.kind === 'DATE')
    return temporal.type === 'TIMESTAMPTZ' ? localDay(value, zone) : temporal.text;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  if (value instanceof Uint8Array)
    return isBinary(type) ? Buffer.from(value).toString('hex').replace(/../g, '\\x$&') : undefined;
  if (typeof value === 'number' || value instanceof JsonNumber) {
    if (isInteger(type) && !Number.isInteger(Number(String(value)))) return undefined;
    if (Object.is(value, -0)) return '-0.0';
    return type.kind === 'FLOAT' ? floatText(Number(String(value))) : String(value);
  }
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  return isText(type) && (Array.isArray(value) || entriesOf(value)) ? jsonOf(value) : undefined;
}

/** The members of an object in the order of the fields. Names match without case, an exact match first. */
export function membersOf(
  record: Readonly<Record<string, unknown>>,
  fields: readonly Field[],
  owner: string,
): unknown[] {
  const values = new Array<unknown>(fields.length).fill(undefined);
  for (const [name, value] of Object.entries(record)) {
    const exact = fields.findIndex((field) => field.name === name);
    const found = exact < 0 ? findField(fields, name) : fields[exact];
    if (found) values[exact < 0 ? fields.indexOf(found) : exact] = value;
    else if (value != null)
      throw new LochanError(
        'column_not_found',
        `${owner} has no "${name}". Leave it out, or set write.merge-schema to add it.`,
      );
  }
  return values;
}

/** A JavaScript value as a DuckDB value of the same nesting, with scalars as text. `column` is named in errors. */
export function textValue(value: unknown, declared: DataType, column: string, zone: string): DuckDBValue {
  if (value === null || value === undefined) return null;
  const type = multisetAsMap(declared);
  const entries = type.kind === 'MAP' && entriesOf(value);
  if (type.kind === 'ARRAY' && Array.isArray(value))
    return listValue(value.map((item) => textValue(item, type.element, column, zone)));
  if (type.kind === 'MAP' && entries) {
    return mapValue(
      entries.map(([key, item]) => ({
        key: scalarText(key, type.key, zone) ?? String(key),
        value: textValue(item, type.value, column, zone),
      })),
    );
  }
  if (type.kind === 'ROW' && isRecord(value)) {
    const members = membersOf(value, type.fields, `The column ${column}`);
    return structValue(
      Object.fromEntries(type.fields.map((field, i) => [field.name, textValue(members[i], field.type, column, zone)])),
    );
  }
  const text = textType(type) === 'VARCHAR' ? scalarText(value, type, zone) : undefined;
  if (text !== undefined) return text;
  throw new LochanError(
    'invalid_value',
    `${jsonOf(value).slice(0, 80)} does not fit ${typeText(type)}, in the column ${column}.`,
  );
}
