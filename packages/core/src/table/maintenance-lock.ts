import { type MaintenanceLock, withFolderMaintenanceLock } from './locking/table-lock.js';
import type { Table } from './table.js';

/** Takes the table's maintenance lock, reopens the branch and runs the action on it. */
export function withMaintenanceLock<T>(
  opened: Table,
  action: (table: Table, lock: MaintenanceLock) => Promise<T>,
): Promise<T> {
  return withFolderMaintenanceLock(opened.location, async (lock) =>
    action(await opened.openBranch(opened.branch), lock),
  );
}

/** Like `withMaintenanceLock`, but also blocks commits: Java's too, where the catalog has a lock. */
export function withExclusiveLock<T>(
  opened: Table,
  action: (table: Table, lock: MaintenanceLock) => Promise<T>,
): Promise<T> {
  return withFolderMaintenanceLock(opened.location, (lock) =>
    lock.withoutCommits(() => opened.withLock(async () => action(await opened.openBranch(opened.branch), lock))),
  );
}
