import { hasCode, mapConcurrently, type Table, type TableName } from '@lochan/core/internal';
import { parseTableName } from '@lochan/sql/internal';
import { addressOf, openBranchOf, type TableAddress } from '../planner/table-name.js';
import type { ListedTable } from '../session/host-api.js';
import { OpenTables } from '../session/open-tables.js';
import type { SessionState } from '../session/state.js';

function openAt(session: SessionState, address: TableAddress): Promise<Table> {
  return openBranchOf({ session, openTables: new OpenTables(session.engine, session.connection) }, address, 'read');
}

/** The table that a name means in the session, as last committed. */
export async function resolveTable(session: SessionState, name: string): Promise<Table> {
  return openAt(session, addressOf(session, parseTableName(name)));
}

/** The tables of one database, or of all, on the session's branch. One that is dropped or unreadable is left out. */
export async function listTables(session: SessionState, only: string | undefined): Promise<ListedTable[]> {
  const { catalog } = session.namespace;
  const open = (name: TableName) =>
    openAt(session, { catalog, name, folder: undefined, branch: undefined, systemTable: undefined }).catch((error) => {
      if (!hasCode(error, 'table_not_found', 'not_supported', 'file_damaged', 'invalid_option')) throw error;
    });
  const tables = await mapConcurrently(await catalog.warehouse.tableNames(only), open);
  return tables.flatMap((table) => (table ? [{ ...table.name, schema: table.schema }] : []));
}
