import { liveFiles, NO_CHANGES, type PartitionFilter, type TableView } from '@lochan/core/internal';
import { refuseDroppingHiddenRows } from '@lochan/engine-duckdb/internal';
import type { QualifiedName, Statement } from '@lochan/sql/internal';
import { notify, type Scan, type StatementContext } from '../session/state.js';
import { addressOf } from './table-name.js';

/** The table whose rows the statement writes, if any. */
export function writtenName(statement: Statement): QualifiedName | undefined {
  if (statement.kind === 'create-table') return statement.name;
  const { kind } = statement;
  return kind === 'insert' || kind === 'update' || kind === 'delete' || kind === 'merge'
    ? statement.target.name
    : undefined;
}

/**
 * Lets a statement that writes to a table see the rows that other reads pass over until they are compacted. Otherwise
 * `INSERT OVERWRITE t SELECT * FROM t` would drop them.
 */
export function withRowsHiddenFromReads({ session, statement }: StatementContext, view: TableView): TableView {
  const name = view.table.shape.hidesLevel0 && !view.pending && writtenName(statement);
  if (!name) return view;
  const { folder, name: written } = addressOf(session, name);
  const isSame = (part: 'database' | 'table') => written[part].toLowerCase() === view.table.name[part].toLowerCase();
  // A view with pending changes shows every level.
  return folder !== undefined || (isSame('database') && isSame('table')) ? { ...view, pending: NO_CHANGES } : view;
}

/** What the statement's queries read of a table. */
export function scansOf({ planned }: StatementContext, displayName: string): Scan[] {
  return planned.flatMap(({ scans }) => scans.filter((scan) => scan.table === displayName));
}

/**
 * Call before a statement replaces these partitions. Refuses if they hold rows that no read shows and that the statement
 * has not read, and gives a notice if it read $ro, which lacks rows that other reads show.
 */
export async function checkReplacedRows(
  context: StatementContext,
  view: TableView,
  partitions: PartitionFilter,
): Promise<void> {
  const { displayName, shape } = view.table;
  const extents = scansOf(context, displayName).map(({ extent }) => extent);
  // After a transaction's first write, its reads show every level.
  const hasSeenAll = extents.length > 0 ? extents.every((extent) => extent === 'whole') : view.pending !== undefined;
  if (hasSeenAll) return;
  await refuseDroppingHiddenRows({ ...view, pending: undefined }, partitions);
  if (!shape.isKeyed || !extents.includes('compacted')) return;
  if ((await liveFiles(view, { partitions })).some(({ file }) => file.level < shape.topLevel))
    notify(
      context,
      `$ro lacks the changes to ${displayName} since its last full compaction, so this statement drops them.`,
    );
}
