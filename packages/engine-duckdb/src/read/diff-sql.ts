import type { TableView } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';
import { type TableQuery, userColumnsSql } from './read-sql.js';
import { rowDiffSql } from './row-diff.js';

/** The rows that changed, in the columns of `to` after a leading `rowkind`. They come by key, each -U before its +U. */
export async function diffSql(from: TableView, to: TableView): Promise<TableQuery> {
  const { sql, table, filesRead } = await rowDiffSql(from, to);
  const keys = table.shape.primaryKeyFields;
  const order =
    keys.length > 0 ? [...keys.map((field) => `_rows.${columnOf(table, field)}`), '_rows._kind'] : ['_rows._kind DESC'];
  return { sql: `${userColumnsSql(table, sql, true)} ORDER BY ${order.join(', ')}`, filesRead, totalFiles: filesRead };
}
