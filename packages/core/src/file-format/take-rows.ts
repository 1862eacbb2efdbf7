import { copyBytes } from '../base/bytes/copy-bytes.js';
import { LochanError } from '../base/error/lochan-error.js';
import type { DataType } from '../schema/types/data-type.js';
import type { BytesColumn, Column, FixedColumn } from './column.js';
import { columnFromDatums } from './column-datums.js';

/** Views an array as 32-bit words, so that a 64-bit value is a low and a high half and needs no BigInt. */
export function int32View(values: BigInt64Array | Float64Array | Float32Array | Int32Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
}

/** Like `takeRows` on values without NULLs, but it copies no bytes until they are asked for. */
export function dictionaryColumn(values: BytesColumn, entries: Int32Array): BytesColumn {
  const nulls = takeNulls(undefined, entries);
  let offsets: Int32Array | undefined;
  let bytes: Uint8Array | undefined;
  return {
    kind: 'bytes',
    length: entries.length,
    ...(nulls && { nulls }),
    dictionary: { values, entries },
    get offsets() {
      offsets ??= takeOffsets(values.offsets, entries);
      return offsets;
    },
    get bytes() {
      bytes ??= takeBytes(values, entries, this.offsets[entries.length] as number);
      return bytes;
    },
  };
}

/** A new column of the given rows, in their order. The row -1 gives a NULL. */
export function takeRows(column: Column, rows: Int32Array): Column {
  if (column.kind === 'bytes' && column.dictionary) {
    const { values, entries } = column.dictionary;
    const taken = new Int32Array(rows.length).fill(-1);
    takeWords(entries, taken, rows, 1);
    return dictionaryColumn(values, taken);
  }
  const nulls = takeNulls(column.nulls, rows);
  const base = nulls ? { length: rows.length, nulls } : { length: rows.length };
  switch (column.kind) {
    case 'fixed':
      return { ...base, kind: 'fixed', values: takeValues(column.values, rows) };
    case 'decimal':
      return { ...base, kind: 'decimal', words: takeValues(column.words, rows, 2) };
    case 'timestamp':
      return {
        ...base,
        kind: 'timestamp',
        millis: takeValues(column.millis, rows),
        nanos: takeValues(column.nanos, rows),
      };
    case 'row':
      return { ...base, kind: 'row', members: column.members.map((member) => takeRows(member, rows)) };
    case 'bytes': {
      const offsets = takeOffsets(column.offsets, rows);
      return { ...base, kind: 'bytes', offsets, bytes: takeBytes(column, rows, offsets[rows.length] as number) };
    }
    default: {
      const offsets = takeOffsets(column.offsets, rows);
      const inner = innerRows(column.offsets, rows, offsets);
      if (column.kind === 'list') return { ...base, kind: 'list', offsets, elements: takeRows(column.elements, inner) };
      return {
        ...base,
        kind: 'map',
        offsets,
        keys: takeRows(column.keys, inner),
        values: takeRows(column.values, inner),
      };
    }
  }
}

export function sliceColumn(column: Column, start: number, end: number): Column {
  if (start === 0 && end === column.length) return column;
  const rows = new Int32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return takeRows(column, rows);
}

/** A column of `length` NULLs. */
export function nullColumn(type: DataType, length: number): Column {
  return takeRows(columnFromDatums(type, []), new Int32Array(length).fill(-1));
}

function takeNulls(source: Uint8Array | undefined, rows: Int32Array): Uint8Array | undefined {
  if (source === undefined && !rows.includes(-1)) return undefined;
  let nulls: Uint8Array | undefined;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0 && (source === undefined || source[row] === 0)) continue;
    nulls ??= new Uint8Array(rows.length);
    nulls[i] = 1;
  }
  return nulls;
}

function takeValues<T extends FixedColumn['values']>(source: T, rows: Int32Array, perRow = 1): T {
  const values = new (source.constructor as new (length: number) => T)(rows.length * perRow);
  if (source.BYTES_PER_ELEMENT >= 4) {
    takeWords(
      int32View(source as Int32Array),
      int32View(values as Int32Array),
      rows,
      (perRow * source.BYTES_PER_ELEMENT) / 4,
    );
    return values;
  }
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0) values[i] = source[row] as number;
  }
  return values;
}

function takeWords(from: Int32Array, to: Int32Array, rows: Int32Array, width: number): void {
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0) for (let k = 0; k < width; k++) to[i * width + k] = from[row * width + k] as number;
  }
}

/** Throws if a column's bytes or elements would overflow its 32-bit offsets. */
export function checkColumnSize(size: number): void {
  if (size <= 0x7fff_ffff) return;
  throw new LochanError('limit_exceeded', 'One batch of a column holds more than 2 GiB. Store smaller values.');
}

function takeOffsets(source: Int32Array, rows: Int32Array): Int32Array {
  const offsets = new Int32Array(rows.length + 1);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0) total += (source[row + 1] as number) - (source[row] as number);
    offsets[i + 1] = total;
  }
  checkColumnSize(total);
  return offsets;
}

function innerRows(source: Int32Array, rows: Int32Array, offsets: Int32Array): Int32Array {
  const inner = new Int32Array(offsets[rows.length] as number);
  for (let i = 0, at = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row >= 0) for (let k = source[row] as number; at < (offsets[i + 1] as number); ) inner[at++] = k++;
  }
  return inner;
}

function takeBytes({ offsets, bytes }: BytesColumn, rows: Int32Array, total: number): Uint8Array {
  const taken = new Uint8Array(total);
  let at = 0;
  let start = 0;
  let end = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row < 0) continue;
    if (offsets[row] !== end) {
      at = copyBytes(bytes, start, end, taken, at);
      start = offsets[row] as number;
    }
    end = offsets[row + 1] as number;
  }
  copyBytes(bytes, start, end, taken, at);
  return taken;
}
