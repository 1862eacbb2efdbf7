import type { DuckDBConnection } from '@duckdb/node-api';
import { listedValues, type Predicate, type Table, type TableView } from '@lochan/core/internal';
import { Workspace } from '../connection/workspace.js';
import type { PostCommitMaintenance } from '../write/commit-operations.js';
import { canHoldRows, fetchRows, type HeldRow, MAX_HELD_ROWS } from '../write/held-rows.js';
import { readSetOf } from '../write/read-set.js';
import { CHANGE_COLUMNS, changedRows } from '../write/row-changes.js';
import { checkedInputSql } from '../write/stage-rows.js';

/** Where a statement of a round runs. */
export interface WriteSite {
  readonly maintenance: PostCommitMaintenance;
  readonly connection: DuckDBConnection;
  /** Equal for connections on which a query means the same, as it does not in two time zones. */
  readonly settings: string;
  readonly head: TableView;
}

export type HeldContent =
  /** Tuples of a VALUES list, with a constant for each column that has its arriving type and is sure to fit. */
  | { readonly kind: 'constants'; readonly rows: readonly string[] }
  | { readonly kind: 'inserts'; readonly rows: readonly HeldRow[] }
  /** The rows have the CHANGE_COLUMNS, and depend only on stored rows that pass `readSet`. */
  | { readonly kind: 'changes'; readonly rows: readonly HeldRow[]; readonly readSet: Predicate };

/** All that one small statement writes, in memory. */
export type HeldWrite = WriteSite & HeldContent;

/** Whether the predicate lists the values of a column, and so may well pass few rows. */
export function isLookup({ schema }: Table, predicate: Predicate): boolean {
  return schema.fields.some(({ id }) => listedValues(predicate, id) !== undefined);
}

/** Checks the rows of an INSERT, as `PendingWrite.insert` would. Undefined if they cannot be held. */
export async function holdInserts(site: WriteSite, sql: string, rowCount: number): Promise<HeldContent | undefined> {
  const { table } = site.head;
  if (rowCount > MAX_HELD_ROWS || !canHoldRows(table)) return undefined;
  const rows = await fetchRows(new Workspace(site.connection), table, checkedInputSql(table, sql, false));
  return rows && { kind: 'inserts', rows };
}

/** Checks changes that read only rows which pass `read`, as `PendingWrite.change` would. Undefined if they cannot be held. */
export async function holdChanges(site: WriteSite, sql: string, read: Predicate): Promise<HeldContent | undefined> {
  const { table } = site.head;
  const readSet = readSetOf(table, read);
  if (!canHoldRows(table) || !isLookup(table, readSet)) return undefined;
  const first = `${changedRows(table, sql)} LIMIT ${MAX_HELD_ROWS + 1}`;
  const rows = await fetchRows(new Workspace(site.connection), table, first, CHANGE_COLUMNS);
  return rows && rows.length <= MAX_HELD_ROWS ? { kind: 'changes', rows, readSet } : undefined;
}
