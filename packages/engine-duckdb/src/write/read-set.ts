// A read set is a predicate that passes every stored row on which a change depends: for `UPDATE t SET n = n + 1 WHERE
// k = 7 AND n < 9` it is `k = 7`. Another write outdates the change only if it writes a row that passes too.
import {
  arrangeFiles,
  conflictError,
  filesAddedSince,
  isFineTimestamp,
  isFloating,
  mayMatch,
  type Predicate,
  planFiles,
  plannedFiles,
  rangeOfValue,
  restrictPredicate,
  type Snapshot,
  type Table,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { pinCache } from '../files/local-cache.js';
import { predicateSql } from '../read/predicate-sql.js';
import { scanFiles } from '../read/scan-files.js';
import type { HeldRow } from './held-rows.js';

/**
 * The read set of a statement with this filter. In a table with a key it speaks only of the key, which all versions of a
 * row share. Columns whose values a query compares otherwise than they are stored are left out.
 */
export function readSetOf({ shape, schema }: Table, filter: Predicate): Predicate {
  const fields = (shape.isKeyed ? shape.primaryKeyFields : schema.fields).filter(
    ({ type }) => !isFloating(type) && !isFineTimestamp(type),
  );
  return restrictPredicate(filter, (fieldId) => fields.some(({ id }) => id === fieldId));
}

/** Whether a row may match the predicate that a statement read by. False only if it certainly does not. */
export function mayPass({ schema }: Table, readSet: Predicate, row: HeldRow): boolean {
  return mayMatch(readSet, (fieldId) => rangeOfValue(row[schema.fields.findIndex(({ id }) => id === fieldId)] ?? null));
}

/** Fails with `conflict` if a commit after `base` wrote a key of the read set. Gives the snapshot up to which none did. */
export async function latestWithKeysUnchanged(
  workspace: Workspace,
  table: Table,
  base: Snapshot | undefined,
  readSet: Predicate,
): Promise<Snapshot | undefined> {
  const latest = await table.snapshots.latest();
  const added = await planFiles(table, await filesAddedSince(table, base, latest));
  const files = plannedFiles(arrangeFiles(table, added, readSet));
  if (files.length === 0) return latest;
  const release = pinCache();
  try {
    const rows = `FROM (${await scanFiles(table, files)}) WHERE ${predicateSql(table, readSet)}`;
    if (await workspace.hasRows(rows)) throw conflictError(table, 'a later snapshot changed rows that it had read');
    return latest;
  } finally {
    release();
  }
}
