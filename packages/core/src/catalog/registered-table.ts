import { setTimeout as sleep } from 'node:timers/promises';
import { mapConcurrently } from '../base/collection/map-concurrently.js';
import { hasCode, LochanError } from '../base/error/lochan-error.js';
import type { OptionMap } from '../schema/options/table-options.js';
import { SchemaStore } from '../schema/schema-store.js';
import type { TableSchema } from '../schema/table-schema.js';
import type { Storage } from '../storage/storage.js';
import type { TableName } from './catalog.js';
import { isTableFolder, tableExistsError } from './table-folder.js';

/** A table's entry in a metastore. */
export interface TableRecord {
  readonly name: TableName;
  /** Whether anything in the metastore has the name. */
  exists(): Promise<boolean>;
  /** Fails with `table_exists`. */
  insert(): Promise<void>;
}

/** Creates a table in a metastore catalog: first its schema file, which decides a race, then its record. */
export async function createRegisteredTable(
  storage: Storage,
  folder: string,
  schema: TableSchema,
  record: TableRecord,
): Promise<void> {
  const fullName = `${record.name.database}.${record.name.table}`;
  const exists = tableExistsError(record.name);
  if (await record.exists()) throw exists;
  const schemas = new SchemaStore(storage, folder);
  if ((await isTableFolder(storage, folder)) || !(await schemas.create(schema))) {
    // Without a lock, the winner of a race may not have written its record yet.
    for (const pause of [0, 100, 400, 1500]) {
      await sleep(pause);
      if (await record.exists()) throw exists;
    }
    throw new LochanError(
      'wrong_state',
      `Cannot create ${fullName}: ${folder} holds a table that the catalog does not list under that name. ` +
        `To use that table, CALL sys.repair('${fullName}'); otherwise remove the folder.`,
    );
  }
  try {
    await record.insert();
  } catch (error) {
    // After a lost reply the record may be there, and a record that is there needs the schema.
    const isRefused = !hasCode(error, 'connection_failed') && !(await record.exists().catch(() => true));
    if (isRefused) await storage.deleteDirectory(schemas.directory).catch(() => undefined);
    throw error;
  }
}

/** The names of the folders that hold a table, whether or not a metastore lists it. */
export async function tablesInFolder(storage: Storage, folder: string): Promise<string[]> {
  const folders = (await storage.list(folder)).filter(({ name, isDirectory }) => isDirectory && !name.startsWith('.'));
  const areTables = await mapConcurrently(folders, ({ name }) => isTableFolder(storage, `${folder}/${name}`));
  return folders
    .filter((_, index) => areTables[index])
    .map(({ name }) => name)
    .sort();
}

/** What `sync-all-properties` copies to a metastore, for other tools to show. */
export function mirroredProperties({ options, primaryKeys, partitionKeys }: TableSchema): OptionMap {
  const bucketKeys = options['bucket-key'] ?? primaryKeys.filter((key) => !partitionKeys.includes(key)).join(',');
  const keys = { 'primary-key': primaryKeys.join(','), partition: partitionKeys.join(','), 'bucket-key': bucketKeys };
  return { ...options, ...Object.fromEntries(Object.entries(keys).filter(([, columns]) => columns !== '')) };
}
