import { KeyedMutex } from '../base/collection/keyed-mutex.js';
import { mapConcurrently } from '../base/collection/map-concurrently.js';
import { hasCode, LochanError } from '../base/error/lochan-error.js';
import { isSameSnapshot, type Snapshot } from '../metadata/snapshot/snapshot.js';
import { changedImmutableProperty } from '../schema/immutable-properties.js';
import { incompatibleChange } from '../schema/reread-changes.js';
import { withCommitLease } from '../table/locking/table-lock.js';
import type { Table } from '../table/table.js';
import type { CommitRequest } from './commit-request.js';
import { checkConflicts, conflictError } from './conflicts.js';
import { discardFiles, newFilesOf } from './discard-files.js';
import { draftSnapshot, type SnapshotDraft } from './draft-snapshot.js';
import { notifyMetastore } from './notify-metastore.js';
import { publishSnapshot } from './publish-snapshot.js';
import { backOff, SchemaConflict } from './retry.js';

const committers = new KeyedMutex();

async function assertFilesRemain(table: Table, paths: readonly string[]): Promise<void> {
  await mapConcurrently(paths, async (path) => {
    if (await table.storage.stat(path)) return;
    throw new LochanError(
      'file_not_found',
      `${path} was removed before its commit, by an orphan clean-up or a dropped table. Nothing was committed; write again.`,
    );
  });
}

/** Our files name the schema that they were written with, so its id must still mean that schema, and later ones must read them alike. */
async function assertSchemaRemains(table: Table, { schemaId, commitKind }: Snapshot): Promise<void> {
  const current = await table.openBranch(table.branch);
  const { schema } = table;
  const stored = current.schema.id >= Math.max(schema.id, schemaId) ? await current.schemas.get(schema.id) : undefined;
  const isIntact = stored?.timeMillis === schema.timeMillis;
  if (isIntact && current.schema.id === schema.id) return;
  if (isIntact && !changedImmutableProperty(schema, current.schema)) {
    const change = incompatibleChange(schema, current.schema);
    if (change === undefined) return;
    const conflict = conflictError(table, `an ALTER TABLE changed ${change}`);
    // A compaction opens the table anew for each attempt.
    throw commitKind === 'COMPACT' ? conflict : new SchemaConflict(conflict.code, conflict.message);
  }
  throw new LochanError(
    'wrong_state',
    `${table.displayName} was defined anew during the write. Nothing was committed; write again.`,
  );
}

/** Drafts and publishes the snapshot after `parent`. Undefined if another writer took its id. */
async function tryCommit(
  table: Table,
  request: CommitRequest,
  parent: Snapshot | undefined,
): Promise<SnapshotDraft | undefined> {
  const draft = await draftSnapshot(table, request, parent).catch(async (error) => {
    // The parent's manifests go when it expires, which only a snapshot with a successor does.
    if (!hasCode(error, 'file_not_found') || isSameSnapshot(parent, await table.snapshots.latest())) throw error;
  });
  if (!draft) return undefined;
  const ownFiles = draft.ownFiles.map((fileName) => table.manifests.path(fileName));
  const statistics = request.statistics === undefined ? [] : [table.paths.statisticsFile(request.statistics)];
  let isPublished = false;
  try {
    await request.filesSynced;
    await withCommitLease(table.location, async (lease) => {
      await Promise.all([
        assertSchemaRemains(table, draft.snapshot),
        assertFilesRemain(table, [...newFilesOf(table, request.changes), ...ownFiles, ...statistics]),
      ]);
      await table.withLock(async () => {
        await lease.confirm();
        isPublished = await publishSnapshot(table, draft.snapshot, parent);
      });
    });
  } catch (error) {
    // A lock that could not be given back times out by itself, and does not undo the commit.
    if (isPublished) return draft;
    if (!hasCode(error, 'commit_unknown')) await discardFiles(table, ownFiles);
    throw error;
  }
  if (isPublished) return draft;
  await discardFiles(table, ownFiles);
  return undefined;
}

/**
 * Publishes the changes as the next snapshot, durably, or fails with `conflict` if a commit made since their base
 * invalidates them. After any failure but `commit_unknown` the caller may delete its new files.
 */
export async function commit(table: Table, request: CommitRequest): Promise<Snapshot> {
  table.assertWritable();
  const deadline = Date.now() + table.options.get('commit.timeout');
  return committers.run(table.branchRoot, async () => {
    let checked = request.base;
    for (let attempt = 0; ; attempt++) {
      const latest = await table.snapshots.latest();
      await checkConflicts(table, request, checked, latest);
      checked = latest;
      const draft = await tryCommit(table, request, latest);
      if (draft) {
        await notifyMetastore(table, draft).catch((cause) => {
          throw new LochanError(
            'commit_unknown',
            `Snapshot ${draft.snapshot.id} of ${table.displayName} is committed, but the metastore did not take its partitions. Run CALL sys.repair.`,
            { cause },
          );
        });
        return draft.snapshot;
      }
      if (Date.now() > deadline) throw conflictError(table, 'other writers came first until commit.timeout had passed');
      await backOff(Math.min(attempt, 4));
    }
  });
}
