import duckdb from '@duckdb/node-bindings';
import type { ByteWriter } from '../protocol/byte-writer.js';

/** Writes the value in one row of a vector, which is not NULL. */
export type ValueWriter = (out: ByteWriter, row: number) => void;

/** Reads an integer as a number where that is exact, and otherwise as a bigint. */
export type IntegerReader = (row: number) => number | bigint;

const PAGE_BYTES = 4096;
const INLINE_BYTES = 12;
const TWO_32 = 2 ** 32;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** The memory of a DuckDB vector, read in place. */
export class RawVector {
  private readonly validity: Uint8Array | null;

  constructor(
    readonly handle: duckdb.Vector,
    readonly count: number,
  ) {
    this.validity = count === 0 ? null : duckdb.vector_get_validity(handle, Math.ceil(count / 64) * 8);
  }

  isNull(row: number): boolean {
    return this.validity !== null && (((this.validity[row >> 3] as number) >> (row & 7)) & 1) === 0;
  }

  /** The values, each `width` bytes, little-endian. */
  data(width: number): DataView {
    if (this.count === 0) return new DataView(new ArrayBuffer(0));
    return viewOf(duckdb.vector_get_data(this.handle, this.count * width));
  }

  listChild(): RawVector {
    return new RawVector(duckdb.list_vector_get_child(this.handle), duckdb.list_vector_get_size(this.handle));
  }

  arrayChild(length: number): RawVector {
    return new RawVector(duckdb.array_vector_get_child(this.handle), this.count * length);
  }

  member(index: number): RawVector {
    return new RawVector(duckdb.struct_vector_get_child(this.handle, index), this.count);
  }
}

function int64At(data: DataView, at: number): number | bigint {
  const high = data.getInt32(at + 4, true);
  return high >= -0x100000 && high < 0x100000 ? high * TWO_32 + data.getUint32(at, true) : data.getBigInt64(at, true);
}

/** A function that reads a row's signed integer of `width` bytes from the vector. */
export function signedReader(vector: RawVector, width: number): IntegerReader {
  const data = vector.data(width);
  if (width === 1) return (row) => data.getInt8(row);
  if (width === 2) return (row) => data.getInt16(row * 2, true);
  if (width === 4) return (row) => data.getInt32(row * 4, true);
  if (width === 8) return (row) => int64At(data, row * 8);
  return (row) => {
    const at = row * 16;
    const sign = data.getInt32(at + 4, true) >> 31;
    if (data.getInt32(at + 8, true) === sign && data.getInt32(at + 12, true) === sign) return int64At(data, at);
    return (data.getBigInt64(at + 8, true) << 64n) | data.getBigUint64(at, true);
  };
}

/** A function that reads a row's unsigned integer of `width` bytes from the vector. */
export function unsignedReader(vector: RawVector, width: number): IntegerReader {
  const data = vector.data(width);
  if (width === 1) return (row) => data.getUint8(row);
  if (width === 2) return (row) => data.getUint16(row * 2, true);
  if (width === 4) return (row) => data.getUint32(row * 4, true);
  if (width === 8) return (row) => data.getBigUint64(row * 8, true);
  return (row) => (data.getBigUint64(row * 16 + 8, true) << 64n) | data.getBigUint64(row * 16, true);
}

/**
 * Writes the bytes of strings or blobs. A long one lies behind a pointer, and a native call for each would cost more
 * than all the rest. So we take the whole page that it lies in, which is readable since the string is, and keep it for
 * its neighbours.
 */
export function stringWriter(vector: RawVector): ValueWriter {
  const data = vector.data(16);
  const pointer = new DataView(new ArrayBuffer(8));
  const pages = new Map<number, DataView>();
  const memoryAt = (high: number, low: number, count: number): Uint8Array => {
    pointer.setUint32(0, low, true);
    pointer.setUint32(4, high, true);
    return duckdb.get_data_from_pointer(pointer.buffer, 0, count);
  };
  let lastKey = -1;
  let page = data;
  return (out, row) => {
    const at = row * 16;
    const length = data.getUint32(at, true);
    if (length <= INLINE_BYTES) {
      out.words(data, at + 4, length);
      return;
    }
    const low = data.getUint32(at + 8, true);
    const high = data.getUint32(at + 12, true);
    const start = low & (PAGE_BYTES - 1);
    if (start + length > PAGE_BYTES) {
      out.raw(memoryAt(high, low, length));
      return;
    }
    const key = high * (TWO_32 / PAGE_BYTES) + (low >>> 12);
    if (key !== lastKey) {
      page = pages.get(key) ?? viewOf(memoryAt(high, low - start, PAGE_BYTES));
      pages.set(key, page);
      lastKey = key;
    }
    if (length < 256) out.words(page, start, length);
    else out.raw(new Uint8Array(page.buffer, page.byteOffset + start, length));
  };
}
