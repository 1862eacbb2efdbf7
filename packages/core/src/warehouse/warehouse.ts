import { mapConcurrently } from '../base/collection/map-concurrently.js';
import { closestName, listingSentence } from '../base/error/closest-name.js';
import { LochanError } from '../base/error/lochan-error.js';
import type { Catalog, TableName } from '../catalog/catalog.js';
import { FilesystemCatalog, type StagedFolder } from '../catalog/filesystem-catalog.js';
import {
  DATABASE_SUFFIX,
  DEFAULT_DATABASE,
  databaseExistsError,
  isTableFolder,
  tableExistsError,
} from '../catalog/table-folder.js';
import { firstSchema } from '../schema/first-schema.js';
import { checkNewName, isSafeFileName, matchName } from '../schema/names.js';
import { checkOptions } from '../schema/options/check-options.js';
import type { OptionMap } from '../schema/options/table-options.js';
import { refuseUnsupportedOptions } from '../schema/options/unsupported-options.js';
import type { TableDefinition, TableSchema } from '../schema/table-schema.js';
import type { Storage } from '../storage/storage.js';
import type { AlteredTable } from '../table/alter-table.js';
import { displayNameOf, Table, type TableLocation } from '../table/table.js';
import { connectCatalog, connectStorage, normalizeLocation } from './connect.js';

export interface WarehouseConfig {
  /** A local folder, or an `s3://`, `oss://` or `hdfs://` location. */
  readonly warehouse: string;
  /** Paimon's catalog options, such as `metastore`, `uri`, `s3.endpoint` and `table-default.bucket`. */
  readonly catalogOptions?: OptionMap;
  /** Used instead of the storage that the location implies. */
  readonly storage?: Storage;
  /** Used instead of the catalog that `metastore` names. */
  readonly catalog?: Catalog;
}

const TABLE_DEFAULT = 'table-default.';

/** The databases and tables of one catalog. Names match without case, an exact match first. */
export class Warehouse {
  private constructor(
    readonly location: string,
    readonly options: OptionMap,
    readonly storage: Storage,
    readonly catalog: Catalog,
  ) {}

