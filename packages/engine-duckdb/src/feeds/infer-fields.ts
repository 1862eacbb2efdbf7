import {
  BIGINT,
  BOOLEAN,
  BYTES,
  type DataType,
  DOUBLE,
  type Field,
  findField,
  JsonNumber,
  STRING,
} from '@lochan/core/internal';
import { isRecord } from './value-text.js';

/** The type for a new column that gets these values. Undefined if they tell nothing. */
function inferType(all: readonly unknown[]): DataType | undefined {
  const values = all.filter((value) => value !== null && value !== undefined);
  const nullable = true;
  const isNumber = (value: unknown) => ['number', 'bigint'].includes(typeof value) || value instanceof JsonNumber;
  if (values.length === 0) return undefined;
  if (values.every((value) => typeof value === 'boolean')) return BOOLEAN;
  if (values.every(isNumber)) return values.every((value) => /^-?\d+$/.test(String(value))) ? BIGINT : DOUBLE;
  if (values.every((value) => value instanceof Date)) return { kind: 'TIMESTAMP_LTZ', precision: 6, nullable };
  if (values.every((value) => value instanceof Uint8Array)) return BYTES;
  if (values.every(Array.isArray)) return { kind: 'ARRAY', element: inferType(values.flat()) ?? STRING, nullable };
  const fields = values.every(isRecord) ? inferFields(values, []) : [];
  return fields.length > 0 ? { kind: 'ROW', fields, nullable } : STRING;
}

/** Fields for the members that the records have besides the known ones. */
export function inferFields(records: readonly Readonly<Record<string, unknown>>[], known: readonly Field[]): Field[] {
  const fields: Field[] = [];
  for (const name of new Set(records.flatMap(Object.keys))) {
    const type = !findField([...known, ...fields], name) && inferType(records.map((record) => record[name]));
    if (type) fields.push({ id: fields.length, name, type });
  }
  return fields;
}
