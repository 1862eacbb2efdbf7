import type { LakeSession } from '@lochan/connector-duckdb/internal';
import { type DataType, hasCode, LochanError, type OptionMap, type TableSchema } from '@lochan/core/internal';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { Cursor, parseTableName, parseType, tokenize } from '@lochan/sql/internal';
import { indexOfColumnName } from './staging/column-names.js';
import { tableReference } from './table-reference.js';

/** How a table is made if there is none. For one that exists, the keys must be what it has. */
export interface NewTableOptions {
  readonly primaryKey?: readonly string[];
  readonly partitionBy?: readonly string[];
  /** Types by column name, in place of those found from the values. */
  readonly columnTypes?: OptionMap;
  readonly tableOptions?: OptionMap;
}

export interface ImportedColumn {
  readonly name: string;
  readonly type: string;
}

/** Parses a SQL type such as `DECIMAL(10,2)`, as --type gives it. */
export function parseColumnType(text: string): DataType {
  const cursor = new Cursor(text, tokenize(text));
  const type = parseType(cursor);
  cursor.expectEnd();
  return type;
}

function checkAgrees(table: string, schema: TableSchema, options: NewTableOptions): void {
  const keys = [
    ['--primary-key', options.primaryKey, schema.primaryKeys],
    ['--partition-by', options.partitionBy, schema.partitionKeys],
  ] as const;
  for (const [flag, given, actual] of keys) {
    if (!given || (given.length === actual.length && given.every((name) => indexOfColumnName(actual, name) >= 0)))
      continue;
    const has = actual.length > 0 ? `(${actual.join(', ')})` : 'none';
    throw new LochanError(
      'invalid_argument',
      `${table} exists, and has ${has} where ${flag} gives (${given.join(', ')}).`,
    );
  }
  const other = Object.entries(options.tableOptions ?? {}).find(([key, value]) => schema.options[key] !== value);
  if (other) throw new LochanError('invalid_argument', `${table} exists. Set its option ${other[0]} with ALTER TABLE.`);
}

/** The table's schema, or undefined if it is to be created. */
export async function findTarget(
  session: LakeSession,
  table: string,
  options: NewTableOptions,
): Promise<TableSchema | undefined> {
  let schema: TableSchema;
  try {
    schema = (await session.resolveTable(tableReference(table))).schema;
  } catch (error) {
    if (hasCode(error, 'table_not_found', 'database_not_found') && !table.includes('$')) return undefined;
    throw error;
  }
  checkAgrees(table, schema, options);
  return schema;
}

/** Creates the table, and its database if need be. Returns the notices for the user. */
export async function createTarget(
  session: LakeSession,
  table: string,
  columns: readonly ImportedColumn[],
  { primaryKey = [], partitionBy = [], tableOptions = {} }: NewTableOptions,
): Promise<string[]> {
  const list = (names: readonly string[]) => `(${names.map(quoteName).join(', ')})`;
  const parts = columns.map(({ name, type }) => `${quoteName(name)} ${type}`);
  if (primaryKey.length > 0) parts.push(`PRIMARY KEY ${list(primaryKey)} NOT ENFORCED`);
  const options = Object.entries(tableOptions).map(([key, value]) => `${quoteText(key)} = ${quoteText(value)}`);
  const sql = `CREATE TABLE ${tableReference(table)} (${parts.join(', ')})
    ${partitionBy.length > 0 ? `PARTITIONED BY ${list(partitionBy)}` : ''}
    ${options.length > 0 ? `WITH (${options.join(', ')})` : ''}`;
  const create = async () => (await session.sql(sql)).notices.map(({ message }) => message);
  try {
    return await create();
  } catch (error) {
    const database = parseTableName(table).parts.slice(0, -1);
    if (!hasCode(error, 'database_not_found') || database.length === 0) throw error;
    await session.sql(`CREATE DATABASE IF NOT EXISTS ${database.map(quoteName).join('.')}`);
    return [`Created the database ${database.join('.')}.`, ...(await create())];
  }
}
