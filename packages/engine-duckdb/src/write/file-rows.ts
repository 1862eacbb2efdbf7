import type { ColumnBatch, Table } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { SliceReader } from '../files/columnar/query-to-batches.js';
import { storedColumns, storedColumnsSql } from './stored-columns.js';

/** The rows of one data file, in its stored columns. */
export interface FileRows {
  readonly query: string;
  readonly expectedRows: number;
  /** The same rows. They are fetched only if they are iterated. */
  readonly batches?: AsyncIterable<ColumnBatch>;
}

/** Gives the rows of a temporary table from a `rowid` on. */
export type RowsAt = (firstRow: number, rowCount: number) => FileRows;

/** The rows of a query in the engine's columns. */
export function fileRowsOf(table: Table, sql: string, expectedRows: number): FileRows {
  return { query: `SELECT ${storedColumnsSql(table)} FROM (${sql}) AS _held`, expectedRows };
}

/** Gives ranges of a temporary table, whose first `rowid` is `base`. One range must be used up before the next. */
export function tempTableRows(workspace: Workspace, table: Table, held: TempTable, base: number): RowsAt {
  const sql = (start: number, end: number) => {
    const where = end - start === held.rowCount ? '' : ` WHERE rowid BETWEEN ${base + start} AND ${base + end - 1}`;
    return fileRowsOf(table, `FROM ${held.name}${where}`, end - start).query;
  };
  const fields = storedColumns(table).map(({ field }) => field);
  const reader = new SliceReader(workspace.connection, { rowCount: held.rowCount, sql }, fields);
  return (firstRow, rowCount) => {
    const [start, end] = [firstRow - base, firstRow - base + rowCount];
    return { query: sql(start, end), expectedRows: rowCount, batches: reader.read(start, end) };
  };
}
