import { LochanError, messageOf } from '../base/error/lochan-error.js';
import { encodeSnapshot, isSameSnapshot, type Snapshot } from '../metadata/snapshot/snapshot.js';
import type { Table } from '../table/table.js';
import { isInHistory } from './snapshot-lineage.js';

function unknownOutcome(table: Table, snapshot: Snapshot, reason: string, cause?: unknown): LochanError {
  return new LochanError(
    'commit_unknown',
    `Snapshot ${snapshot.id} of ${table.displayName} may or may not have been committed: ${reason} Look at the table before you write again.`,
    { cause },
  );
}

/**
 * Creates the snapshot file; false if another writer's is there. After an error or a refusal it reads the file back,
 * since the storage client may have created it and lost the reply.
 */
async function createOrRecognize(table: Table, snapshot: Snapshot): Promise<boolean> {
  const { snapshots, storage } = table;
  let failure: unknown;
  try {
    if (await snapshots.create(snapshot)) return true;
  } catch (error) {
    failure = error;
  }
  try {
    const found = await snapshots.find(snapshot.id);
    if (isSameSnapshot(found, snapshot)) {
      await storage.write(snapshots.path(snapshot.id), encodeSnapshot(snapshot));
      return true;
    }
    if (found || failure === undefined) return false;
  } catch (error) {
    failure ??= error;
  }
  throw unknownOutcome(table, snapshot, messageOf(failure), failure);
}

/**
 * Publishes the snapshot by create-if-absent: the commit point. False if `parent` is no longer the latest. After
 * `commit_unknown`, none of the snapshot's files may be deleted.
 */
export async function publishSnapshot(
  table: Table,
  snapshot: Snapshot,
  parent: Snapshot | undefined,
): Promise<boolean> {
  const { snapshots } = table;
  // Expiry and rollback free ids, so a free id alone does not show that the parent is still the latest.
  if (!isSameSnapshot(await snapshots.latest(), parent) || !(await createOrRecognize(table, snapshot))) return false;
  try {
    if (!(await isInHistory(table, snapshot, parent))) {
      await table.storage.delete(snapshots.path(snapshot.id));
      return false;
    }
  } catch (error) {
    throw unknownOutcome(table, snapshot, messageOf(error), error);
  }
  if (!parent) await snapshots.writeHint('EARLIEST', snapshot.id);
  await snapshots.writeHint('LATEST', snapshot.id);
  return true;
}
