// Most writes repeat no key, and can skip the merge. Grouping millions of rows by key to learn that would spill to disk.
// So 32-bit hashes of the keys are searched for repeats in JavaScript, and only the rows with those hashes are grouped.
import { type Table, takesFastPath } from '@lochan/core/internal';
import { vectorWords } from '../connection/row-callbacks.js';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { keyTerms } from '../merge-engines/row-columns.js';
import { quoteText } from '../sql-text/quote.js';

/** Up to this, grouping all rows costs less than looking at their hashes first. */
const FEW_ROWS = 16_384;
/** More rows are searched in several passes, each over a share of the hashes. */
const HASHES_PER_PASS = 16_000_000;
const MAX_REPEATS_PER_PASS = 200_000;
/** The hashes that share their highest byte are told apart by a bitmap that fits the processor's cache. */
const LOW_BITS = 24;
const LOW_MASK = (1 << LOW_BITS) - 1;
const GROUP_COUNT = 1 << (32 - LOW_BITS);

/** Gives the hashes in groups of the same highest byte. */
function byHighestByte(chunks: readonly Int32Array[], count: number): Int32Array[] {
  const ends = new Int32Array(GROUP_COUNT + 1);
  for (const chunk of chunks) {
    for (let i = 0; i < chunk.length; i++) (ends[((chunk[i] as number) >>> LOW_BITS) + 1] as number)++;
  }
  for (let group = 0; group < GROUP_COUNT; group++) (ends[group + 1] as number) += ends[group] as number;
  const all = new Int32Array(count);
  const groups = Array.from({ length: GROUP_COUNT }, (_, group) => all.subarray(ends[group], ends[group + 1]));
  for (const chunk of chunks) {
    for (let i = 0; i < chunk.length; i++) {
      const hash = chunk[i] as number;
      all[(ends[hash >>> LOW_BITS] as number)++] = hash;
    }
  }
  return groups;
}

/** `seen` is all zeros before and after. */
function addRepeats(group: Int32Array, seen: Int32Array, repeats: Set<number>): void {
  for (let i = 0; i < group.length; i++) {
    const hash = group[i] as number;
    const word = (hash & LOW_MASK) >> 5;
    if ((seen[word] as number) & (1 << hash)) repeats.add(hash);
    (seen[word] as number) |= 1 << hash;
  }
  for (let i = 0; i < group.length; i++) seen[((group[i] as number) & LOW_MASK) >> 5] = 0;
}

/** The values that an INTEGER query gives more than once. Undefined if they are many. */
async function repeatedValues(workspace: Workspace, sql: string): Promise<number[] | undefined> {
  const result = await workspace.run(sql);
  const chunks = Array.from({ length: result.chunkCount }, (_, i) => vectorWords(result.getChunk(i), 0, 4));
  const seen = new Int32Array(1 << (LOW_BITS - 5));
  const repeats = new Set<number>();
  for (const group of byHighestByte(chunks, result.rowCount)) {
    addRepeats(group, seen, repeats);
    if (repeats.size > MAX_REPEATS_PER_PASS) return undefined;
  }
  return [...repeats];
}

/** False only if no two of the staged rows, which have _part, have the same key. */
export async function mayRepeatKeys(workspace: Workspace, table: Table, staged: TempTable): Promise<boolean> {
  if (!takesFastPath('distinct-keys')) return true;
  if (staged.rowCount <= 1) return false;
  const key = ['_part', ...keyTerms(table)].join(', ');
  const repeatsWhere = (condition: string) =>
    workspace.hasRows(`SELECT 1 FROM ${staged.name} WHERE ${condition} GROUP BY ${key} HAVING count(*) > 1`);
  if (!takesFastPath('repeated-hashes', staged.rowCount > FEW_ROWS)) return repeatsWhere('true');
  const passes = Math.ceil(staged.rowCount / HASHES_PER_PASS);
  const hash = `CAST(CAST(hash(${key}) >> 32 AS BIGINT) - 2147483648 AS INTEGER)`;
  for (let pass = 0; pass < passes; pass++) {
    // The share goes by other bits than those compared, so that chance repeats stay rare however many rows there are.
    const inPass = passes === 1 ? 'true' : `hash(${key}) % ${passes} = ${pass}`;
    const suspects = await repeatedValues(workspace, `SELECT ${hash} FROM ${staged.name} WHERE ${inPass}`);
    if (!suspects) return true;
    const isSuspect = `${hash} IN (SELECT unnest(CAST(${quoteText(`[${suspects}]`)} AS INTEGER[])))`;
    if (suspects.length > 0 && (await repeatsWhere(`${inPass} AND ${isSuspect}`))) return true;
  }
  return false;
}
