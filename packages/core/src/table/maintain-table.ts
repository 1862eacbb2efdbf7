import { type Maintenance, maintain } from './locking/table-lock.js';
import type { Table } from './table.js';

/** Takes the table's maintenance lock, reopens the branch and runs the action on it. */
export function maintainTable<T>(opened: Table, action: (table: Table, lock: Maintenance) => Promise<T>): Promise<T> {
  return maintain(opened.location, async (lock) => action(await opened.openBranch(opened.branch), lock));
}

/** Like `withMaintenanceLock`, but also blocks commits: Java's too, where the catalog has a lock. */
export function rewriteTable<T>(opened: Table, action: (table: Table, lock: Maintenance) => Promise<T>): Promise<T> {
  return maintain(opened.location, (lock) =>
    lock.withoutCommits(() => opened.withLock(async () => action(await opened.openBranch(opened.branch), lock))),
  );
}
