import { hasCode } from '@lochan/core/internal';
import type { Connection } from './database/connection.js';
import { type Dialect, statement } from './database/sql-database.js';

export const MAX_NAME_LENGTH = 255;
export const MAX_VALUE_LENGTH = 1000;

/** The columns of each catalog table, as Java Paimon defines them, so that either can use what the other created. */
function definitions(dialect: Dialect, lockKeyLength: number): Record<string, string> {
  const keyed = (key: string[], ...others: string[]) => {
    const columns = key.map((column) => `${column} VARCHAR(${MAX_NAME_LENGTH}) NOT NULL`);
    const parts = key.length > 3 && dialect.longKeyPart ? key.map(dialect.longKeyPart) : key;
    return [...columns, ...others, `PRIMARY KEY (${parts.join(', ')})`].join(', ');
  };
  const database = ['catalog_key', 'database_name'];
  const value = `property_value VARCHAR(${MAX_VALUE_LENGTH})`;
  return {
    paimon_tables: keyed([...database, 'table_name']),
    paimon_database_properties: keyed([...database, 'property_key'], value),
    paimon_table_properties: keyed([...database, 'table_name', 'property_key'], value),
    paimon_views: keyed([...database, 'view_name'], 'view_schema TEXT NOT NULL'),
    paimon_distributed_locks: `lock_id VARCHAR(${lockKeyLength}) NOT NULL,
      acquired_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL,
      expire_time_seconds BIGINT DEFAULT 0 NOT NULL,
      PRIMARY KEY (lock_id)`,
  };
}

/** Makes the tables that are missing. A user who may only read is refused later, when a table is really needed. */
export async function ensureCatalogTables(connection: Connection, lockKeyLength: number): Promise<void> {
  const tables = definitions(connection.dialect, lockKeyLength);
  try {
    await connection.query(statement(`SELECT 1 FROM ${Object.keys(tables).join(', ')} WHERE 1 = 0`));
    return;
  } catch (error) {
    if (!hasCode(error, 'object_not_found', 'permission_denied')) throw error;
  }
  for (const [table, columns] of Object.entries(tables)) {
    try {
      await connection.execute(statement(`CREATE TABLE IF NOT EXISTS ${table} (${columns})`));
    } catch (error) {
      // PostgreSQL reports a duplicate to the loser of a race, in spite of IF NOT EXISTS.
      if (hasCode(error, 'duplicate_key')) continue;
      if (!hasCode(error, 'permission_denied')) throw error;
      await connection.query(statement('SELECT 1 FROM paimon_tables WHERE 1 = 0')).catch(() => Promise.reject(error));
    }
  }
}
