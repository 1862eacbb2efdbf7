import type { ScanRequest, Table, TableView } from '@lochan/core/internal';
import { columnAligner } from './align-rows.js';
import { changesBetween } from './changes-between.js';
import { differingRows } from './differing-rows.js';

export interface RowDiffRequest extends ScanRequest {
  /** The columns to give the rows in, and the stored schema that stands for them. The default is those of `to`. */
  readonly columns?: { readonly table: Table; readonly storedAs: Table };
}

export interface RowDiff {
  /** The engine's columns and _kind, in no order. */
  readonly sql: string;
  /** Whose columns and key they are. It has no key if the views' keys differ. */
  readonly table: Table;
  readonly filesRead: number;
}

function keyIds({ schema }: Table): string {
  return schema.primaryKeys.map((key) => schema.fields.find(({ name }) => name === key)?.id).join();
}

/** The changes that turn one view of a table into another, which may be of another branch and schema. */
export async function rowDiffSql(from: TableView, to: TableView, request: RowDiffRequest = {}): Promise<RowDiff> {
  const { table: wanted = to.table, storedAs = wanted } = request.columns ?? {};
  const keysDiffer = from.snapshot !== undefined && keyIds(from.table) !== keyIds(to.table);
  const table = keysDiffer ? wanted.withSchema({ ...wanted.schema, primaryKeys: [] }) : wanted;
  const { prefix, before, after, filesRead } = await differingRows(from, to, request);
  const [alignFrom, alignTo] = await Promise.all([
    columnAligner(from.table, table, storedAs),
    columnAligner(to.table, table, storedAs),
  ]);
  const sides = `WITH _before AS MATERIALIZED (${alignFrom(before)}), _after AS MATERIALIZED (${alignTo(after)})`;
  const changes = `${sides} SELECT * FROM (${changesBetween(table, 'FROM _before', 'FROM _after')})`;
  return { sql: `${prefix}SELECT * FROM (${changes})`, table, filesRead };
}
