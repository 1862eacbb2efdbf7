import type { Field, RowMerge, Table, TableView } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { rowDiffSql } from '../read/row-diff.js';
import { quoteText } from '../sql-text/quote.js';
import { shownValue } from '../sql-text/shown-value.js';

const LISTED_CONFLICTS = 20;

export interface BranchMergePlan {
  /** What to do to the target: the engine's columns, _action, and the _file and _pos of a row to delete by position. */
  readonly changes: string;
  /** The rows in conflict, in the engine's columns. */
  readonly conflicts: string;
  /** The columns that name such a row. */
  readonly identifiedBy: readonly Field[];
}

/** Stores the row changes between two views in a temporary table, with _kind, and returns the table's name. */
export async function stageRowDiff(
  workspace: Workspace,
  merge: RowMerge,
  from: TableView,
  to: TableView,
): Promise<string> {
  const columns = { table: merge.merged, storedAs: merge.target.table };
  return (await workspace.createTempTable((await rowDiffSql(from, to, { columns, levels: 'all' })).sql)).name;
}

/** A condition that two rows have the same values, NULLs included. */
export function sameRow({ schema }: Table, left: string, right: string): string {
  return schema.fields.map((_, i) => `${left}.c${i} IS NOT DISTINCT FROM ${right}.c${i}`).join(' AND ');
}

/** The first few conflicts, each as `id = 7, region = eu`. */
export async function describeConflicts(workspace: Workspace, table: Table, plan: BranchMergePlan): Promise<string[]> {
  const columns = plan.identifiedBy.map((field) => columnOf(table, field));
  const parts = plan.identifiedBy.map(
    (field, i) =>
      `${quoteText(`${field.name} = `)} || coalesce(left(CAST(${shownValue(`_row.${columns[i]}`, field.type)} AS VARCHAR), 60), 'NULL')`,
  );
  const rows = await workspace.rows(
    `SELECT concat_ws(', ', ${parts.join(', ')}) FROM (${plan.conflicts}) AS _row ORDER BY ${columns.join(', ')} LIMIT ${LISTED_CONFLICTS}`,
  );
  return rows.map(([text]) => String(text));
}
