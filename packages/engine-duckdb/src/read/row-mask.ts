// A mask is a condition that hides rows of a scan by their position: deleted rows, and rows that a merge would drop.
// DuckDB copies a constant for each chunk of 2,048 rows, so one large bitmap would cost more than the scan. The bitmaps
// are cut into pieces instead, under a tree of CASEs that leads each chunk to its own piece.
import {
  BoundedCache,
  mapConcurrently,
  type PlannedFile,
  readDeletions,
  required,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { type Bitmap, bitmapBytes, markRows } from './bitmap.js';
import { maskFunctionSql } from './mask-function.js';
import { FILE_INDEX, perFile } from './per-file.js';

const PIECE_BYTES = 32 << 10;
/** A piece of up to this size is parsed faster than the mask function is called. */
const INLINE_BYTES = 2 << 10;

export interface MaskUse {
  /** Whether the query will run on an instance that has the mask function. */
  readonly hasMaskFunction?: boolean;
  /** A power of two. */
  readonly pieceBytes?: number;
}

export interface MaskedFile extends PlannedFile {
  /** Rows to leave out, besides those of the file's deletion vector. */
  readonly hidden?: Bitmap;
}

/** Bitmaps of consecutive files, or a part of one file's that begins at `firstRow`. */
interface Piece {
  readonly firstFile: number;
  readonly firstRow: number;
  readonly parts: Bitmap[];
}

const deletionBitmaps = new BoundedCache<Bitmap>(64 << 20, (bitmap) => bitmap.length + 300);

/** Whether a bitmap hides some of the file's rows. */
export function isMasked({ deletions, hidden }: MaskedFile): boolean {
  return deletions !== undefined || hidden !== undefined;
}

/** All the rows of the file that a scan leaves out. Undefined if there are none. */
export async function hiddenRowsOf(table: Table, { deletions, hidden, file }: MaskedFile): Promise<Bitmap | undefined> {
  if (!deletions) return hidden;
  const deleted = await deletionBitmaps.load(`${table.paths.indexFile(deletions.index)}\n${file.fileName}`, async () =>
    markRows(new Uint8Array(bitmapBytes(file.rowCount)), await readDeletions(table, deletions, file.rowCount)),
  );
  return hidden ? hidden.map((byte, i) => byte | (deleted[i] as number)) : deleted;
}

function piecesOf(bitmaps: readonly Bitmap[], pieceBytes: number): Piece[] {
  const pieces: Piece[] = [];
  let room = -1;
  for (const [firstFile, bitmap] of bitmaps.entries()) {
    if (bitmap.length <= room) {
      required(pieces.at(-1)).parts.push(bitmap);
      room -= bitmap.length;
      continue;
    }
    for (let start = 0; start === 0 || start < bitmap.length; start += pieceBytes)
      pieces.push({ firstFile, firstRow: start * 8, parts: [bitmap.subarray(start, start + pieceBytes)] });
    room = pieceBytes - bitmap.length;
  }
  return pieces;
}

function pieceSql(
  { firstFile, firstRow, parts }: Piece,
  { hasMaskFunction, pieceBytes = PIECE_BYTES }: MaskUse,
): string {
  const bytes = Buffer.concat(parts);
  if (bytes.equals(Buffer.alloc(bytes.length))) return 'true';
  let bitCount = 0;
  const starts = parts.map(({ length }) => {
    bitCount += length * 8;
    return bitCount - length * 8;
  });
  // A subtraction would cost more, as DuckDB checks each for overflow.
  const shift = parts.length > 1 ? ` + ${perFile(starts, firstFile)}` : firstRow > 0 ? ` & ${pieceBytes * 8 - 1}` : '';
  const called =
    hasMaskFunction && takesFastPath('mask-function', bytes.length > INLINE_BYTES) && maskFunctionSql(bytes);
  const blob = called || `from_base64('${bytes.toString('base64')}')`;
  return `get_bit(CAST(${blob} AS BIT), CAST(file_row_number${shift} AS INTEGER)) = 0`;
}

/** Chooses by file first, and then by row within one file. */
function treeSql(pieces: readonly Piece[], use: MaskUse): string {
  if (pieces.length === 1) return pieceSql(required(pieces[0]), use);
  const fileStarts = pieces.flatMap(({ firstRow }, i) => (i > 0 && firstRow === 0 ? [i] : []));
  const middle = fileStarts[fileStarts.length >> 1] ?? pieces.length >> 1;
  const { firstFile, firstRow } = required(pieces[middle]);
  const isBefore = firstRow === 0 ? `${FILE_INDEX} < ${firstFile}` : `file_row_number < ${firstRow}`;
  const [before, after] = [treeSql(pieces.slice(0, middle), use), treeSql(pieces.slice(middle), use)];
  return before === 'true' && after === 'true' ? 'true' : `CASE WHEN ${isBefore} THEN ${before} ELSE ${after} END`;
}

/** A condition, in a scan of exactly these masked files, that passes the rows which are neither deleted nor hidden. */
export async function notMasked(table: Table, files: readonly MaskedFile[], use: MaskUse): Promise<string> {
  const bitmaps = await mapConcurrently(files, async (file) => required(await hiddenRowsOf(table, file)));
  return treeSql(piecesOf(bitmaps, use.pieceBytes ?? PIECE_BYTES), use);
}
