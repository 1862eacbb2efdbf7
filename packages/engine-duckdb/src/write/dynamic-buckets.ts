import {
  allFinished,
  BucketAssigner,
  combineChanges,
  discardFiles,
  type FileChanges,
  liveIndexes,
  mapConcurrently,
  newFilesOf,
  type PartitionKey,
  type Table,
} from '@lochan/core/internal';
import { type RowCallback, vectorWords } from '../connection/row-callbacks.js';
import type { WriteContext } from './write-context.js';

/** Assigns the keys of one write to buckets, by the hash indexes of its partitions. */
export class DynamicBuckets {
  private constructor(
    private readonly table: Table,
    /** By partition number. */
    private readonly assigners: readonly BucketAssigner[],
  ) {}

  static async load({ view, partitions }: WriteContext, written: readonly PartitionKey[]): Promise<DynamicBuckets> {
    const indexes = await liveIndexes(view);
    const assigners: BucketAssigner[] = [];
    await mapConcurrently(written, async (partition) => {
      assigners[partitions.numberOf(partition)] = await BucketAssigner.load(view.table, partition, indexes);
    });
    return new DynamicBuckets(view.table, assigners);
  }

  assign(part: number, hash: number): number {
    return (this.assigners[part] as BucketAssigner).assign(hash);
  }

  /** Takes rowid, _part and _hash of a temporary table. It searches the index only once for each row. */
  callback(rowCount: number): RowCallback {
    const [only, another] = Object.values(this.assigners);
    if (!another) only?.expect(rowCount);
    const known = new Int32Array(rowCount).fill(-1);
    return (chunk, buckets) => {
      const [ids, parts, hashes] = [vectorWords(chunk, 1, 8), vectorWords(chunk, 2, 4), vectorWords(chunk, 3, 4)];
      for (let row = 0; row < buckets.length; row++) {
        const id = (ids[2 * row] as number) >>> 0;
        if (known[id] === -1) known[id] = this.assign(parts[row] as number, hashes[row] as number);
        buckets[row] = known[id] as number;
      }
    };
  }

  /** Once every key is assigned: writes the changed index files beside the data files that `write` makes. */
  async withIndexFiles(write: () => Promise<Partial<FileChanges>>): Promise<FileChanges> {
    const indexes: Partial<FileChanges>[] = [];
    const writeIndexes = () =>
      mapConcurrently(Object.values(this.assigners), async (assigner) => indexes.push(await assigner.finish()));
    try {
      const [, files] = await allFinished([writeIndexes(), write()]);
      return combineChanges([files, ...indexes]);
    } catch (error) {
      await discardFiles(this.table, newFilesOf(this.table, combineChanges(indexes)));
      throw error;
    }
  }
}
