import { LochanError } from '../base/error/lochan-error.js';
import type { TableName } from '../catalog/catalog.js';
import { FilesystemCatalog } from '../catalog/filesystem-catalog.js';
import { liveFiles } from '../scan/live-files.js';
import { matchName } from '../schema/names.js';
import { latestViewOf } from '../table/table-view.js';
import type { Warehouse } from './warehouse.js';

/** One table, or all those of a database. */
export interface RepairTarget {
  readonly database: string;
  readonly table?: string;
}

async function recordPartitions(warehouse: Warehouse, name: TableName): Promise<void> {
  if (!warehouse.catalog.partitionsChanged) return;
  const table = await warehouse.openTable(name);
  if (!table.options.get('metastore.partitioned-table') || table.partitioning.fields.length === 0) return;
  const partitions = new Set((await liveFiles(await latestViewOf(table))).map(({ partition }) => partition));
  const locations = [...partitions].map((partition) => table.paths.partitionLocation(partition));
  await warehouse.catalog.partitionsChanged(table.name, locations, []);
}

/** Makes the metastore list the tables that the folders hold; without targets, all. Gives the tables looked at. */
export async function repairCatalog(warehouse: Warehouse, targets?: readonly RepairTarget[]): Promise<TableName[]> {
  const { catalog, storage, options, location } = warehouse;
  if (!catalog.repairDatabase || !catalog.repairTable) {
    throw new LochanError(
      'not_supported',
      'This catalog is only its folders, and has nothing to repair. repair is for metastore=jdbc and metastore=hive.',
    );
  }
  const inFolders = await new FilesystemCatalog({ warehouse: location, storage, options }).listDatabases();
  const repaired: TableName[] = [];
  for (const target of targets ?? inFolders.map((database): RepairTarget => ({ database }))) {
    const wanted = matchName(target.database, inFolders, String) ?? (await warehouse.requireDatabase(target.database));
    const found = (await catalog.repairDatabase(wanted)) ?? [];
    // A metastore may have stored the name in another case.
    const database = await warehouse.requireDatabase(wanted);
    for (const table of target.table === undefined ? found : [matchName(target.table, found, String) ?? target.table]) {
      if (!(await catalog.repairTable({ database, table }))) {
        if (target.table === undefined) continue;
        throw new LochanError('table_not_found', `Cannot repair ${database}.${table}: no folder holds such a table.`);
      }
      await recordPartitions(warehouse, { database, table });
      repaired.push({ database, table });
    }
  }
  return repaired;
}
