import duckdb from '@duckdb/node-bindings';
import { checkColumnSize, copyBytes } from '@lochan/core/internal';

/** DuckDB's string is 16 bytes: a length, and then up to 12 bytes in place, or else a prefix and a pointer. */
const STRING_BYTES = 16;
const MOST_INLINED = 12;
/** Bytes between two strings may be read if they are fewer than a memory page: each shares a page with one string. */
const MOST_GAP = 512;

/**
 * Copies the strings of the given rows, where -1 gives an empty one. A call across to DuckDB costs far more than the
 * copy, so strings that lie one after another in its memory are fetched together.
 */
export function readStrings(vector: duckdb.Vector, size: number, rows: Int32Array) {
  const data = new Uint8Array(duckdb.vector_get_data(vector, size * STRING_BYTES));
  const words = new Uint32Array(data.buffer);
  const lengthOf = (row: number) => (row < 0 ? 0 : (words[4 * row] as number));
  const gapBetween = (from: number, to: number) =>
    ((words[4 * to + 3] as number) - (words[4 * from + 3] as number)) * 2 ** 32 +
    ((words[4 * to + 2] as number) - (words[4 * from + 2] as number));

  const offsets = new Int32Array(rows.length + 1);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    total += lengthOf(rows[i] as number);
    offsets[i + 1] = total;
  }
  checkColumnSize(total);

  const spanFrom = (start: number): number => {
    const first = rows[start] as number;
    let span = lengthOf(first);
    for (let i = start + 1; i < rows.length; i++) {
      const row = rows[i] as number;
      if (lengthOf(row) <= MOST_INLINED) continue;
      const offset = gapBetween(first, row);
      if (offset < 0 || offset > span + MOST_GAP) break;
      span = Math.max(span, offset + lengthOf(row));
    }
    return span;
  };

  const bytes = new Uint8Array(total);
  let fetched: Uint8Array = new Uint8Array();
  let fetchedRow = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    const length = lengthOf(row);
    if (length <= MOST_INLINED) {
      copyBytes(data, row * STRING_BYTES + 4, row * STRING_BYTES + 4 + length, bytes, offsets[i] as number);
      continue;
    }
    let offset = gapBetween(fetchedRow, row);
    if (offset < 0 || offset + length > fetched.length) {
      const span = duckdb.get_data_from_pointer(data.buffer, row * STRING_BYTES + 8, spanFrom(i));
      [fetched, fetchedRow, offset] = [new Uint8Array(span.buffer, span.byteOffset, span.length), row, 0];
    }
    copyBytes(fetched, offset, offset + length, bytes, offsets[i] as number);
  }
  return { offsets, bytes };
}
