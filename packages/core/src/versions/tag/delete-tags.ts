import { isSameSnapshot } from '../../metadata/snapshot/snapshot.js';
import type { Tag } from '../../metadata/snapshot/tag-store.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { deleteFiles } from '../needed-files/delete-files.js';
import { unneededFiles } from '../needed-files/needed-files.js';
import { dataPaths, emptyIfMissing, metadataPaths } from '../needed-files/snapshot-files.js';
import { expiryTimeOf } from './expiry-schedule.js';
import { markTagDeleted } from './success-file.js';

/** The tag goes first, so that a crash leaves orphans and never a tag without its files. */
export async function deleteTag(table: Table, lock: MaintenanceLock, tag: Tag): Promise<void> {
  await markTagDeleted(table, tag.name);
  await table.storage.delete(table.tags.path(tag.name));
  await deleteFilesOfTag(table, lock, tag);
}

/** Deletes the files that only a tag needed, once it is deleted or moved. */
export async function deleteFilesOfTag(table: Table, lock: MaintenanceLock, { snapshot }: Tag): Promise<void> {
  if (isSameSnapshot(snapshot, await table.snapshots.find(snapshot.id))) return;
  const paths = [
    ...(await emptyIfMissing(dataPaths(table, snapshot))),
    ...(await emptyIfMissing(metadataPaths(table, snapshot))),
  ];
  await deleteFiles(table, lock, await unneededFiles(table, paths, { lastId: snapshot.id, withData: true }));
}

/** Deletes the tags, and the files that only they needed. Deletes none if one is missing. */
export function deleteTags(opened: Table, names: readonly string[]): Promise<void> {
  return withMaintenanceLock(opened, async (table, lock) => {
    table.assertReadable();
    for (const tag of await Promise.all(names.map((name) => table.tags.get(name)))) await deleteTag(table, lock, tag);
  });
}

/** The tags whose time is up and, if a time is given, all that were made before it. */
async function findExpiredTags(table: Table, olderThanMillis?: number): Promise<Tag[]> {
  const expired: Tag[] = [];
  for (const tag of await table.tags.all()) {
    const isDue = expiryTimeOf(tag) <= Date.now();
    const isOld = async (limit: number) =>
      (tag.createdMillis ?? (await table.storage.stat(table.tags.path(tag.name)))?.modifiedMillis ?? limit) < limit;
    if (isDue || (olderThanMillis !== undefined && (await isOld(olderThanMillis)))) expired.push(tag);
  }
  return expired;
}

/** Deletes the tags that `findExpiredTags` finds, and returns their names. */
export function expireTags(opened: Table, olderThanMillis?: number): Promise<string[]> {
  return withMaintenanceLock(opened, async (table, lock) => {
    table.assertReadable();
    const expired = await findExpiredTags(table, olderThanMillis);
    for (const tag of expired) await deleteTag(table, lock, tag);
    return expired.map(({ name }) => name);
  });
}
