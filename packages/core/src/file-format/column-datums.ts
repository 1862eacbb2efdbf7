import { LochanError, required } from '../base/error/lochan-error.js';
import { NANOS_PER_MILLI } from '../schema/types/calendar.js';
import { type DataType, INT, isText } from '../schema/types/data-type.js';
import type { Datum } from '../schema/types/datum.js';
import type { Column, FixedColumn } from './column.js';

/** The array that a fixed column of each type has. */
export const FIXED_ARRAYS = {
  BOOLEAN: Uint8Array,
  TINYINT: Int8Array,
  SMALLINT: Int16Array,
  INT: Int32Array,
  DATE: Int32Array,
  TIME: Int32Array,
  BIGINT: BigInt64Array,
  FLOAT: Float32Array,
  DOUBLE: Float64Array,
} as const;

/** The key and value types of a MAP or a MULTISET. */
export function entryTypes(type: DataType): [key: DataType, value: DataType] {
  if (type.kind === 'MAP') return [type.key, type.value];
  if (type.kind === 'MULTISET') return [type.element, INT];
  throw new LochanError('internal', `${type.kind} has no entries.`);
}

/** Narrows a column to the kind that its type promises. */
export function columnAs<K extends Column['kind']>(kind: K, column: Column | undefined): Extract<Column, { kind: K }> {
  if (column?.kind !== kind) throw new LochanError('internal', `Expected a ${kind} column, and found ${column?.kind}.`);
  return column as Extract<Column, { kind: K }>;
}

function offsetsOf(parts: readonly { readonly length: number }[]): Int32Array {
  const offsets = new Int32Array(parts.length + 1);
  parts.forEach((part, i) => {
    offsets[i + 1] = (offsets[i] as number) + part.length;
  });
  return offsets;
}

/** Makes a column from one datum a row. It is meant for metadata and tests: bulk rows never become datums. */
export function columnFromDatums(type: DataType, datums: readonly Datum[]): Column {
  const { length } = datums;
  const base = datums.includes(null)
    ? { length, nulls: Uint8Array.from(datums, (d) => Number(d === null)) }
    : { length };
  const bigints = () => datums.map((datum) => (datum ?? 0n) as bigint);
  const lists = () => datums.map((datum) => (datum ?? []) as readonly Datum[]);
  const part = (rows: readonly Datum[], i: number) => rows.map((row) => (row as readonly Datum[] | null)?.[i] ?? null);
  switch (type.kind) {
    case 'BIGINT':
      return { ...base, kind: 'fixed', values: BigInt64Array.from(bigints()) };
    case 'CHAR':
    case 'VARCHAR':
    case 'BINARY':
    case 'VARBINARY': {
      const parts = datums.map((datum) => (datum instanceof Uint8Array ? datum : Buffer.from((datum ?? '') as string)));
      return { ...base, kind: 'bytes', offsets: offsetsOf(parts), bytes: Buffer.concat(parts) };
    }
    case 'DECIMAL':
      return { ...base, kind: 'decimal', words: BigInt64Array.from(bigints().flatMap((n) => [n, n >> 64n])) };
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const within = (n: bigint) => ((n % NANOS_PER_MILLI) + NANOS_PER_MILLI) % NANOS_PER_MILLI;
      const millis = BigInt64Array.from(bigints(), (n) => (n - within(n)) / NANOS_PER_MILLI);
      return { ...base, kind: 'timestamp', millis, nanos: Int32Array.from(bigints(), (n) => Number(within(n))) };
    }
    case 'ARRAY':
      return {
        ...base,
        kind: 'list',
        offsets: offsetsOf(lists()),
        elements: columnFromDatums(type.element, lists().flat()),
      };
    case 'MAP':
    case 'MULTISET': {
      const [key, value] = entryTypes(type);
      const entries = lists().flat();
      const keys = columnFromDatums(key, part(entries, 0));
      return {
        ...base,
        kind: 'map',
        offsets: offsetsOf(lists()),
        keys,
        values: columnFromDatums(value, part(entries, 1)),
      };
    }
    case 'ROW':
      return {
        ...base,
        kind: 'row',
        members: type.fields.map((field, i) => columnFromDatums(field.type, part(datums, i))),
      };
    default: {
      const values: FixedColumn['values'] = new FIXED_ARRAYS[type.kind](length);
      values.set(datums.map(Number));
      return { ...base, kind: 'fixed', values };
    }
  }
}

/** One datum for each row of a column. */
export function datumsFromColumn(type: DataType, column: Column): Datum[] {
  const read = datumReader(type, column);
  return Array.from({ length: column.length }, (_, row) => (column.nulls?.[row] ? null : read(row)));
}

function datumReader(type: DataType, column: Column): (row: number) => Datum {
  switch (column.kind) {
    case 'fixed':
      return type.kind === 'BOOLEAN' ? (row) => column.values[row] !== 0 : (row) => required(column.values[row]);
    case 'bytes': {
      const { offsets, bytes } = column;
      const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      if (isText(type)) return (row) => buffer.toString('utf8', offsets[row], offsets[row + 1]);
      return (row) => new Uint8Array(bytes.subarray(offsets[row], offsets[row + 1]));
    }
    case 'decimal':
      return (row) =>
        (required(column.words[2 * row + 1]) << 64n) | BigInt.asUintN(64, required(column.words[2 * row]));
    case 'timestamp':
      return (row) => required(column.millis[row]) * NANOS_PER_MILLI + BigInt(required(column.nanos[row]));
    case 'list': {
      const elements = datumsFromColumn(required(type.kind === 'ARRAY' ? type.element : null), column.elements);
      return (row) => elements.slice(column.offsets[row], column.offsets[row + 1]);
    }
    case 'map': {
      const [key, value] = entryTypes(type);
      const values = datumsFromColumn(value, column.values);
      const entries = datumsFromColumn(key, column.keys).map((datum, i) => [datum, values[i] ?? null]);
      return (row) => entries.slice(column.offsets[row], column.offsets[row + 1]);
    }
    case 'row': {
      const fields = required(type.kind === 'ROW' ? type.fields : null);
      const members = fields.map((field, i) => datumsFromColumn(field.type, required(column.members[i])));
      return (row) => members.map((member) => member[row] ?? null);
    }
  }
}
