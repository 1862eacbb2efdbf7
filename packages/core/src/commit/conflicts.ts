// Commits are optimistic. A write is prepared on a base snapshot without a lock; before it is published, each snapshot
// committed since is checked against the rules in this file. If none applies, it goes on top of the latest snapshot.
//
// For example, an UPDATE reads partition A at snapshot 7, and another writer commits snapshot 8. If 8 only inserted
// into partition B, the UPDATE becomes snapshot 9. If 8 changed rows of A, it fails with `conflict` and must run again,
// unless the engine finds that 8 wrote none of its keys (`filesAddedSince`) and prepares it again on top of 8.

import { groupBy } from '../base/collection/group-by.js';
import { hasCode, LochanError } from '../base/error/lochan-error.js';
import {
  bucketId,
  DELETION_INDEX,
  entryId,
  type FileEntry,
  HASH_INDEX,
  type IndexEntry,
} from '../metadata/manifest/entries.js';
import { isSameSnapshot, type Snapshot } from '../metadata/snapshot/snapshot.js';
import { deltaOf, type SnapshotDelta } from '../scan/change-files.js';
import { overlappingFiles } from '../scan/key-ranges.js';
import { withoutIndexes } from '../table/file-changes.js';
import { holdsLingeringDeletes } from '../table/lingering-deletes.js';
import type { Table } from '../table/table.js';
import type { CommitRequest } from './commit-request.js';

/** What another writer committed after the snapshot that this commit was prepared on. */
interface ConcurrentCommit extends SnapshotDelta {
  readonly snapshot: Snapshot;
  readonly changedIndexes: readonly IndexEntry[];
}

/** The retryable `conflict` error, with the reason in its message. */
export function conflictError(table: Table, reason: string): LochanError {
  return new LochanError(
    'conflict',
    `The write to ${table.displayName} met another one: ${reason}. Nothing was committed; run it again.`,
  );
}

function changedRowsRead(_table: Table, { reads }: CommitRequest, rival: ConcurrentCommit): boolean {
  if (!reads || rival.snapshot.commitKind === 'COMPACT') return false;
  return [...rival.added, ...rival.removed, ...rival.changedIndexes].some(({ partition }) => reads(partition));
}

function removedSameFiles(_table: Table, { changes }: CommitRequest, rival: ConcurrentCommit): boolean {
  const gone = new Set(rival.removed.map(entryId));
  const goneNames = new Set(rival.removed.map(({ file }) => file.fileName));
  const marked = changes.addedIndexes.flatMap((index) => index.deletionRanges ?? []);
  return (
    changes.removed.some((entry) => gone.has(entryId(entry))) || marked.some(({ dataFile }) => goneNames.has(dataFile))
  );
}

function changedSameVectors(_table: Table, { changes }: CommitRequest, rival: ConcurrentCommit): boolean {
  const isVectors = (index: IndexEntry) => index.indexType === DELETION_INDEX;
  const ownIndexes = [...changes.addedIndexes, ...changes.removedIndexes].filter(isVectors);
  const buckets = new Set([...changes.removed, ...ownIndexes].map(bucketId));
  return rival.changedIndexes.some((index) => isVectors(index) && buckets.has(bucketId(index)));
}

/** Buckets were assigned from the hash index, so a concurrent change to it could put one key in two buckets. */
function changedBucketIndex(
  table: Table,
  { kind, changes, replaces }: CommitRequest,
  rival: ConcurrentCommit,
): boolean {
  if (kind === 'COMPACT' || table.shape.bucketMode !== 'dynamic') return false;
  const relying = rival.snapshot.commitKind === 'OVERWRITE' ? changes.added : [];
  const extended = changes.addedIndexes.filter((index) => index.indexType === HASH_INDEX);
  const partitions = new Set([...relying, ...extended].map(({ partition }) => partition));
  return rival.changedIndexes.some(
    ({ indexType, partition }) => indexType === HASH_INDEX && partitions.has(partition) && !replaces?.(partition),
  );
}

/** A later commit must win each key, so its sequence numbers must pass those of every file that may share one. */
function hasSequenceOverlap(
  table: Table,
  { kind, changes, replaces }: CommitRequest,
  rival: ConcurrentCommit,
): boolean {
  if (kind === 'COMPACT' || !table.shape.isKeyed) return false;
  const theirs = groupBy(rival.added, bucketId);
  return changes.added.some((entry) => {
    const notOlder = (theirs.get(bucketId(entry)) ?? []).filter(
      (other) => other.file.maxSequence >= entry.file.minSequence || holdsLingeringDeletes(other),
    );
    return !replaces?.(entry.partition) && overlappingFiles(table, notOlder, [entry]).length > 0;
  });
}

