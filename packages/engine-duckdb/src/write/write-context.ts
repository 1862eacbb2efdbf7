import {
  bucketId,
  type FileEntry,
  groupBy,
  LochanError,
  liveFiles,
  type PartitionKey,
  scopeOfPartitions,
  type TableView,
} from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import type { FileWriter } from './file-writer.js';
import type { PartitionNumbers } from './partition-numbers.js';

/** What it takes to turn staged rows into files. */
export interface WriteContext {
  readonly workspace: Workspace;
  /** The state that the new files go on top of. */
  readonly view: TableView;
  readonly partitions: PartitionNumbers;
  readonly writer: FileWriter;
  /** Sequence numbers to leave free, so that writers who commit meanwhile still come before this one. */
  readonly sequenceGap: bigint;
  /** The row changes of the earlier operations of this write that deleted rows. */
  readonly earlierDeletes: readonly TempTable[];
}

export const NEW_DATA = { kind: 'data-file', level: 0, byCompaction: false } as const;
export const NEW_CHANGELOG = { ...NEW_DATA, kind: 'changelog-file' } as const;

/** The distinct partitions of the staged rows. */
export async function partitionsIn(
  { workspace, partitions, view }: Pick<WriteContext, 'workspace' | 'partitions' | 'view'>,
  staged: TempTable,
): Promise<PartitionKey[]> {
  if (staged.rowCount === 0) return [];
  if (view.table.partitioning.fields.length === 0) return [partitions.keyOf(0)];
  return (await workspace.rows(`SELECT DISTINCT _part FROM ${staged.name}`)).map(([part]) =>
    partitions.keyOf(Number(part)),
  );
}

/** The live files of the written partitions. Fails if they were written with another bucket count. */
export async function existingFilesIn(
  { view }: WriteContext,
  written: readonly PartitionKey[],
): Promise<readonly FileEntry[]> {
  const { table } = view;
  const files = await liveFiles(view, scopeOfPartitions(table, written));
  const buckets = table.options.get('bucket');
  const other =
    table.shape.bucketMode === 'fixed' ? files.find(({ totalBuckets }) => totalBuckets !== buckets) : undefined;
  if (!other) return files;
  const place =
    table.partitioning.fields.length > 0 ? `The partition ${table.partitioning.describe(other.partition)} of ` : '';
  throw new LochanError(
    'wrong_state',
    `${place}${table.displayName} was written with ${other.totalBuckets} buckets, and bucket is now ${buckets}. Rewrite it with INSERT OVERWRITE first.`,
  );
}

/** The first sequence number above all those of the files. */
export function nextSequence(files: readonly FileEntry[]): bigint {
  return files.reduce((next, { file }) => (file.maxSequence >= next ? file.maxSequence + 1n : next), 0n);
}

/** Gives an append table's new files consecutive sequence ranges in each bucket, beginning at `startOf`. */
export function assignSequenceNumbers(files: readonly FileEntry[], startOf: (entry: FileEntry) => bigint): FileEntry[] {
  const next = new Map<string, bigint>();
  return files.map((entry) => {
    const minSequence = next.get(bucketId(entry)) ?? startOf(entry);
    const maxSequence = minSequence + BigInt(entry.file.rowCount) - 1n;
    next.set(bucketId(entry), maxSequence + 1n);
    return { ...entry, file: { ...entry.file, minSequence, maxSequence } };
  });
}

/** Gives an append table's new files sequence numbers, after those of the existing files of their buckets. */
export function numberAppended(files: readonly FileEntry[], existing: readonly FileEntry[]): FileEntry[] {
  const byBucket = groupBy(existing, bucketId);
  return assignSequenceNumbers(files, (entry) => nextSequence(byBucket.get(bucketId(entry)) ?? []));
}

/** SQL for a staged row's bucket from its _hash; 0 unless the table has a fixed bucket count. */
export function fixedBucketSql({ view: { table } }: WriteContext): string {
  return table.shape.bucketMode === 'fixed' ? `abs(_hash % ${table.options.get('bucket')})` : '0';
}
