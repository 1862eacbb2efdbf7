import { writeFile } from 'node:fs/promises';
import { mapConcurrently, type PlannedFile, readDeletions, type Table } from '@lochan/core/internal';
import { cachedFile } from '../files/local-cache.js';
import { quoteReadPath } from '../sql-text/quote.js';
import { MASK_EXTENSION, maskFunctionSql } from './mask-function.js';
import { perFile } from './per-file.js';

/** DuckDB addresses a bit with an INTEGER. */
export const MAX_MASKED_ROWS = 2 ** 30;
/** A mask in the query's text is tested faster than one that is joined from a file, but must be parsed. */
const MAX_INLINE_BYTES = { beforeJoin: 4 << 20, beforeFunction: 32 << 10 };

export interface MaskUse {
  /** Whether the query will run on an instance that has the mask function. */
  readonly hasMaskFunction?: boolean;
  readonly maxInlineBytes?: number;
}

export interface MaskedFile extends PlannedFile {
  /** One bit a row, set where another file has the key's later row. `key` names what the mask was made from. */
  readonly superseded?: { readonly key: string; readonly mask: Uint8Array };
}

/** Whether a bitmap hides some of the file's rows: deleted ones, or ones replaced by a later row of their key. */
export function isMasked({ deletions, superseded }: MaskedFile): boolean {
  return deletions !== undefined || superseded !== undefined;
}

/** Sets bits in the order of DuckDB's BIT type: the first row is the highest bit of the first byte. */
export function markRows(mask: Uint8Array, positions: Iterable<number>): Uint8Array {
  for (const position of positions) mask[position >>> 3] = (mask[position >>> 3] as number) | (0x80 >> (position & 7));
  return mask;
}

/** A condition, in a scan of exactly these files, that passes the rows which are neither deleted nor superseded. */
export async function notMasked(
  table: Table,
  files: readonly MaskedFile[],
  { hasMaskFunction, maxInlineBytes = MAX_INLINE_BYTES[hasMaskFunction ? 'beforeFunction' : 'beforeJoin'] }: MaskUse,
): Promise<string> {
  let byteCount = 0;
  const starts = files.map(({ file }) => {
    const start = byteCount;
    byteCount += Math.ceil(file.rowCount / 8);
    return start;
  });
  async function build(): Promise<Buffer> {
    const mask = Buffer.alloc(byteCount);
    await mapConcurrently(files, async ({ deletions, superseded, file }, i) => {
      const own = mask.subarray(starts[i]);
      if (superseded) own.set(superseded.mask);
      if (deletions) markRows(own, await readDeletions(table, deletions, file.rowCount));
    });
    return mask;
  }
  async function stored(): Promise<string> {
    const sources = files.map(({ deletions, superseded, file }) => [
      deletions?.index.fileName,
      superseded?.key,
      file.fileName,
    ]);
    const path = await cachedFile(JSON.stringify([table.paths.root, sources]), MASK_EXTENSION, async (target) =>
      writeFile(target, await build()),
    );
    if (hasMaskFunction) return `CAST(${maskFunctionSql(path)} AS BIT)`;
    return `(SELECT CAST(content AS BIT) FROM read_blob(${quoteReadPath(path)}))`;
  }
  const mask =
    byteCount <= maxInlineBytes ? `CAST(from_base64('${(await build()).toString('base64')}') AS BIT)` : await stored();
  return `get_bit(${mask}, CAST(${perFile(starts.map((start) => start * 8))} + file_row_number AS INTEGER)) = 0`;
}
