import { databaseExistsError, hasCode, required, type TableName, tableExistsError } from '@lochan/core/internal';
import * as api from './api.js';
import type { MetastoreClient } from './client.js';

/** Hive's own default for `hive.metastore.batch.retrieve.max`. */
const BATCH_SIZE = 300;
const ALL = -1;
const capabilities = api.SEES_INSERT_ONLY_TABLES;

async function inBatches<T, R>(items: readonly T[], run: (batch: T[]) => Promise<readonly R[] | undefined>) {
  const results: R[] = [];
  for (let start = 0; start < items.length; start += BATCH_SIZE) {
    results.push(...((await run(items.slice(start, start + BATCH_SIZE))) ?? []));
  }
  return results;
}

/** Some calls compare the name that they are given with the stored one. */
const keyOf = ({ database, table }: TableName) => ({ database: database.toLowerCase(), table: table.toLowerCase() });

function unlessMissing(error: unknown): undefined {
  if (hasCode(error, 'object_not_found')) return undefined;
  throw error;
}

/** The metastore's records. Nothing here asks it to delete files: it may not see them, and cannot tell whose they are. */
export class Metastore {
  constructor(private readonly client: MetastoreClient) {}

  get user(): string {
    return this.client.settings.user;
  }

  async setting(key: string, fallback: string): Promise<string> {
    return (await this.client.call(api.getSetting, { key, fallback })) ?? fallback;
  }

  async databaseNames(): Promise<readonly string[]> {
    return required(await this.client.call(api.getDatabaseNames, {}));
  }

  database(name: string): Promise<api.HiveDatabase | undefined> {
    return this.client.call(api.getDatabase, { name }).catch(unlessMissing);
  }

  async createDatabase(database: api.HiveDatabase): Promise<void> {
    await this.client.call(api.createDatabase, { database }).catch((error) => {
      throw hasCode(error, 'object_exists') ? databaseExistsError(database.name ?? '') : error;
    });
  }

  async dropDatabase(name: string): Promise<void> {
    await this.client.call(api.dropDatabase, { name, deleteData: false, cascade: false });
  }

  async tableNames(database: string): Promise<readonly string[]> {
    return (await this.client.call(api.getTableNames, { database })) ?? [];
  }

  async tables(database: string): Promise<api.HiveTable[]> {
    return inBatches(await this.tableNames(database), async (tables) => {
      return (await this.client.call(api.getTables, { request: { database, tables, capabilities } }))?.tables;
    });
  }

  async table(name: TableName): Promise<api.HiveTable | undefined> {
    return (await this.client.call(api.getTable, { request: { ...keyOf(name), capabilities } }).catch(unlessMissing))
      ?.table;
  }

  async createTable(name: TableName, table: api.HiveTable): Promise<void> {
    await this.client.call(api.createTable, { table }).catch((error) => {
      throw hasCode(error, 'object_exists') ? tableExistsError(name) : error;
    });
  }

  /** With `cascade`, partitions get the table's new columns. */
  async alterTable(name: TableName, changed: api.HiveTable, cascade = false): Promise<void> {
    // To update its statistics, the metastore would list every file.
    const properties = { DO_NOT_UPDATE_STATS: 'true', ...(cascade && { CASCADE: 'true' }) };
    await this.client.call(api.alterTable, { ...keyOf(name), changed, context: { properties } });
  }

  async dropTable(name: TableName): Promise<void> {
    await this.client.call(api.dropTable, { ...keyOf(name), deleteData: false });
  }

  async partitions(name: TableName): Promise<api.HivePartition[]> {
    const all = (await this.client.call(api.getPartitionNames, { ...keyOf(name), limit: ALL })) ?? [];
    return inBatches(all, (names) => this.client.call(api.getPartitions, { ...keyOf(name), names }));
  }

  async addPartitions(name: TableName, partitions: readonly api.HivePartition[]): Promise<void> {
    await inBatches(partitions, async (parts) => {
      await this.client.call(api.addPartitions, {
        request: { ...keyOf(name), parts, ifNotExists: true, needResult: false },
      });
      return [];
    });
  }

  async alterPartitions(name: TableName, partitions: readonly api.HivePartition[]): Promise<void> {
    await inBatches(partitions, async (parts) => {
      await this.client.call(api.alterPartitions, { ...keyOf(name), parts });
      return [];
    });
  }

  async dropPartition(name: TableName, values: readonly string[]): Promise<void> {
    await this.client.call(api.dropPartition, { ...keyOf(name), values, deleteData: false }).catch(unlessMissing);
  }

  close(): void {
    this.client.close();
  }
}
