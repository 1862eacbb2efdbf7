import { NO_CHANGES, type TableView } from '@lochan/core/internal';
import type { QualifiedName, Statement } from '@lochan/sql/internal';
import type { StatementContext } from '../session/state.js';
import { addressOf } from './table-name.js';

function writtenName(statement: Statement): QualifiedName | undefined {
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
