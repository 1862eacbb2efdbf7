import {
  type CommitLabels,
  commit,
  conflictError,
  type FinishedWrite,
  hasCode,
  isEmptyChange,
  KeyedMutex,
  NO_CHANGES,
  type PartitionFilter,
  retryOnConflict,
} from '@lochan/core/internal';
import { EVERY_PARTITION, type Operation } from './operation.js';
import type { OperationFiles } from './operation-files.js';
import { asOverwrite } from './overwrite.js';
import { deletesLinger } from './purge-rows.js';

export interface OperationsCommit {
  readonly operations: readonly Operation[];
  readonly files: OperationFiles;
  /** The partitions whose rows the operations depend on. */
  readonly reads: readonly PartitionFilter[];
  readonly labels: CommitLabels;
}

/** Serializes this process's commits to each table, so that they do not conflict and rewrite their files. */
const commitMutex = new KeyedMutex();

function anyOf(filters: readonly PartitionFilter[]): PartitionFilter | undefined {
  return filters.length === 0 ? undefined : (partition) => filters.some((filter) => filter(partition));
}

async function commitOnBase(request: OperationsCommit, sequenceGap: bigint): Promise<FinishedWrite | undefined> {
  const { operations, files, labels } = request;
  const { table } = files;
  const changes = (await files.write(operations, { sequenceGap, isForCommit: true })).pending ?? NO_CHANGES;
  if (isEmptyChange(changes) && !labels.identity) return undefined;
  const replaces = anyOf(operations.flatMap((operation) => operation.replaces ?? []));
  const takesRowsOut =
    replaces || changes.removed.length > 0 || (!table.shape.isKeyed && changes.addedIndexes.length > 0);
  const reads = table.shape.bucketMode === 'cross-partition' ? EVERY_PARTITION : anyOf(request.reads);
  const kind = takesRowsOut ? 'OVERWRITE' : 'APPEND';
  const published = replaces ? asOverwrite(table, changes, replaces) : changes;
  const snapshot = await commit(table, {
    ...labels,
    kind,
    base: files.base,
    changes: published,
    filesSynced: files.synced,
    replaces,
    reads,
  });
  await files.releasePublished(published);
  const leftLingeringDeletes = operations.some(({ deletes }) => deletes) && deletesLinger(table);
  const purgedRows = table.shape.isKeyed && !replaces && changes.removed.length > 0;
  return { table, snapshot, added: changes.added, identity: labels.identity, leftLingeringDeletes, purgedRows };
}

async function commitOnLatest(request: OperationsCommit, attempt: number): Promise<FinishedWrite | undefined> {
  const { files } = request;
  const { table } = files;
  if (attempt > 0) await files.discardFrom(0);
  if (files.count === 0) files.base = await table.snapshots.latest();
  try {
    return await commitOnBase(request, attempt === 0 ? 0n : 1n << BigInt(Math.min(32, 20 + attempt)));
  } catch (error) {
    const wasOvertaken =
      hasCode(error, 'file_not_found') && files.base && !(await table.snapshots.exists(files.base.id));
    throw wasOvertaken ? conflictError(table, 'the snapshot that it started from has expired') : error;
  }
}

/**
 * Commits the operations as one snapshot; undefined if they change nothing. After a conflict, a write that read nothing
 * writes its files again and retries. Any other fails with `conflict`.
 */
export async function commitOperations(request: OperationsCommit): Promise<FinishedWrite | undefined> {
  const { table } = request.files;
  try {
    return await commitMutex.run(table.branchRoot, () =>
      request.reads.length === 0
        ? retryOnConflict(table, (attempt) => commitOnLatest(request, attempt))
        : commitOnBase(request, 0n),
    );
  } catch (error) {
    if (hasCode(error, 'commit_unknown')) request.files.abandon();
    throw error;
  }
}
