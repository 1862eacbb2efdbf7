// Which columns of an attached view a query reads. The user's DuckDB is busy binding that query, so the planner asks a
// DuckDB of its own, which holds nothing but stand-ins for the views. A query that needs more than those to be planned,
// such as a table or a macro of the user's, cannot be planned there, and then reads all columns.
import { DuckDBInstance } from '@duckdb/node-api';
import { MAIN_BRANCH, splitSuffixes, type Table, type Warehouse, withBranchSuffix } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { findColumnsRead, markedStandIn } from '../planner/columns-read.js';
import type { AttachedTable } from './messages.js';

export class ViewColumns {
  /** The views that the user's DuckDB has. */
  listed: readonly AttachedTable[] = [];
  #instance: Promise<DuckDBInstance> | undefined;

  constructor(
    private readonly warehouse: Warehouse,
    private readonly alias: string,
  ) {}

  /** The ids of the fields that the query reads through the table's view; undefined if that cannot be told. */
  async columnsRead(query: string, table: Table): Promise<ReadonlySet<number> | undefined> {
    const text = query.toLowerCase();
    const named = this.listed.filter(({ name }) => text.includes(name.toLowerCase()));
    const viewName = table.branch === MAIN_BRANCH ? table.name.table : withBranchSuffix(table.name.table, table.branch);
    const own = named.findIndex(({ database, name }) => database === table.name.database && name === viewName);
    if (own < 0) return undefined;
    this.#instance ??= DuckDBInstance.create(':memory:', { threads: '1', enable_external_access: 'false' });
    const connection = await (await this.#instance).connect();
    try {
      const catalog = quoteName(this.alias);
      // Closing the connection takes the views away again.
      await connection.run(`ATTACH IF NOT EXISTS ':memory:' AS ${catalog}; BEGIN`);
      for (const [index, view] of named.entries()) {
        const { fields } = (index === own ? table : await this.#open(view)).schema;
        const schema = `${catalog}.${quoteName(view.database)}`;
        await connection.run(`CREATE SCHEMA IF NOT EXISTS ${schema};
          CREATE VIEW ${schema}.${quoteName(view.name)} AS ${markedStandIn(fields, index)}`);
      }
      return (await findColumnsRead(connection, query))?.(own);
    } catch {
      // Such as another table that was dropped. If the query needs it, its own plan reports that.
      return undefined;
    } finally {
      connection.closeSync();
    }
  }

  #open({ database, name }: AttachedTable): Promise<Table> {
    const { base, branch } = splitSuffixes(name);
    return this.warehouse.openTable({ database, table: base }, branch);
  }
}
