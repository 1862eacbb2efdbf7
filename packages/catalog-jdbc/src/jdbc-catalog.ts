import {
  type Catalog,
  type CatalogContext,
  type CatalogLock,
  createRegisteredTable,
  DEFAULT_DATABASE,
  databaseExistsError,
  databaseFolder,
  FilesystemCatalog,
  hasCode,
  LochanError,
  type OptionMap,
  refusePathOption,
  SchemaStore,
  type Storage,
  type TableName,
  type TableSchema,
  tableExistsError,
  tableFolder,
  tablesInFolder,
} from '@lochan/core/internal';
import type { CatalogRecords } from './records.js';

/** The database says which tables exist. Their folders lie where the filesystem catalog would put them. */
export class JdbcCatalog implements Catalog {
  readonly #warehouse: string;
  readonly #storage: Storage;
  readonly #folders: FilesystemCatalog;

  constructor(
    context: CatalogContext,
    private readonly records: CatalogRecords,
    private readonly lock: CatalogLock,
  ) {
    this.#warehouse = context.warehouse;
    this.#storage = context.storage;
    this.#folders = new FilesystemCatalog(context);
  }

  async listDatabases(): Promise<string[]> {
    return [...new Set([DEFAULT_DATABASE, ...(await this.records.databases())])].sort();
  }

  async createDatabase(database: string, properties: OptionMap): Promise<void> {
    if ((await this.listDatabases()).includes(database)) throw databaseExistsError(database);
    const location = databaseFolder(this.#warehouse, database);
    if ((properties.location ?? location) !== location) {
      throw new LochanError('not_supported', `A JDBC catalog keeps ${database} in ${location}. Remove the location.`);
    }
    await this.records.insertDatabase(database, { ...properties, location });
  }

  async dropDatabase(database: string): Promise<void> {
    const views = await this.records.views(database);
    if (views.length > 0) {
      throw new LochanError(
        'not_empty',
        `The database ${database} has views. Drop them in Spark or Flink: ${views.join(', ')}.`,
      );
    }
    await this.records.deleteDatabase(database);
    // Tables that this catalog does not list may belong to another catalog key.
    const strangers = await tablesInFolder(this.#storage, databaseFolder(this.#warehouse, database));
    if (strangers.length === 0) await this.#folders.dropDatabase(database);
  }

  async listTables(database: string): Promise<string[]> {
    return (await this.records.tables(database)).sort();
  }

  async locateTable(name: TableName): Promise<string | undefined> {
    return (await this.records.hasTable(name)) ? tableFolder(this.#warehouse, name) : undefined;
  }

  async createTable(name: TableName, schema: TableSchema): Promise<void> {
    const folder = tableFolder(this.#warehouse, name);
    refusePathOption(schema, folder);
    const record = { name, exists: () => this.#isTaken(name), insert: () => this.records.insertTable(name, schema) };
    await this.withLock(name, () => createRegisteredTable(this.#storage, folder, schema, record));
  }

  dropTable(name: TableName): Promise<void> {
    return this.withLock(name, async () => {
      await this.records.deleteTable(name);
      await this.#folders.dropTable(name);
    });
  }

  renameTable(from: TableName, to: TableName): Promise<void> {
    return this.lock.run([from, to], async () => {
      if (await this.#isTaken(to)) throw tableExistsError(to);
      await this.#folders.renameTable(from, to);
      try {
        await this.records.renameTable(from, to);
      } catch (error) {
        // After a lost reply, the record may have the new name.
        if (!(await this.records.hasTable(to))) await this.#folders.renameTable(to, from);
        throw error;
      }
    });
  }

  withLock<T>(name: TableName, action: () => Promise<T>): Promise<T> {
    return this.lock.run([name], action);
  }

  schemaChanged(name: TableName, schema: TableSchema): Promise<void> {
    return this.withLock(name, async () => {
      if (await this.records.hasTable(name)) await this.records.updateTable(name, schema);
    });
  }

  async repairDatabase(database: string): Promise<string[] | undefined> {
    if (!(await this.listDatabases()).includes(database)) {
      if (!(await this.#folders.listDatabases()).includes(database)) return undefined;
      await this.createDatabase(database, {}).catch((error) => {
        if (!hasCode(error, 'database_exists')) throw error;
      });
    }
    return this.#folders.listTables(database);
  }

  repairTable(name: TableName): Promise<boolean> {
    return this.withLock(name, async () => {
      const schema = await new SchemaStore(this.#storage, tableFolder(this.#warehouse, name)).latest();
      if (schema === undefined) return false;
      if (await this.records.hasTable(name)) await this.records.updateTable(name, schema);
      else await this.records.insertTable(name, schema);
      return true;
    });
  }

  close(): Promise<void> {
    return this.records.close();
  }

  async #isTaken(name: TableName): Promise<boolean> {
    return (await this.records.hasTable(name)) || (await this.records.views(name.database)).includes(name.table);
  }
}
