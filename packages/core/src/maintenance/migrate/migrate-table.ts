import { hasCode } from '../../base/error/lochan-error.js';
import type { TableName } from '../../catalog/catalog.js';
import { tableFolder } from '../../catalog/table-folder.js';
import type { Engine } from '../../engine.js';
import type { OptionMap } from '../../schema/options/table-options.js';
import type { Storage } from '../../storage/storage.js';
import { lochanFolderOf } from '../../table/locking/lochan-folder.js';
import type { Table } from '../../table/table.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { listSourceFiles, type MigrationSource } from './hive-layout.js';
import { type Migrated, migrateFiles } from './migrate-files.js';

export interface MigratedTable extends Migrated {
  readonly table: Table;
  readonly notices: readonly string[];
}

/** Undoes a failed migration in a folder that existed before: deletes only the metadata and the empty buckets. */
async function removeTableMetadata(storage: Storage, root: string, source: MigrationSource): Promise<void> {
  for (const folder of ['schema', 'snapshot', 'manifest']) await storage.deleteDirectory(`${root}/${folder}`);
  await storage.deleteDirectory(lochanFolderOf(root));
  for (const { location } of source.folders) {
    if ((await storage.list(`${location}/bucket-0`)).length === 0)
      await storage.deleteDirectory(`${location}/bucket-0`);
  }
}

/** Makes a table of a source's columns and files. After a failure there is no such table, and the source is whole. */
export async function migrateTable(
  engine: Engine,
  warehouse: Warehouse,
  name: TableName,
  source: MigrationSource,
  options: OptionMap,
): Promise<MigratedTable> {
  const { fields, partitionKeys, comment, folders } = source;
  const format = folders[0] && { 'file.format': folders[0].format };
  const hadFiles = (await warehouse.storage.list(tableFolder(warehouse.location, name))).length > 0;
  const definition = { fields, partitionKeys, comment, options: { bucket: '-1', ...format, ...options } };
  const staged = hadFiles ? undefined : await warehouse.stageTable(name, definition);
  if (staged) {
    try {
      const migrated = await migrateFiles(engine, staged.table, source);
      await staged.publish();
      return { ...migrated, table: await warehouse.openTable(name), notices: staged.notices };
    } catch (error) {
      await staged.discard().catch(() => undefined);
      throw error;
    }
  }
  // A source in the table's own folder is listed first, before the table's metadata lies among its files.
  const files = await listSourceFiles(warehouse.storage, source);
  const { table, notices } = await warehouse.createTable(name, definition);
  try {
    return { ...(await migrateFiles(engine, table, source, files)), table, notices };
  } catch (error) {
    if (hasCode(error, 'commit_unknown')) throw error;
    const { root } = table.location;
    const holdsSource = hadFiles || folders.some(({ location }) => `${location}/`.startsWith(`${root}/`));
    await (holdsSource ? removeTableMetadata(table.storage, root, source) : warehouse.dropTable(table.name));
    throw error;
  }
}
