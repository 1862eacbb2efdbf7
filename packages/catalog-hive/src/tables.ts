import {
  type CatalogContext,
  choiceOption,
  flagOption,
  isTableFolder,
  type PartitionLocation,
  readCatalogOption,
  required,
  SchemaStore,
  type TableName,
  type TableSchema,
} from '@lochan/core/internal';
import type { Locations } from './locations.js';
import type { HiveTable } from './metastore/api.js';
import type { Metastore } from './metastore/metastore.js';
import { isPaimonTable, newRecord, ownsFiles, tableParametersOf, withSchema } from './table-record.js';

const partitionColumns = ({ partitionKeys = [] }: HiveTable) =>
  partitionKeys.map(({ name, type }) => `${name?.toLowerCase()} ${type}`).join();

/** Keeps the records of Paimon tables in step with their folders. */
export class HiveTables {
  readonly #mirrorsAll: boolean;
  readonly #cascades: boolean;
  readonly #makesExternal: boolean;

  constructor(
    private readonly context: CatalogContext,
    private readonly metastore: Metastore,
    private readonly locations: Locations,
  ) {
    const { options } = context;
    this.#mirrorsAll = readCatalogOption(options, 'sync-all-properties', flagOption) ?? true;
    this.#cascades = readCatalogOption(options, 'alter-table-cascade', flagOption) ?? true;
    this.#makesExternal = readCatalogOption(options, 'table.type', choiceOption('managed', 'external')) === 'external';
  }

  async find(name: TableName): Promise<HiveTable | undefined> {
    const record = await this.metastore.table(name);
    return record && isPaimonTable(record) ? record : undefined;
  }

  /** The metastore stores names in lower case, while the table's folder keeps the case that the user wrote. */
  nameOf(record: HiveTable): string {
    const folderName = this.locations.of(record).split('/').at(-1) ?? '';
    return folderName.toLowerCase() === record.tableName ? folderName : (record.tableName ?? '');
  }

  folderOf(record: HiveTable): string {
    return this.locations.requireReachable(this.locations.of(record), `The table ${record.dbName}.${record.tableName}`);
  }

  insert(name: TableName, schema: TableSchema, folder: string): Promise<void> {
    const { external, EXTERNAL, path } = schema.options;
    const isExternal = this.#makesExternal || path !== undefined || (external ?? EXTERNAL)?.toLowerCase() === 'true';
    const blank = newRecord(name, this.metastore.user, isExternal);
    const record = withSchema(blank, schema, { ...tableParametersOf(schema, this.#mirrorsAll), ...blank.parameters });
    return this.metastore.createTable(name, this.locations.withLocation(record, folder));
  }

  async update(name: TableName, record: HiveTable, schema: TableSchema): Promise<void> {
    const schemas = new SchemaStore(this.context.storage, this.folderOf(record));
    const previousId = (await schemas.ids()).findLast((id) => id < schema.id);
    const outdated = previousId === undefined ? {} : tableParametersOf(await schemas.get(previousId), this.#mirrorsAll);
    const kept = Object.entries(record.parameters ?? {}).filter(([key]) => !Object.hasOwn(outdated, key));
    const changed = withSchema(record, schema, {
      ...Object.fromEntries(kept),
      ...tableParametersOf(schema, this.#mirrorsAll),
    });
    if (partitionColumns(changed) === partitionColumns(record)) {
      return this.metastore.alterTable(name, changed, this.#cascades);
    }
    // The metastore lets no table change its partition columns, as `metastore.partitioned-table` does.
    await this.metastore.dropTable(name);
    await this.metastore.createTable(name, changed).catch(async (error) => {
      await this.metastore.createTable(name, record).catch(() => undefined);
      throw error;
    });
  }

  /**
   * Renames the record, then moves the files unless the metastore did, which depends on its version and their place.
   */
  async rename(from: TableName, to: TableName, record: HiveTable, target: string): Promise<void> {
    const { storage } = this.context;
    const source = this.folderOf(record);
    await this.metastore.alterTable(from, { ...record, dbName: to.database, tableName: to.table });
    if (!ownsFiles(record)) return;
    const renamed = required(await this.metastore.table(to));
    // The metastore knows nothing of a location that is kept in a parameter.
    const movedTo = this.locations.of({ sd: renamed.sd });
    const actual = (await isTableFolder(storage, source)) ? source : this.locations.requireReachable(movedTo, to.table);
    if (actual !== target) await storage.rename(actual, target);
    if (this.locations.of(renamed) !== target)
      await this.metastore.alterTable(to, this.locations.withLocation(renamed, target));
    if (partitionColumns(renamed) === '') return;
    const moved = (await this.metastore.partitions(to)).flatMap((partition) => {
      const folder = this.locations.of(partition);
      const stale = [source, movedTo].find((root) => root !== target && folder.startsWith(`${root}/`));
      return stale === undefined ? [] : [this.locations.withLocation(partition, target + folder.slice(stale.length))];
    });
    await this.metastore.alterPartitions(to, moved);
  }

  addPartitions(name: TableName, record: HiveTable, partitions: readonly PartitionLocation[]): Promise<void> {
    const { dbName, tableName } = record;
    const shared = { dbName, tableName, parameters: {}, sd: { ...record.sd, location: undefined } };
    const records = partitions.map(({ values, location }) =>
      this.locations.withLocation({ ...shared, values }, location),
    );
    return this.metastore.addPartitions(name, records);
  }
}
