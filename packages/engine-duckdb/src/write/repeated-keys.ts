import { type Table, takesFastPath } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { keyTerms } from '../merge-engines/row-columns.js';
import { quoteText } from '../sql-text/quote.js';

/** Up to this, merging rows that need no merge costs less than finding that out. */
const FEW_ROWS = 2048;
const MAX_HASHES = 32_000_000;
const MAX_REPEATS = 200_000;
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

/** Collects the bucket hashes of staged rows. Only rows whose hash repeats can have a duplicate key. */
export class RepeatedHashes {
  readonly #chunks: Int32Array[] = [];
  #count = 0;

  /** Keeps the array itself. */
  add(hashes: Int32Array): void {
    this.#count += hashes.length;
    if (this.#count <= MAX_HASHES) this.#chunks.push(hashes);
    else this.#chunks.length = 0;
  }

  /** The hashes that came more than once. Undefined if the rows were not hashed, or were too many to keep track of. */
  list(): number[] | undefined {
    if (this.#chunks.length === 0) return undefined;
    const seen = new Int32Array(1 << (LOW_BITS - 5));
    const repeats = new Set<number>();
    for (const group of byHighestByte(this.#chunks, this.#count)) {
      addRepeats(group, seen, repeats);
      if (repeats.size > MAX_REPEATS) return undefined;
    }
    return [...repeats];
  }
}

/** Rows in the engine's columns, with _kind, _part and _hash. */
export interface StagedRows extends TempTable {
  readonly hashes: RepeatedHashes;
}

/** False only if no two staged rows have the same key. */
export async function mayRepeatKeys(workspace: Workspace, table: Table, staged: StagedRows): Promise<boolean> {
  if (!takesFastPath('distinct-keys')) return true;
  if (staged.rowCount <= 1) return false;
  const suspects = staged.hashes.list();
  if (suspects?.length === 0) return false;
  if (!takesFastPath('probe-repeated-keys', staged.rowCount > FEW_ROWS)) return true;
  const where = suspects ? `WHERE _hash IN (SELECT unnest(CAST(${quoteText(`[${suspects}]`)} AS INTEGER[])))` : '';
  return workspace.hasRows(
    `SELECT 1 FROM ${staged.name} ${where} GROUP BY _part, ${keyTerms(table).join(', ')} HAVING count(*) > 1`,
  );
}
