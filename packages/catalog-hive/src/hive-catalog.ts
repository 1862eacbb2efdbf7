import {
  type Catalog,
  type CatalogContext,
  type CatalogLock,
  createRegisteredTable,
  type HiveSource,
  LochanError,
  normalizeLocation,
  type OptionMap,
  type PartitionLocation,
  SchemaStore,
  type Storage,
  type TableName,
  type TableSchema,
  tableExistsError,
} from '@lochan/core/internal';
import { checkHiveName, Databases } from './databases.js';
import { describeMigrationSource } from './hive-source.js';
import { Locations } from './locations.js';
import type { HiveTable } from './metastore/api.js';
import type { Metastore } from './metastore/metastore.js';
import { isPaimonTable, ownsFiles } from './table-record.js';
import { HiveTables } from './tables.js';

/** Paimon tables in a Hive metastore, recorded as Java Paimon records them. Hive's own tables are not shown. */
export class HiveCatalog implements Catalog {
  readonly #storage: Storage;
  readonly #locations: Locations;
  readonly #databases: Databases;
  readonly #tables: HiveTables;

  constructor(
    context: CatalogContext,
    private readonly metastore: Metastore,
    private readonly lock: CatalogLock,
  ) {
    this.#storage = context.storage;
    this.#locations = new Locations(context.warehouse, context.options);
    this.#databases = new Databases(context, metastore, this.#locations);
    this.#tables = new HiveTables(context, metastore, this.#locations);
  }

  listDatabases(): Promise<string[]> {
    return this.#databases.list();
  }

  createDatabase(database: string, properties: OptionMap): Promise<void> {
    return this.#databases.create(database, properties);
  }

  dropDatabase(database: string): Promise<void> {
    return this.#databases.drop(database);
  }

  async listTables(database: string): Promise<string[]> {
    const records = (await this.metastore.tables(database)).filter(isPaimonTable);
    return records.map((record) => this.#tables.nameOf(record)).sort();
  }

  async locateTable(name: TableName): Promise<string | undefined> {
    const record = await this.#tables.find(name);
    const isExact = record?.dbName === name.database && this.#tables.nameOf(record) === name.table;
    return isExact ? this.#tables.folderOf(record) : undefined;
  }

  async createTable(name: TableName, schema: TableSchema): Promise<void> {
    checkHiveName('table', name.table);
    const { path } = schema.options;
    const folder = path
      ? this.#locations.requireReachable(normalizeLocation(path), name.table)
      : await this.#newFolder(name);
    const record = { name, exists: () => this.#isTaken(name), insert: () => this.#tables.insert(name, schema, folder) };
    await this.withLock(name, () => createRegisteredTable(this.#storage, folder, schema, record));
  }

  dropTable(name: TableName): Promise<void> {
    return this.withLock(name, async () => {
      const record = await this.#require(name);
      const folder = ownsFiles(record) ? this.#tables.folderOf(record) : undefined;
      await this.metastore.dropTable(name);
      if (folder !== undefined) await this.#storage.deleteDirectory(folder);
    });
  }

  async renameTable(from: TableName, to: TableName): Promise<void> {
    checkHiveName('table', to.table);
    await this.lock.run([from, to], async () => {
      const record = await this.#require(from);
      const changesOnlyCase = record.dbName === to.database && record.tableName === to.table.toLowerCase();
      if (!changesOnlyCase && (await this.#isTaken(to))) throw tableExistsError(to);
      const target = await this.#newFolder(to);
      const mustMove = ownsFiles(record) && target !== this.#tables.folderOf(record);
      if (mustMove && (await this.#storage.list(target)).length > 0) {
        throw new LochanError(
          'object_exists',
          `Cannot rename ${from.table}: ${target} is not empty. Remove it, or choose another name.`,
        );
      }
      if (mustMove) await this.#storage.deleteDirectory(target);
      await this.#tables.rename(from, to, record, target);
    });
  }

  withLock<T>(name: TableName, action: () => Promise<T>): Promise<T> {
    return this.lock.run([name], action);
  }

  async schemaChanged(name: TableName, schema: TableSchema): Promise<void> {
    const record = await this.#tables.find(name);
    if (record) await this.#tables.update(name, record, schema);
  }

  async partitionsChanged(
    name: TableName,
    written: readonly PartitionLocation[],
    dropped: readonly PartitionLocation[],
  ): Promise<void> {
    const record = await this.#tables.find(name);
    if (!record?.partitionKeys?.length) return;
    for (const { values } of dropped) await this.metastore.dropPartition(name, values);
    await this.#tables.addPartitions(name, record, written);
  }

  repairDatabase(database: string): Promise<string[] | undefined> {
    return this.#databases.repair(database);
  }

  async repairTable(name: TableName): Promise<boolean> {
    const record = await this.#tables.find(name);
    const folder = record ? this.#tables.folderOf(record) : await this.#newFolder(name);
    const schema = await new SchemaStore(this.#storage, folder).latest();
    if (schema === undefined) return false;
    checkHiveName('table', name.table);
    await (record ? this.#tables.update(name, record, schema) : this.#tables.insert(name, schema, folder));
    return true;
  }

  async describeHiveTable(name: TableName): Promise<HiveSource | undefined> {
    const record = await this.metastore.table(name);
    return record && describeMigrationSource(this.metastore, this.#locations, name, record);
  }

  async close(): Promise<void> {
    this.metastore.close();
  }

  async #newFolder({ database, table }: TableName): Promise<string> {
    return `${await this.#databases.folderOf(database)}/${table}`;
  }

  async #isTaken(name: TableName): Promise<boolean> {
    const record = await this.metastore.table(name);
    if (record === undefined || isPaimonTable(record)) return record !== undefined;
    throw new LochanError(
      'object_exists',
      `${name.database}.${name.table} is a Hive table or view. Choose another name, or convert it with sys.migrate_table.`,
    );
  }

  async #require(name: TableName): Promise<HiveTable> {
    const record = await this.#tables.find(name);
    if (record) return record;
    throw new LochanError('table_not_found', `The table ${name.database}.${name.table} does not exist.`);
  }
}
