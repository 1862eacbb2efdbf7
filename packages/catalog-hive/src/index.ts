// Implements core's `Catalog` on a Hive metastore, with the records that Java Paimon writes.
//
//   hive-catalog.ts   the catalog, over databases.ts, tables.ts and locations.ts
//   table-record.ts   a Paimon schema as a metastore record; hive-types.ts maps the types
//   hive-source.ts    describing a Hive table for migration
//   metastore/        the metastore's calls, client, settings and locks
//   thrift/           Thrift's binary protocol and its socket

import type { Catalog, CatalogContext } from '@lochan/core';
import { CatalogLock, readLockSettings } from '@lochan/core/internal';
import { HiveCatalog } from './hive-catalog.js';
import { MetastoreClient } from './metastore/client.js';
import { MetastoreLocks } from './metastore/locks.js';
import { Metastore } from './metastore/metastore.js';
import { readMetastoreSettings, withHiveSite } from './metastore/settings.js';

/**
 * Opens Paimon's Hive catalog on the metastore, of version 3 or 4, that the option `uri` or `hive-conf-dir` names.
 * Fails at once if the metastore cannot be reached.
 */
export async function createCatalog(context: CatalogContext): Promise<Catalog> {
  const options = await withHiveSite(context.options);
  const client = new MetastoreClient(readMetastoreSettings(options));
  const lockSettings = readLockSettings(context.warehouse, { ...context.options, metastore: 'hive' });
  const metastore = new Metastore(client);
  const lock = new CatalogLock(new MetastoreLocks(client), lockSettings);
  const catalog = new HiveCatalog({ ...context, options }, metastore, lock);
  await client.connect();
  return catalog;
}
