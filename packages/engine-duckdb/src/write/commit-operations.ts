import {
  ALWAYS,
  backOff,
  type CommitLabels,
  commit,
  conflictError,
  type FinishedWrite,
  hasCode,
  isEmptyChange,
  KeyedMutex,
  NO_CHANGES,
  type PartitionFilter,
  type Predicate,
  retryOnConflict,
  SchemaConflict,
  type WrittenFiles,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { EVERY_PARTITION, type Operation } from './operation.js';
import type { OperationFiles } from './operation-files.js';
import { asOverwrite } from './overwrite.js';
import { deletesLinger, unpurgedDeletes } from './purge-rows.js';
import { latestWithKeysUnchanged } from './read-set.js';

export interface PostCommitMaintenance {
  /** Compacts and expires after a commit. It gives notices, and does not fail: the commit stands. */
  afterCommit(write: FinishedWrite): Promise<string[]>;
  /** Runs the compaction that another writer's DELETE still lacks. */
  purgeDeletes(files: WrittenFiles): Promise<void>;
}

export interface OperationsCommit {
  readonly operations: readonly Operation[];
  readonly files: OperationFiles;
  /** The partitions whose rows the operations depend on. */
  readonly reads: readonly PartitionFilter[];
  /** The read sets of its changes, on which they depend too. */
  readonly readSets: readonly Predicate[];
  readonly labels: CommitLabels;
  readonly workspace: Workspace;
  readonly maintenance: PostCommitMaintenance;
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
  const kept = changes.added.filter(({ partition }) => !replaces?.(partition));
  const inTheWay = await unpurgedDeletes({ table, snapshot: files.base }, kept);
  if (inTheWay.length > 0) {
    await request.maintenance.purgeDeletes({ table, added: inTheWay });
    throw conflictError(table, 'a DELETE had yet to compact the rows that it deleted');
  }
  const takesRowsOut =
    replaces || changes.removed.length > 0 || (!table.shape.isKeyed && changes.addedIndexes.length > 0);
  const reads =
    table.shape.bucketMode === 'cross-partition' || request.readSets.length > 0
      ? EVERY_PARTITION
      : anyOf(request.reads);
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
  const sequenceGap = attempt === 0 ? 0n : 1n << BigInt(Math.min(32, 20 + attempt));
  return conflictIfOvertaken(files, () => commitOnBase(request, sequenceGap));
}

async function conflictIfOvertaken<T>(files: OperationFiles, work: () => Promise<T>): Promise<T> {
  const { table } = files;
  try {
    return await work();
  } catch (error) {
    const wasOvertaken =
      hasCode(error, 'file_not_found') && files.base && !(await table.snapshots.exists(files.base.id));
    throw wasOvertaken ? conflictError(table, 'the snapshot that it started from has expired') : error;
  }
}

/** Whether the write depends only on some keys of a table in which a key has one place. */
function readsOnlyKeys({ files: { table }, reads, readSets, operations }: OperationsCommit): boolean {
  if (!table.shape.isKeyed || table.shape.bucketMode === 'cross-partition' || reads.length > 0) return false;
  return !readSets.includes(ALWAYS) && !operations.some(({ replaces }) => replaces);
}

/** Moves the write on top of each commit that came first, as long as none of them wrote a key that it read. */
async function commitBesideOtherKeys(request: OperationsCommit): Promise<FinishedWrite | undefined> {
  const { files, workspace, readSets } = request;
  const { table } = files;
  const deadline = Date.now() + table.options.get('commit.timeout');
  for (let attempt = 0; ; attempt++) {
    try {
      return await conflictIfOvertaken(files, () => commitOnBase(request, 0n));
    } catch (error) {
      if (!hasCode(error, 'conflict') || error instanceof SchemaConflict || Date.now() > deadline) throw error;
    }
    if (attempt > 0) await backOff(attempt);
    const latest = await conflictIfOvertaken(files, () =>
      latestWithKeysUnchanged(workspace, table, files.base, { kind: 'or', operands: readSets }),
    );
    await files.discardFrom(0);
    files.base = latest;
  }
}

function commitWithRetries(request: OperationsCommit): Promise<FinishedWrite | undefined> {
  if (request.reads.length + request.readSets.length === 0)
    return retryOnConflict(request.files.table, (attempt) => commitOnLatest(request, attempt));
  return readsOnlyKeys(request) ? commitBesideOtherKeys(request) : commitOnBase(request, 0n);
}

/**
 * Commits the operations as one snapshot; undefined if they change nothing. After a conflict, a write that read nothing,
 * or only keys that are unchanged, writes its files again and retries. Any other fails with `conflict`.
 */
export async function commitOperations(request: OperationsCommit): Promise<FinishedWrite | undefined> {
  const { table } = request.files;
  try {
    return await commitMutex.run(table.branchRoot, () => commitWithRetries(request));
  } catch (error) {
    if (hasCode(error, 'commit_unknown')) request.files.abandon();
    throw error;
  }
}
