import {
  BucketAssigner,
  combineChanges,
  type FileChanges,
  liveIndexes,
  mapConcurrently,
  type PartitionKey,
} from '@lochan/core/internal';
import { vectorWords, withCallbacks } from '../connection/row-callbacks.js';
import type { TempTable } from '../connection/workspace.js';
import type { WriteContext } from './write-context.js';

/** SQL for a staged row's bucket. */
export interface BucketSql {
  readonly sql: string;
  /** How many buckets of a partition it can give, if it is cheap enough to be evaluated once for each. */
  readonly cheapCount?: number;
}

/**
 * Assigns buckets from the hash index, calls `write` with their SQL, and adds the changed index files to its result.
 */
export async function withDynamicBuckets(
  { view, partitions, workspace }: WriteContext,
  staged: TempTable,
  written: readonly PartitionKey[],
  write: (bucket: BucketSql) => Promise<Partial<FileChanges>>,
): Promise<FileChanges> {
  const indexes = await liveIndexes(view);
  const byPart: BucketAssigner[] = [];
  const assigners = await mapConcurrently(written, async (partition) => {
    const assigner = await BucketAssigner.load(view.table, partition, indexes);
    byPart[partitions.numberOf(partition)] = assigner;
    return assigner;
  });
  const files = await withCallbacks(async (expose) => {
    const assign = expose((chunk, buckets) => {
      const [parts, hashes] = [vectorWords(chunk, 1, 4), vectorWords(chunk, 2, 4)];
      for (let row = 0; row < buckets.length; row++) {
        buckets[row] = (byPart[parts[row] as number] as BucketAssigner).assign(hashes[row] as number);
      }
    })(['_part', '_hash']);
    if (!assigners.every((assigner) => assigner.fitsInFirstBucket(staged.rowCount))) return write({ sql: assign });
    await workspace.rows(`SELECT max(${assign}) FROM ${staged.name}`);
    return write({ sql: '0', cheapCount: 1 });
  });
  return combineChanges([files, ...(await mapConcurrently(assigners, (assigner) => assigner.finish()))]);
}
