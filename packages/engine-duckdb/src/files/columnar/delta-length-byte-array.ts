import type { BytesColumn } from '@lochan/core/internal';
import { pushVarint } from '../parquet/thrift.js';

const BLOCK_LENGTHS = 2048;
/** Up to this length, the step from one length to the next fits a byte once this is added to it. */
const MOST_BYTES = 127;

const isInsideCharacter = (byte: number) => (byte & 0xc0) === 0x80;

/**
 * Encodes the given rows (ascending) as Parquet's DELTA_LENGTH_BYTE_ARRAY, without copying their bytes. Undefined if a
 * value is long, is not adjacent to the previous one, or starts inside a UTF-8 character, which DuckDB would miss as it
 * validates such a page as a whole.
 */
export function encodeDeltaLengthByteArray(
  { offsets, bytes }: BytesColumn,
  rows: Int32Array,
): Uint8Array[] | undefined {
  if (rows.length < 2) return undefined;
  const steps = new Uint8Array(Math.ceil((rows.length - 1) / BLOCK_LENGTHS) * BLOCK_LENGTHS);
  const first = offsets[rows[0] as number] as number;
  const firstLength = (offsets[(rows[0] as number) + 1] as number) - first;
  let end = first;
  for (let i = 0, previous = 0; i < rows.length; i++) {
    const row = rows[i] as number;
    const length = (offsets[row + 1] as number) - end;
    if (offsets[row] !== end || length < 0 || length > MOST_BYTES || end + length > bytes.length) return undefined;
    if (length > 0 && isInsideCharacter(bytes[end] as number)) return undefined;
    if (i > 0) steps[i - 1] = length - previous + MOST_BYTES;
    previous = length;
    end += length;
  }
  const varints = (...values: number[]) => {
    const encoded: number[] = [];
    for (const value of values) pushVarint(encoded, value);
    return Uint8Array.from(encoded);
  };
  // One miniblock to a block. Signed numbers are in zigzag form: the first length, and each block's least step.
  const pieces: Uint8Array[] = [varints(BLOCK_LENGTHS, 1, rows.length, 2 * firstLength)];
  const blockHeader = varints(2 * MOST_BYTES - 1, 8);
  for (let at = 0; at < steps.length; at += BLOCK_LENGTHS)
    pieces.push(blockHeader, steps.subarray(at, at + BLOCK_LENGTHS));
  return [...pieces, bytes.subarray(first, end)];
}
