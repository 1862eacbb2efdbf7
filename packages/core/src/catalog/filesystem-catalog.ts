import { randomUUID } from 'node:crypto';
import { mapConcurrently } from '../base/collection/map-concurrently.js';
import type { OptionMap } from '../schema/options/table-options.js';
import type { TableSchema } from '../schema/table-schema.js';
import type { Storage } from '../storage/storage.js';
import type { Catalog, CatalogContext, TableName } from './catalog.js';
import {
  DATABASE_SUFFIX,
  DEFAULT_DATABASE,
  databaseExistsError,
  databaseFolder,
  isTableFolder,
  refusePathOption,
  tableExistsError,
  tableFolder,
  writeFirstSchema,
} from './table-folder.js';
import { replacedTableName, TableFolderSwap } from './table-swap.js';

/** A new table in a hidden folder, invisible until it is published. */
export interface StagedFolder {
  readonly root: string;
  /** Renames the folder to the table's name atomically, and drops the table that it replaces. */
  publish(): Promise<void>;
  /** Does nothing once it is published. */
  discard(): Promise<void>;
}

/** Paimon's default catalog: the folders are all there is. It has no lock, and keeps no database properties. */
export class FilesystemCatalog implements Catalog {
  readonly #warehouse: string;
  readonly #storage: Storage;

  constructor({ warehouse, storage }: CatalogContext) {
    this.#warehouse = warehouse;
    this.#storage = storage;
  }

  async #folderNames(directory: string): Promise<string[]> {
    const entries = await this.#storage.list(directory);
    // A folder that is being filled or deleted has a name that starts with a dot.
    return entries
      .filter(({ isDirectory }) => isDirectory)
      .map(({ name }) => replacedTableName(name) ?? name)
      .filter((name) => !name.startsWith('.'))
      .sort();
  }

  async listDatabases(): Promise<string[]> {
    const folders = (await this.#folderNames(this.#warehouse)).filter((name) => name.endsWith(DATABASE_SUFFIX));
    return [...new Set([DEFAULT_DATABASE, ...folders.map((name) => name.slice(0, -DATABASE_SUFFIX.length))])].sort();
  }

  async createDatabase(database: string, _properties: OptionMap): Promise<void> {
    if ((await this.listDatabases()).includes(database)) throw databaseExistsError(database);
    await this.#storage.makeDirectory(databaseFolder(this.#warehouse, database));
  }

  dropDatabase(database: string): Promise<void> {
    return this.#storage.deleteDirectory(databaseFolder(this.#warehouse, database));
  }

  async listTables(database: string): Promise<string[]> {
    const names = [...new Set(await this.#folderNames(databaseFolder(this.#warehouse, database)))];
    const locations = await mapConcurrently(names, (table) => this.locateTable({ database, table }));
    return names.filter((_, i) => locations[i] !== undefined);
  }

  async locateTable(name: TableName): Promise<string | undefined> {
    const folder = tableFolder(this.#warehouse, name);
    const exists = (await isTableFolder(this.#storage, folder)) || (await this.#placeOf(name)?.restore());
    return exists ? folder : undefined;
  }

  async createTable(name: TableName, schema: TableSchema): Promise<void> {
    const folder = tableFolder(this.#warehouse, name);
    refusePathOption(schema, folder);
    await writeFirstSchema(this.#storage, folder, name, schema);
  }

  /** Undefined on remote storage, where a folder's rename is not relied on to be atomic. */
  #placeOf({ database, table }: TableName): TableFolderSwap | undefined {
    if (this.#storage.localPath(this.#warehouse) === undefined) return undefined;
    return new TableFolderSwap(this.#storage, databaseFolder(this.#warehouse, database), table);
  }

  /** Makes a table in a hidden folder. Undefined where it could not then appear in one step. */
  async stageTable(name: TableName, schema: TableSchema, replaces: boolean): Promise<StagedFolder | undefined> {
    refusePathOption(schema, tableFolder(this.#warehouse, name));
    const place = this.#placeOf(name);
    const isOccupied = !replaces && (await this.#storage.list(tableFolder(this.#warehouse, name))).length > 0;
    if (!place || isOccupied) return undefined;
    const root = tableFolder(this.#warehouse, { ...name, table: `.${randomUUID()}.tmp` });
    await writeFirstSchema(this.#storage, root, name, schema);
    return {
      root,
      discard: () => this.#storage.deleteDirectory(root),
      publish: async () => {
        if (!(await place.swapIn(root, replaces))) throw tableExistsError(name);
      },
    };
  }

  async dropTable(name: TableName): Promise<void> {
    await this.#placeOf(name)?.deleteReplaced();
    await this.#storage.deleteDirectory(tableFolder(this.#warehouse, name));
  }

  async renameTable(from: TableName, to: TableName): Promise<void> {
    if (await this.locateTable(to)) throw tableExistsError(to);
    await this.#placeOf(from)?.deleteReplaced();
    await this.#storage.rename(tableFolder(this.#warehouse, from), tableFolder(this.#warehouse, to));
  }

  withLock<T>(_name: TableName, action: () => Promise<T>): Promise<T> {
    return action();
  }

  async close(): Promise<void> {}
}
