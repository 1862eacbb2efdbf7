import {
  type BytesColumn,
  type Column,
  type FixedColumn,
  int32View,
  LochanError,
  type TimestampColumn,
} from '@lochan/core/internal';
import { timestampAnnotation } from '../parquet/annotations.js';
import { JULIAN_DAY_OF_1970 } from '../parquet/int96.js';
import { ELEMENT, PHYSICAL, UNIT } from '../parquet/metadata.js';
import type { StoredLeaf } from './stored-type.js';

const MILLIS_PER_DAY = 86_400_000;
const WORD = 2 ** 32;
/** Within this, a count of milliseconds is exact as a double, and fits 64 bits as microseconds. */
const MOST_MILLIS = Number.MAX_SAFE_INTEGER;

/** A byte view of the same memory, without a copy. */
export function bytesOf(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** Packs the low bits of each number, lowest first, padded to a multiple of eight numbers. */
export function packBits(values: ArrayLike<number>, width: number): Uint8Array {
  const packed = new Uint8Array(Math.ceil(values.length / 8) * width);
  let [pending, pendingBits, at] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    pending |= (values[i] as number) << pendingBits;
    pendingBits += width;
    if (pendingBits < 8) continue;
    packed[at++] = pending;
    pending >>>= 8;
    pendingBits -= 8;
  }
  if (pendingBits > 0) packed[at] = pending;
  return packed;
}

/** Takes the first `width` of the `stride` numbers of each row. Rows that follow one another need no copy. */
function gather(
  source: Int32Array | Int16Array | Int8Array | Uint8Array,
  rows: Int32Array,
  stride = 1,
  width = stride,
) {
  const first = rows[0] ?? 0;
  if (source instanceof Int32Array && width === stride && rows.at(-1) === first + rows.length - 1) {
    return source.subarray(first * stride, (first + rows.length) * stride);
  }
  const words = new Int32Array(rows.length * width);
  if (width === 2) {
    for (let i = 0; i < rows.length; i++) {
      const from = (rows[i] as number) * stride;
      words[2 * i] = source[from] as number;
      words[2 * i + 1] = source[from + 1] as number;
    }
    return words;
  }
  for (let i = 0, at = 0; i < rows.length; i++) {
    const from = (rows[i] as number) * stride;
    for (let k = 0; k < width; k++) words[at++] = source[from + k] as number;
  }
  return words;
}

function plainFixed({ values }: FixedColumn, rows: Int32Array, physical: number | undefined): Uint8Array {
  const isWide = values instanceof BigInt64Array || values instanceof Float64Array || values instanceof Float32Array;
  const words = isWide ? gather(int32View(values), rows, values.BYTES_PER_ELEMENT / 4) : gather(values, rows);
  return physical === PHYSICAL.BOOLEAN ? packBits(words, 1).subarray(0, Math.ceil(rows.length / 8)) : bytesOf(words);
}

/** The given rows (ascending), each behind its length. */
export function plainBytes({ offsets, bytes }: BytesColumn, rows: Int32Array): Uint8Array {
  const span = (offsets[(rows.at(-1) ?? -1) + 1] as number) - (offsets[rows[0] ?? 0] as number);
  const plain = Buffer.allocUnsafeSlow(span + 4 * rows.length + 4);
  const target = new DataView(plain.buffer);
  const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lastWord = bytes.length - 4;
  let at = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    const start = offsets[row] as number;
    const end = offsets[row + 1] as number;
    target.setInt32(at, end - start, true);
    at += 4;
    if (end - start > 96 || end > lastWord) plain.set(bytes.subarray(start, end), at);
    // Whole words may run past the value's end; the next length overwrites the excess.
    else
      for (let from = start, to = at; from < end; from += 4, to += 4)
        target.setInt32(to, source.getInt32(from, true), true);
    at += end - start;
  }
  return plain.subarray(0, at);
}

function plainDecimal(words: BigInt64Array, rows: Int32Array, physical: number | undefined): Uint8Array {
  const source = int32View(words);
  if (physical !== PHYSICAL.FIXED) return bytesOf(gather(source, rows, 4, physical === PHYSICAL.INT32 ? 1 : 2));
  const target = new DataView(new ArrayBuffer(rows.length * 16));
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < 4; k++) target.setInt32(16 * i + 4 * k, source[4 * (rows[i] as number) + 3 - k] as number);
  }
  return bytesOf(target);
}

function plainTimestamp({ millis, nanos }: TimestampColumn, rows: Int32Array, unit: number | undefined): Uint8Array {
  const halves = int32View(millis);
  if (unit === UNIT.MILLIS) return bytesOf(gather(halves, rows, 2));
  const words = new Int32Array(rows.length * (unit === UNIT.MICROS ? 2 : 3));
  for (let i = 0, at = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    const low = (halves[2 * row] as number) >>> 0;
    const high = halves[2 * row + 1] as number;
    const whole = high * WORD + low;
    if (Math.abs(whole) > MOST_MILLIS) {
      throw new LochanError('value_out_of_range', `A timestamp ${millis[row]} ms from 1970 is beyond DuckDB's range.`);
    }
    if (unit === UNIT.MICROS) {
      const lowMicros = low * 1000 + Math.floor((nanos[row] as number) / 1000);
      words[at++] = lowMicros;
      words[at++] = high * 1000 + Math.floor(lowMicros / WORD);
    } else {
      const milliOfDay = ((whole % MILLIS_PER_DAY) + MILLIS_PER_DAY) % MILLIS_PER_DAY;
      const nanoOfDay = milliOfDay * 1e6 + (nanos[row] as number);
      words[at++] = nanoOfDay;
      words[at++] = nanoOfDay / WORD;
      words[at++] = (whole - milliOfDay) / MILLIS_PER_DAY + JULIAN_DAY_OF_1970;
    }
  }
  return bytesOf(words);
}

/** Encodes the given rows (ascending) in Parquet's PLAIN encoding. The result may share the column's memory. */
export function plainValues(column: Column, rows: Int32Array, { element }: StoredLeaf): Uint8Array {
  switch (column.kind) {
    case 'fixed':
      return plainFixed(column, rows, element.number(ELEMENT.type));
    case 'bytes':
      return plainBytes(column, rows);
    case 'decimal':
      return plainDecimal(column.words, rows, element.number(ELEMENT.type));
    case 'timestamp':
      return plainTimestamp(column, rows, timestampAnnotation(element)?.unit);
    default:
      throw new LochanError('internal', `A ${column.kind} column is no scalar.`);
  }
}
