import { hasCode, LochanError } from '@lochan/core/internal';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import type { QualifiedName } from '@lochan/sql/internal';
import type { SessionState } from '../session/state.js';
import { suggestOtherDatabases } from './other-databases.js';

const TEMPORARY_SCHEMAS = ['temp', 'pg_temp', 'temp.main'];
const DATA_FILE = /\.(csv|tsv|parquet|json|jsonl|ndjson|xlsx|gz|zst)$/i;

/** The last part of a name that could be a temporary object's. */
export function temporaryNameOf({ parts }: QualifiedName): string | undefined {
  const schema = parts.slice(0, -1).join('.').toLowerCase();
  return parts.length === 1 || TEMPORARY_SCHEMAS.includes(schema) ? parts.at(-1)?.toLowerCase() : undefined;
}

const temporarySql = (name: string) => `temp.main.${quoteName(name)}`;

/** Asks DuckDB for a temporary table or view, since the host may create them directly on the connection. */
async function hasTemporary({ connection }: SessionState, name: string): Promise<boolean> {
  const objects =
    "SELECT table_name, temporary FROM duckdb_tables() UNION ALL SELECT view_name, database_name = 'temp' FROM duckdb_views()";
  const reader = await connection.runAndReadAll(
    `SELECT 1 FROM (${objects}) WHERE temporary AND lower(table_name) = $1`,
    [name],
  );
  return reader.currentRowCount > 0;
}

async function findInDuckDb(
  session: SessionState,
  name: QualifiedName,
  isString: boolean,
): Promise<string | undefined> {
  const temporary = isString ? undefined : temporaryNameOf(name);
  if (temporary !== undefined && (await hasTemporary(session, temporary))) return temporarySql(temporary);
  const written = name.parts.join('.');
  const isFile = isString || DATA_FILE.test(written);
  if (session.options.confined) {
    if (!isString) return undefined;
    throw new LochanError(
      'permission_denied',
      'Reading a file is not allowed on this connection, which is kept inside its warehouse.',
    );
  }
  if (isFile) return quoteText(written);
  const sql = name.parts.map(quoteName).join('.');
  const prepared = await session.connection.prepare(`SELECT 1 FROM ${sql}`).catch(() => undefined);
  prepared?.destroySync();
  return prepared && sql;
}

/**
 * Finds what a name means: a temporary table, else a lake table, else something of DuckDB's, such as a file or a
 * table of an attached database. For those that are DuckDB's it gives SQL that names them.
 */
export async function resolveLakeOrNative<T>(
  session: SessionState,
  name: QualifiedName,
  findInLake: () => Promise<T>,
  isString = false,
): Promise<{ lake: T } | { native: string }> {
  const temporary = isString ? undefined : temporaryNameOf(name);
  if (temporary !== undefined && session.temporaryTables.has(temporary)) return { native: temporarySql(temporary) };
  try {
    return { lake: await findInLake() };
  } catch (error) {
    const native = hasCode(error, 'table_not_found', 'catalog_not_found')
      ? await findInDuckDb(session, name, isString)
      : undefined;
    if (native !== undefined) return { native };
    if (isString || name.parts.length > 1) throw error;
    const { catalog, database } = session.namespace;
    throw await suggestOtherDatabases(error, catalog.warehouse, { database, table: name.parts[0] ?? '' });
  }
}

/** Whether a new table's name starts with that of a database that is attached to DuckDB. */
export async function isInAttachedDatabase(session: SessionState, { parts }: QualifiedName): Promise<boolean> {
  const [first = ''] = parts;
  if (parts.length < 2 || session.options.confined || session.catalogs.find(first)) return false;
  if (await session.namespace.catalog.warehouse.findDatabase(first)) return false;
  const attached = 'SELECT 1 FROM duckdb_databases() WHERE NOT internal AND lower(database_name) = lower($1)';
  return (await session.connection.runAndReadAll(attached, [first])).currentRowCount > 0;
}
