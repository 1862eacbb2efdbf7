import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DuckDBDataChunk } from '@duckdb/node-api';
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
import type { TempTable, Workspace } from '../connection/workspace.js';
import type { BucketCount } from './write-buckets.js';
import type { WriteContext } from './write-context.js';

const ROWS_PER_QUERY = 4_000_000;
/** After so many, other work in the process gets its turn. */
const CHUNKS_PER_TURN = 64;

interface AssignedRows {
  readonly buckets: readonly BucketCount[];
  /** Takes a row's rowid, and gives its bucket. */
  readonly callback: RowCallback;
}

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

  /** Assigns each row of a temporary table that has _part and _hash. */
  async assignStaged(workspace: Workspace, { name, rowCount }: TempTable): Promise<AssignedRows> {
    const [only, another] = Object.values(this.assigners);
    if (!another) only?.expect(rowCount);
    const byRow = new Int32Array(rowCount);
    const counts = this.assigners.map((): number[] => []);
    for (let first = 0; first < rowCount; first += ROWS_PER_QUERY) {
      const where = `rowid >= ${first} AND rowid < ${first + ROWS_PER_QUERY}`;
      const result = await workspace.run(`SELECT rowid, _part, _hash FROM ${name} WHERE ${where}`);
      for (let i = 0; i < result.chunkCount; i++) {
        this.#assignChunk(result.getChunk(i), byRow, counts);
        if (i % CHUNKS_PER_TURN === CHUNKS_PER_TURN - 1) await nextTurn();
      }
    }
    return {
      buckets: counts.flatMap((ofPart, part) => ofPart.flatMap((count, bucket) => ({ part, bucket, rowCount: count }))),
      callback(chunk, buckets) {
        const ids = vectorWords(chunk, 1, 8);
        for (let row = 0; row < buckets.length; row++) buckets[row] = byRow[(ids[2 * row] as number) >>> 0] as number;
      },
    };
  }

  #assignChunk(chunk: DuckDBDataChunk, byRow: Int32Array, counts: readonly number[][]): void {
    const [ids, parts, hashes] = [vectorWords(chunk, 0, 8), vectorWords(chunk, 1, 4), vectorWords(chunk, 2, 4)];
    if (parts[0] === parts.at(-1)) this.assigners[parts[0] as number]?.prefetch(hashes);
    for (let row = 0; row < parts.length; row++) {
      const part = parts[row] as number;
      const bucket = this.assign(part, hashes[row] as number);
      const ofPart = counts[part] as number[];
      ofPart[bucket] = (ofPart[bucket] ?? 0) + 1;
      byRow[(ids[2 * row] as number) >>> 0] = bucket;
    }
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
