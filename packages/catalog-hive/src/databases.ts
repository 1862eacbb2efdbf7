import {
  type CatalogContext,
  DEFAULT_DATABASE,
  databaseFolder,
  FilesystemCatalog,
  hasCode,
  LochanError,
  normalizeLocation,
  type OptionMap,
  tablesInFolder,
} from '@lochan/core/internal';
import type { Locations } from './locations.js';
import type { Metastore } from './metastore/metastore.js';

/** Refuses a name that breaks the metastore's default rule. Slashes are refused too, as the name becomes a folder's. */
export function checkHiveName(kind: 'database' | 'table', name: string): void {
  if (/^\w{1,128}$/.test(name)) return;
  const rule = 'at most 128 ASCII letters, digits and underscores';
  throw new LochanError('invalid_name', `A ${kind} in a Hive catalog cannot be named "${name}". Use ${rule}.`);
}

/** The metastore's databases, and their folders. It stores their names in lower case. */
export class Databases {
  constructor(
    private readonly context: CatalogContext,
    private readonly metastore: Metastore,
    private readonly locations: Locations,
  ) {}

  async list(): Promise<string[]> {
    return [...new Set([DEFAULT_DATABASE, ...(await this.metastore.databaseNames())])].sort();
  }

  /** Where new tables go. `default` comes with the metastore, and lies in its warehouse, which need not be ours. */
  async folderOf(database: string): Promise<string> {
    const { warehouse } = this.context;
    const record = await this.metastore.database(database);
    const folder = record ? this.locations.of(record) : databaseFolder(warehouse, database);
    const isForeign = database === DEFAULT_DATABASE && !`${folder}/`.startsWith(`${warehouse}/`);
    return isForeign
      ? databaseFolder(warehouse, database)
      : this.locations.requireReachable(folder, `The database ${database}`);
  }

  async create(name: string, { comment, owner, location, ...parameters }: OptionMap): Promise<void> {
    checkHiveName('database', name);
    const folder = location ? normalizeLocation(location) : databaseFolder(this.context.warehouse, name);
    const record = { name, description: comment, ownerName: owner, parameters };
    this.locations.requireReachable(folder, `The database ${name}`);
    await this.metastore.createDatabase(this.locations.withDatabaseLocation(record, folder));
  }

  async drop(database: string): Promise<void> {
    const { storage, warehouse } = this.context;
    const others = await this.metastore.tableNames(database);
    if (others.length > 0) {
      const listed = others.slice(0, 10).join(', ');
      throw new LochanError(
        'not_empty',
        `The database ${database} holds Hive tables or views. Drop them in Hive: ${listed}.`,
      );
    }
    const record = await this.metastore.database(database);
    await this.metastore.dropDatabase(database);
    // What is left in the folder belongs to external tables, and a folder that the user chose may hold anything.
    const folder = record ? this.locations.of(record) : '';
    const isOurs = folder.toLowerCase() === databaseFolder(warehouse, database).toLowerCase();
    if (isOurs && !(await storage.list(folder)).some(({ name }) => !name.startsWith('.')))
      await storage.deleteDirectory(folder);
  }

  async repair(database: string): Promise<string[] | undefined> {
    if (!(await this.metastore.database(database))) {
      if (!(await new FilesystemCatalog(this.context).listDatabases()).includes(database)) return undefined;
      await this.create(database, {}).catch((error) => {
        if (!hasCode(error, 'database_exists')) throw error;
      });
    }
    return tablesInFolder(this.context.storage, await this.folderOf(database));
  }
}
