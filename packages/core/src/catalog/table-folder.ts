import { LochanError } from '../base/error/lochan-error.js';
import { SchemaStore } from '../schema/schema-store.js';
import type { TableSchema } from '../schema/table-schema.js';
import type { Storage } from '../storage/storage.js';
import type { TableName } from './catalog.js';

export const DEFAULT_DATABASE = 'default';
export const DATABASE_SUFFIX = '.db';

export function databaseFolder(warehouse: string, database: string): string {
  return `${warehouse}/${database}${DATABASE_SUFFIX}`;
}

export function tableFolder(warehouse: string, { database, table }: TableName): string {
  return `${databaseFolder(warehouse, database)}/${table}`;
}

/** Refuses the `path` option, as Java does in catalogs that derive a table's folder from its name. */
export function refusePathOption({ options }: TableSchema, folder: string): void {
  if (options.path === undefined) return;
  throw new LochanError(
    'not_supported',
    `This catalog keeps the table in ${folder}. Remove the option path, or use a Hive catalog.`,
  );
}

/** Whether the folder has a schema file, which is what makes it a table. */
export async function isTableFolder(storage: Storage, folder: string): Promise<boolean> {
  const schemas = new SchemaStore(storage, folder);
  return (await storage.stat(schemas.path(0))) !== undefined || (await schemas.ids()).length > 0;
}

export function tableExistsError({ database, table }: TableName): LochanError {
  return new LochanError(
    'table_exists',
    `The table ${database}.${table} exists already. Drop it first, or choose another name.`,
  );
}

export function databaseExistsError(database: string): LochanError {
  return new LochanError('database_exists', `The database ${database} exists already.`);
}

/** Fails with `table_exists` for all but one of racing callers. */
export async function writeFirstSchema(
  storage: Storage,
  folder: string,
  name: TableName,
  schema: TableSchema,
): Promise<void> {
  if ((await isTableFolder(storage, folder)) || !(await new SchemaStore(storage, folder).create(schema)))
    throw tableExistsError(name);
}
