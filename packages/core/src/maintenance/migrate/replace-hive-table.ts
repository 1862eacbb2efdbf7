import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError, messageOf, toLochanError } from '../../base/error/lochan-error.js';
import type { HiveSource, TableName } from '../../catalog/catalog.js';
import type { Engine } from '../../engine.js';
import type { OptionMap } from '../../schema/options/table-options.js';
import type { Storage } from '../../storage/storage.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { isHidden, listFilesWithSizes } from './hive-layout.js';
import { type MigratedTable, migrateTable } from './migrate-table.js';

async function dataFilesUnder(storage: Storage, folder: string): Promise<string[]> {
  const inner = (await storage.list(folder)).filter(({ name, isDirectory }) => isDirectory && !isHidden(name));
  const deeper = await mapConcurrently(inner, ({ name }) => dataFilesUnder(storage, `${folder}/${name}`), 4);
  return [...(await listFilesWithSizes(storage, folder)).map(({ path }) => path), ...deeper.flat()];
}

/**
 * Puts a Paimon table in the place of a Hive table, whose record and files go. The new table is built under another
 * name first, so that at every moment one of the two is whole.
 */
export async function replaceHiveTable(
  engine: Engine,
  warehouse: Warehouse,
  name: TableName,
  source: HiveSource,
  options: OptionMap,
): Promise<MigratedTable> {
  const { storage } = warehouse;
  const staged = await migrateTable(engine, warehouse, { ...name, table: `${name.table}_paimon_` }, source, options);
  const { root } = staged.table.location;
  const folder = `${root.slice(0, root.lastIndexOf('/'))}/${name.table}`;

  const originals = new Set(staged.originals);
  const stray = (await dataFilesUnder(storage, folder)).find((path) => !originals.has(path));
  if (stray !== undefined) {
    await warehouse.dropTable(staged.table.name);
    throw new LochanError(
      'wrong_state',
      `Cannot migrate ${name.database}.${name.table} in place: ${stray} is in its folder, but in no partition that ` +
        'the metastore lists. Add that partition or move the file, or give a target_table. Nothing was changed.',
    );
  }
  try {
    await source.forget();
    await mapConcurrently(staged.originals, (path) => storage.delete(path));
    await storage.deleteDirectory(folder);
    await warehouse.renameTable(staged.table.name, name);
  } catch (cause) {
    const message = `The rows are in ${staged.table.displayName}, which could not take the Hive table's name`;
    throw new LochanError(toLochanError(cause).code, `${message}: ${messageOf(cause)}`, { cause });
  }
  return { ...staged, table: await warehouse.openTable(name) };
}
