import duckdb from '@duckdb/node-bindings';
import { checkColumnSize, copyBytes } from '@lochan/core/internal';

/** DuckDB's string is 16 bytes: a length, and then up to 12 bytes in place, or else a prefix and a pointer. */
const STRING_BYTES = 16;
const MOST_INLINED = 12;
/** Bytes between two strings may be read if they are fewer than a memory page: each shares a page with one string. */
const MOST_GAP = 512;

/** Holds the 16 bytes of each string of a vector, unless it is a long list's. */
const scratch = new Int32Array(4 * 2048);

function stringsOf(vector: duckdb.Vector, size: number): Int32Array<ArrayBuffer> {
  const words = 4 * size <= scratch.length ? scratch : new Int32Array(4 * size);
  new Uint8Array(words.buffer).set(duckdb.vector_get_data(vector, size * STRING_BYTES));
  return words;
}

const lengthOf = (words: Int32Array, row: number) => (row < 0 ? 0 : (words[4 * row] as number) >>> 0);

/** How far the bytes of one long string lie behind those of another. */
const gapBetween = (words: Int32Array, from: number, to: number) =>
  ((words[4 * to + 3] as number) - (words[4 * from + 3] as number)) * 2 ** 32 +
  (((words[4 * to + 2] as number) >>> 0) - ((words[4 * from + 2] as number) >>> 0));

/** Copies the long string of `rows[start]`, and those that follow it in DuckDB's memory. Gives the next index to copy. */
function copyLongStrings(
  words: Int32Array<ArrayBuffer>,
  rows: Int32Array,
  start: number,
  offsets: Int32Array,
  bytes: Uint8Array,
): number {
  const first = rows[start] as number;
  let span = lengthOf(words, first);
  let end = start + 1;
  for (; end < rows.length; end++) {
    const row = rows[end] as number;
    if (lengthOf(words, row) <= MOST_INLINED) continue;
    const offset = gapBetween(words, first, row);
    if (offset < 0 || offset > span + MOST_GAP) break;
    span = Math.max(span, offset + lengthOf(words, row));
  }
  const buffer = duckdb.get_data_from_pointer(words.buffer, first * STRING_BYTES + 8, span);
  const fetched = new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
  // Strings that are neighbours both there and here are copied as one run.
  let [from, to, target] = [0, 0, offsets[start] as number];
  for (let i = start; i < end; i++) {
    const length = lengthOf(words, rows[i] as number);
    if (length <= MOST_INLINED) continue;
    const offset = gapBetween(words, first, rows[i] as number);
    if (offset !== to || offsets[i] !== target + to - from) {
      copyBytes(fetched, from, to, bytes, target);
      from = offset;
      target = offsets[i] as number;
    }
    to = offset + length;
  }
  copyBytes(fetched, from, to, bytes, target);
  return end;
}

/**
 * Copies the strings of the given rows, where -1 gives an empty one. A call across to DuckDB costs far more than the
 * copy, so strings that lie one after another in its memory are fetched together.
 */
export function readStrings(vector: duckdb.Vector, size: number, rows: Int32Array) {
  const words = stringsOf(vector, size);
  const offsets = new Int32Array(rows.length + 1);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    total += lengthOf(words, rows[i] as number);
    offsets[i + 1] = total;
  }
  checkColumnSize(total);

  const bytes = new Uint8Array(total + MOST_INLINED);
  const view = new DataView(bytes.buffer);
  // A short string is written as all 12 bytes. Later strings overwrite the excess, so the long ones come last.
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    if (row < 0 || lengthOf(words, row) > MOST_INLINED) continue;
    const at = offsets[i] as number;
    view.setInt32(at, words[4 * row + 1] as number, true);
    view.setInt32(at + 4, words[4 * row + 2] as number, true);
    view.setInt32(at + 8, words[4 * row + 3] as number, true);
  }
  for (let i = 0; i < rows.length; )
    i = lengthOf(words, rows[i] as number) > MOST_INLINED ? copyLongStrings(words, rows, i, offsets, bytes) : i + 1;
  return { offsets, bytes: bytes.subarray(0, total) };
}