  /** Writes nothing: a local folder that is missing appears with the first database or table. */
  static async open(config: WarehouseConfig): Promise<Warehouse> {
    const location = normalizeLocation(config.warehouse);
    const options = config.catalogOptions ?? {};
    const storage = config.storage ?? (await connectStorage(location, options));
    try {
      return new Warehouse(
        location,
        options,
        storage,
        config.catalog ?? (await connectCatalog({ warehouse: location, storage, options })),
      );
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  listDatabases(): Promise<string[]> {
    return this.catalog.listDatabases();
  }

  /** The database's name as it is stored. */
  async findDatabase(database: string): Promise<string | undefined> {
    return matchName(database, await this.listDatabases(), String);
  }

  async requireDatabase(database: string): Promise<string> {
    const found = await this.findDatabase(database);
    if (found !== undefined) return found;
    const known = listingSentence('Databases', await this.listDatabases());
    throw new LochanError('database_not_found', `The database ${database} does not exist. ${known}`);
  }

  async createDatabase(database: string, properties: OptionMap = {}): Promise<void> {
    checkNewName('database', database);
    if (['sys', 'information_schema', 'pg_catalog'].includes(database.toLowerCase())) {
      throw new LochanError('invalid_name', `The database name "${database}" is reserved. Choose another.`);
    }
    if ((await this.findDatabase(database)) !== undefined) throw databaseExistsError(database);
    await this.catalog.createDatabase(database, properties);
  }

  async dropDatabase(name: string, { cascade = false } = {}): Promise<void> {
    const database = await this.requireDatabase(name);
    if (database === DEFAULT_DATABASE)
      throw new LochanError('invalid_argument', 'The database default always exists. Drop its tables instead.');
    const tables = await this.catalog.listTables(database);
    if (tables.length > 0 && !cascade) {
      throw new LochanError(
        'not_empty',
        `The database ${database} is not empty. Drop its tables, or add CASCADE. ${listingSentence('Tables', tables)}`,
      );
    }
    for (const table of tables) await this.catalog.dropTable({ database, table });
    await this.catalog.dropDatabase(database);
  }

  async listTables(database: string): Promise<string[]> {
    return this.catalog.listTables(await this.requireDatabase(database));
  }

  /** The names of the tables of one database, or of all databases. */
  async tableNames(only?: string): Promise<TableName[]> {
    const databases = only === undefined ? await this.listDatabases() : [await this.requireDatabase(only)];
    const namesIn = async (database: string) =>
      (await this.catalog.listTables(database)).map((table) => ({ database, table }));
    return (await mapConcurrently(databases, namesIn, 4)).flat();
  }

  async #locate(name: TableName): Promise<TableLocation | undefined> {
    const root =
      isSafeFileName(name.database) && isSafeFileName(name.table) ? await this.catalog.locateTable(name) : undefined;
    return root === undefined
      ? undefined
      : { name, root: normalizeLocation(root), storage: this.storage, catalog: this.catalog };
  }

  async findTable(name: TableName): Promise<TableLocation | undefined> {
    const exact = await this.#locate({ database: name.database, table: name.table });
    const database = exact ? undefined : await this.findDatabase(name.database);
    if (database === undefined) return exact;
    const table = matchName(name.table, await this.catalog.listTables(database), String);
    return table === undefined ? undefined : this.#locate({ database, table });
  }

  async requireTable(name: TableName): Promise<TableLocation> {
    const found = await this.findTable(name);
    if (found) return found;
    const missing = `The table ${displayNameOf(name)} does not exist.`;
    if ((await this.findDatabase(name.database)) === undefined) {
      throw new LochanError(
        'table_not_found',
        `${missing} Nor does its database. ${listingSentence('Databases', await this.listDatabases())}`,
      );
    }
    const tables = await this.listTables(name.database);
    const meant = closestName(name.table, tables);
    throw new LochanError(
      'table_not_found',
      `${missing} ${meant ? `Did you mean ${meant}?` : listingSentence('Tables', tables)}`,
    );
  }

  async openTable(name: TableName, branch?: string, overrides?: OptionMap): Promise<Table> {
    return Table.open(await this.requireTable(name), branch, overrides);
  }

  /** The table in a folder, which need not be in this warehouse but must be on its storage. */
  async locateFolder(folder: string): Promise<TableLocation> {
    const root = normalizeLocation(folder);
    if (!(await isTableFolder(this.storage, root))) {
      throw new LochanError('table_not_found', `${root} is not the folder of a Paimon table: it has no schema files.`);
    }
    const [parent = '', table = ''] = root.split('/').slice(-2);
    const database = parent.endsWith(DATABASE_SUFFIX) ? parent.slice(0, -DATABASE_SUFFIX.length) : parent;
    return { name: { database, table }, root, storage: this.storage, catalog: this.catalog };
  }

  async #freeName(wanted: TableName, renamed?: TableLocation): Promise<TableName> {
    checkNewName('table', wanted.table);
    const name = { database: await this.requireDatabase(wanted.database), table: wanted.table };
    const taken = await this.findTable(name);
    if (taken && taken.root !== renamed?.root) throw tableExistsError(taken.name);
    return name;
  }

  #firstSchemaOf(name: TableName, definition: TableDefinition): { schema: TableSchema; notices: string[] } {
    const defaults = Object.entries(this.options).filter(([key]) => key.startsWith(TABLE_DEFAULT));
    const options = {
      ...Object.fromEntries(defaults.map(([key, value]) => [key.slice(TABLE_DEFAULT.length), value])),
      ...definition.options,
    };
    const notices = checkOptions(options);
    refuseUnsupportedOptions(options, 'write', displayNameOf(name));
    return { schema: firstSchema({ ...definition, options }), notices };
  }

  async createTable(wanted: TableName, definition: TableDefinition): Promise<AlteredTable> {
    const name = await this.#freeName(wanted);
    const { schema, notices } = this.#firstSchemaOf(name, definition);
    await this.catalog.createTable(name, schema);
    return { table: await this.openTable(name), notices };
  }

  /**
   * Makes a table that can be filled before anyone finds it, perhaps to take the place of `replaced`.
   * Undefined unless the catalog is one of local folders.
   */
  async stageTable(
    wanted: TableName,
    definition: TableDefinition,
    replaced?: TableLocation,
  ): Promise<(AlteredTable & StagedFolder) | undefined> {
    const { catalog, storage } = this;
    if (!(catalog instanceof FilesystemCatalog)) return undefined;
    const name = replaced?.name ?? (await this.#freeName(wanted));
    const { schema, notices } = this.#firstSchemaOf(name, definition);
    const staged = await catalog.stageTable(name, schema, replaced !== undefined);
    return staged && { ...staged, notices, table: await Table.open({ name, root: staged.root, storage, catalog }) };
  }

  async dropTable(name: TableName): Promise<void> {
    await this.catalog.dropTable((await this.requireTable(name)).name);
  }

  async renameTable(from: TableName, to: TableName): Promise<void> {
    const source = await this.requireTable(from);
    await this.catalog.renameTable(source.name, await this.#freeName(to, source));
  }

  async close(): Promise<void> {
    await this.catalog.close();
    await this.storage.close();
  }
}
