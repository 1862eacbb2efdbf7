import { checkTable, type Finding, type RowInspector, type TableName, type Warehouse } from '@lochan/core/internal';
import type { DuckDbEngine } from '../duckdb-engine.js';
import { inspectRows } from './inspect-rows.js';

export interface CheckRequest {
  /** By default every table of `database`, or of the warehouse. */
  readonly tables?: readonly TableName[];
  readonly database?: string;
  /** Looks at the data files' sizes, and does not read them. */
  readonly metadataOnly?: boolean;
}

/** Checks each table's integrity, read-only, and yields its findings: an empty list for a sound table. */
export async function* checkLake(
  { engine, warehouse }: { readonly engine: DuckDbEngine; readonly warehouse: Warehouse },
  { tables, database, metadataOnly }: CheckRequest = {},
): AsyncGenerator<Finding[]> {
  const inspect: RowInspector = (...file) => engine.withWorkspace((workspace) => inspectRows(workspace, ...file));
  for (const name of tables ?? (await warehouse.tableNames(database))) {
    yield await checkTable(await warehouse.requireTable(name), metadataOnly ? undefined : inspect);
  }
}
