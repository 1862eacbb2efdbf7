import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError } from '../../base/error/lochan-error.js';
import type { HiveFolder, HiveSource } from '../../catalog/catalog.js';
import type { Engine, ForeignFile } from '../../engine.js';
import { findField } from '../../schema/names.js';
import { type Field, STRING } from '../../schema/types/data-type.js';
import type { Storage } from '../../storage/storage.js';

/** Files to migrate, and what they hold. */
export interface MigrationSource extends Omit<HiveSource, 'forget'> {
  /** The files stay, and their owner may yet write over them, so the table needs copies and not links. */
  readonly staysInUse?: boolean;
}

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';
const FORMAT_BY_MAGIC = { PAR1: 'parquet', ORC: 'orc', Obj: 'avro' } as const;

/** Hive and Spark pass over names that start with a dot or an underscore, such as `_SUCCESS`. */
export const isHidden = (name: string) => /^[._]/.test(name) && !name.includes('=');

function layoutError(fault: string): LochanError {
  return new LochanError('invalid_argument', `Cannot migrate: ${fault}. Nothing was changed.`);
}

function unescapePathName(name: string): string {
  return name.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** The paths and sizes of a folder's files, without hidden and empty ones. */
export async function listFilesWithSizes(
  storage: Storage,
  location: string,
): Promise<{ path: string; size: number }[]> {
  const names = (await storage.list(location)).filter(({ name, isDirectory }) => !isDirectory && !isHidden(name));
  const paths = names.map(({ name }) => `${location}/${name}`).sort();
  const files = await mapConcurrently(paths, async (path) => ({ path, size: (await storage.stat(path))?.size ?? 0 }));
  return files.filter(({ size }) => size > 0);
}

/** The data files of one partition. A folder inside it would hold rows that the migration missed, so it is refused. */
async function filesOfFolder(storage: Storage, { location, format }: HiveFolder): Promise<ForeignFile[]> {
  const inner = (await storage.list(location)).find(({ name, isDirectory }) => isDirectory && !isHidden(name));
  if (inner) throw layoutError(`${location} holds the folder ${inner.name} where only data files are expected`);
  return (await listFilesWithSizes(storage, location)).map((file) => ({ ...file, storage, format }));
}

/** The data files of each of the source's folders, in their order. */
export function listSourceFiles(
  storage: Storage,
  { folders }: Pick<MigrationSource, 'folders'>,
): Promise<ForeignFile[][]> {
  return mapConcurrently(folders, (folder) => filesOfFolder(storage, folder));
}

async function formatByMagic(storage: Storage, path: string): Promise<HiveFolder['format']> {
  const start = Buffer.from(await storage.read(path, { offset: 0, length: 4 })).toString('latin1');
  const format = Object.entries(FORMAT_BY_MAGIC).find(([magic]) => start.startsWith(magic))?.[1];
  if (format) return format;
  throw layoutError(`${path} is not a Parquet, ORC or Avro file`);
}

async function findFolders(
  storage: Storage,
  location: string,
  keys: string[],
  values: (string | null)[],
): Promise<(HiveFolder & { keys: string[] })[]> {
  const [first] = await listFilesWithSizes(storage, location);
  if (first) return [{ keys, values, location, format: await formatByMagic(storage, first.path) }];
  const children = (await storage.list(location)).filter(({ name, isDirectory }) => isDirectory && !isHidden(name));
  const found = await mapConcurrently(children.map(({ name }) => name).sort(), async (name) => {
    const [key, value] = /^([^=]+)=(.*)$/s.exec(name)?.slice(1).map(unescapePathName) ?? [];
    if (key === undefined || value === undefined)
      throw layoutError(`the folder ${location}/${name} is not named column=value`);
    return findFolders(
      storage,
      `${location}/${name}`,
      [...keys, key],
      [...values, value === NULL_PARTITION ? null : value],
    );
  });
  return found.flat();
}

/** Describes a folder in Hive's layout. A partition column is a STRING, unless the files have it too. */
export async function describeHiveFolder(engine: Engine, storage: Storage, location: string): Promise<MigrationSource> {
  if (/\/bucket-\d+$/.test(location)) throw layoutError(`${location} is a bucket of a Paimon table`);
  const folders = await findFolders(storage, location, [], []);
  const partitionKeys = folders[0]?.keys;
  if (!partitionKeys)
    throw new LochanError('file_not_found', `Cannot migrate: there are no data files in ${location}.`);
  const odd = folders.find(({ keys }) => keys.join('/') !== partitionKeys.join('/'));
  if (odd)
    throw layoutError(`${odd.location} is not partitioned by (${partitionKeys.join(', ')}), as the other folders are`);
  const files = (await listSourceFiles(storage, { folders })).flat();
  const stored: Field[] = [];
  for (const field of (await mapConcurrently(files, (file) => engine.describeFile(file))).flat())
    if (!findField(stored, field.name)) stored.push({ ...field, type: { ...field.type, nullable: true } });
  const partitionFields = partitionKeys.map((name) => ({ id: 0, name, type: findField(stored, name)?.type ?? STRING }));
  return {
    fields: [...stored.filter(({ name }) => !findField(partitionFields, name)), ...partitionFields],
    partitionKeys,
    folders,
  };
}
