import { type Maintenance, maintain } from './locking/table-lock.js';
import type { Table } from './table.js';

/** Runs the action under the table's maintenance lock, on the branch as it is by then. */
export function maintainTable<T>(opened: Table, action: (table: Table, lock: Maintenance) => Promise<T>): Promise<T> {
  return maintain(opened.location, async (lock) => action(await opened.openBranch(opened.branch), lock));
}

/** Like `maintainTable`, with all commits held off as well: Java's too, where the catalog has a lock. */
export function rewriteTable<T>(opened: Table, action: (table: Table, lock: Maintenance) => Promise<T>): Promise<T> {
  return maintain(opened.location, (lock) =>
    lock.withoutCommits(() => opened.withLock(async () => action(await opened.openBranch(opened.branch), lock))),
  );
}
