import type { DuckDBConnection } from '@duckdb/node-api';
import type { OptionMap } from '@lochan/core';
import { duckDbError, quoteName } from '@lochan/engine-duckdb/internal';
import { PlannerClient } from './planner-client.js';
import { ScanFunction } from './scan-function.js';

/** Which warehouse to attach, and under what name. */
export interface AttachOptions {
  /** A local folder, or an `s3://`, `oss://` or `hdfs://` location. */
  readonly warehouse: string;
  /** The catalog's name in DuckDB. By default `lake`. */
  readonly as?: string;
  /** Paimon's catalog options, such as `metastore`, `uri` and `s3.endpoint`. */
  readonly catalogOptions?: OptionMap;
}

/** A warehouse in a DuckDB database. Leaving it attached does not keep the program alive. */
export interface Attachment {
  /** Lists the tables and branches again. Rows and columns are always current without it, and so is `paimon_scan`. */
  refresh(): Promise<void>;
  /** Removes the catalog from DuckDB. */
  detach(): Promise<void>;
}

async function run(connection: DuckDBConnection, sql: string) {
  return connection.runAndReadAll(sql).catch((error) => Promise.reject(duckDbError(error)));
}

/** A macro stored in a database file would outlive the function that it calls, so there it is temporary. */
async function createScanMacros(connection: DuckDBConnection, catalog: string, scanner: ScanFunction): Promise<void> {
  const current = await run(
    connection,
    'FROM duckdb_databases() WHERE database_name = current_database() AND path IS NULL AND NOT readonly',
  );
  for (const macro of scanner.macros) {
    await run(connection, `CREATE MACRO ${catalog}.main.${macro}`);
    await run(connection, `CREATE OR REPLACE ${current.currentRowCount > 0 ? '' : 'TEMP '}MACRO ${macro}`);
  }
}

/**
 * Shows a warehouse in the connection's DuckDB, read-only: each table and branch as a view `lake.database.table` that
 * always reads the latest snapshot, and any version of any table through `paimon_scan('database.table', ...)`.
 */
export async function attach(connection: DuckDBConnection, options: AttachOptions): Promise<Attachment> {
  const { warehouse, catalogOptions, as: alias = 'lake' } = options;
  const catalog = quoteName(alias);
  await run(connection, `ATTACH ':memory:' AS ${catalog}`);
  const planner = new PlannerClient();
  const scanner = new ScanFunction(connection, planner);
  let shown = new Map<string, string>();

  async function refresh(): Promise<void> {
    const { databases, tables } = await planner.ask({ kind: 'list' });
    for (const database of databases)
      await run(connection, `CREATE SCHEMA IF NOT EXISTS ${catalog}.${quoteName(database)}`);
    const views = new Map<string, string>();
    for (const { database, name, standIn } of tables) {
      const view = `${catalog}.${quoteName(database)}.${quoteName(name)}`;
      views.set(view, standIn);
      if (shown.get(view) !== standIn) await run(connection, scanner.createView(view, `${database}.${name}`, standIn));
    }
    for (const view of shown.keys()) if (!views.has(view)) await run(connection, `DROP VIEW IF EXISTS ${view}`);
    shown = views;
  }

  async function detach(): Promise<void> {
    await run(connection, `DETACH DATABASE IF EXISTS ${catalog}`);
    planner.close(`The warehouse ${alias} was detached. Attach it again to read its tables.`);
  }

  try {
    await planner.ask({ kind: 'open', warehouse, catalogOptions, alias });
    await refresh();
    await createScanMacros(connection, catalog, scanner);
  } catch (error) {
    await detach();
    throw error;
  }
  return { refresh, detach };
}
