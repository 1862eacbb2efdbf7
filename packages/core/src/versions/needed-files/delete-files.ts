import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import type { Table } from '../../table/table.js';
import type { Paths } from './snapshot-files.js';

/** Deletes the files, checking before each that the maintenance lock is still held. */
export async function deleteFiles({ storage }: Table, lock: MaintenanceLock, paths: Paths): Promise<void> {
  await mapConcurrently(paths, async (path) => {
    await lock.confirm();
    await storage.delete(path);
  });
}