function compactedSameBuckets(table: Table, { kind, changes }: CommitRequest, rival: ConcurrentCommit): boolean {
  if (kind !== 'COMPACT' || !table.shape.isKeyed) return false;
  const buckets = new Set(changes.removed.map(bucketId));
  return [...rival.removed, ...rival.added.filter(({ file }) => file.level > 0)].some((entry) =>
    buckets.has(bucketId(entry)),
  );
}

function changedBucketCount(_table: Table, { changes, replaces }: CommitRequest, rival: ConcurrentCommit): boolean {
  const counts = new Map(changes.added.map((entry) => [entry.partition, entry.totalBuckets]));
  return rival.added.some(({ partition, totalBuckets }) => {
    const own = counts.get(partition) ?? -1;
    return own > 0 && totalBuckets > 0 && own !== totalBuckets && !replaces?.(partition);
  });
}

const RULES = [
  [changedRowsRead, 'changed rows that it had read'],
  [removedSameFiles, 'replaced files that it changes'],
  [changedSameVectors, 'deleted rows from files that it changes'],
  [changedBucketIndex, 'gave keys their buckets'],
  [hasSequenceOverlap, 'wrote to the same range of keys'],
  [compactedSameBuckets, 'compacted the same bucket'],
  [changedBucketCount, 'wrote with another number of buckets'],
] as const;

async function readConcurrentCommit(
  table: Table,
  snapshot: Snapshot,
  parent: Snapshot | undefined,
): Promise<ConcurrentCommit> {
  const delta = await deltaOf(table, snapshot);
  if (snapshot.indexManifest === parent?.indexManifest) return { ...delta, snapshot, changedIndexes: [] };
  const [before, after] = await Promise.all([table.manifests.indexesOf(parent), table.manifests.indexesOf(snapshot)]);
  return { ...delta, snapshot, changedIndexes: [...withoutIndexes(before, after), ...withoutIndexes(after, before)] };
}

/** Visits each commit after `base`, up to `latest`. Fails with `conflict` if one of them, or `base`, is gone. */
async function visitConcurrentCommits(
  table: Table,
  base: Snapshot | undefined,
  latest: Snapshot | undefined,
  visit: (rival: ConcurrentCommit) => void,
): Promise<void> {
  if (isSameSnapshot(base, latest)) return;
  const lostHistory = () => conflictError(table, 'the snapshot that it started from has expired or was rolled back');
  if (!latest || (base && !isSameSnapshot(base, await table.snapshots.find(base.id)))) throw lostHistory();
  try {
    for (let parent = base; (parent?.id ?? 0) < latest.id; ) {
      const rival = await readConcurrentCommit(table, await table.snapshots.get((parent?.id ?? 0) + 1), parent);
      visit(rival);
      parent = rival.snapshot;
    }
  } catch (error) {
    throw hasCode(error, 'snapshot_expired', 'snapshot_not_found', 'file_not_found') ? lostHistory() : error;
  }
}

/** Fails with `conflict` unless the request, valid on `checked`, is still valid on `latest`. */
export function checkConflicts(
  table: Table,
  request: CommitRequest,
  checked: Snapshot | undefined,
  latest: Snapshot | undefined,
): Promise<void> {
  return visitConcurrentCommits(table, checked, latest, (rival) => {
    const broken = RULES.find(([conflicts]) => conflicts(table, request, rival));
    if (broken) throw conflictError(table, `snapshot ${rival.snapshot.id} ${broken[1]}`);
  });
}

/** The files that hold every row written after `base`. Fails with `conflict` if a commit changed rows in another way. */
export async function filesAddedSince(
  table: Table,
  base: Snapshot | undefined,
  latest: Snapshot | undefined,
): Promise<FileEntry[]> {
  const files: FileEntry[][] = [];
  await visitConcurrentCommits(table, base, latest, ({ snapshot, added, removed, changedIndexes }) => {
    if (snapshot.commitKind === 'COMPACT') return;
    if (removed.length > 0 || changedIndexes.some(({ indexType }) => indexType === DELETION_INDEX))
      throw conflictError(table, `snapshot ${snapshot.id} changed rows that it had read`);
    files.push([...added]);
  });
  return files.flat();
}
