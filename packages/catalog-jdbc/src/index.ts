// Implements core's `Catalog` on SQLite, PostgreSQL or MySQL, in the tables of Java Paimon's JDBC catalog.
//
//   jdbc-catalog.ts     the catalog, which keeps records and folders in step
//   records.ts          the SQL that reads and writes its rows
//   catalog-tables.ts   the definitions of its tables
//   lock-table.ts       table locks, as rows with a lease
//   database/           an adapter for each driver, and retries

import type { Catalog, CatalogContext } from '@lochan/core';
import { CatalogLock, flagOption, integerOption, readCatalogOption, readLockSettings } from '@lochan/core/internal';
import { ensureCatalogTables } from './catalog-tables.js';
import { Connection } from './database/connection.js';
import { JdbcCatalog } from './jdbc-catalog.js';
import { LockTable } from './lock-table.js';
import { CatalogRecords } from './records.js';

/**
 * Opens Paimon's JDBC catalog in the database that the option `uri` names, and makes its tables if they are missing.
 * Fails at once if the server cannot be reached or refuses the login.
 */
export async function createCatalog(context: CatalogContext): Promise<Catalog> {
  const { warehouse, options } = context;
  const catalogKey = options['catalog-key'] ?? 'jdbc';
  const lockKeyLength = readCatalogOption(options, 'lock-key-max-length', integerOption(1)) ?? 255;
  const mirrorsProperties = readCatalogOption(options, 'sync-all-properties', flagOption) ?? true;
  const lockSettings = readLockSettings(warehouse, { ...options, metastore: 'jdbc' });
  const connection = await Connection.open(options);
  try {
    await ensureCatalogTables(connection, lockKeyLength);
  } catch (error) {
    await connection.close();
    throw error;
  }
  const lock = new CatalogLock(new LockTable(connection, catalogKey, lockKeyLength), lockSettings);
  return new JdbcCatalog(context, new CatalogRecords(connection, catalogKey, mirrorsProperties), lock);
}
