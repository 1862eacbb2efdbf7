import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { damagedFile } from '../../base/error/damaged-file.js';
import { messageOf } from '../../base/error/lochan-error.js';
import { type AvroRecord, decodeRecords } from '../../file-format/avro-container/record-file.js';
import { findWarnedOption } from '../../schema/options/warned-options.js';
import { arrayAt, isJsonObject, type JsonObject, readIfPresent, readJson, textAt } from '../../storage/json-file.js';
import type { Storage } from '../../storage/storage.js';
import type { Table } from '../../table/table.js';
import { fileNameOf } from './snapshot-files.js';

const OPTION = 'metadata.iceberg.storage';
/** The status of a manifest entry whose file has left the table. */
const DELETED = 2;

/** Keyed on the paths of manifest lists and manifests, which never change. */
const namesCache = new BoundedCache<readonly string[]>(500_000, (names) => names.length + 1);

/** Java writes the metadata into the table's folder, or into `iceberg/<database>/<table>` in the warehouse. */
function metadataFolders(root: string): string[] {
  const inWarehouse = root.replace(/\/([^/]+)\.db\/([^/]+)$/, '/iceberg/$1/$2');
  return [...new Set([root, inWarehouse])].map((folder) => `${folder}/metadata`);
}

/** The file names in a manifest list or a manifest. One that Java has expired names none. */
function namesIn(storage: Storage, path: string, pathsOf: (record: AvroRecord) => string[]) {
  return namesCache.load(path, async () => {
    const bytes = await readIfPresent(storage, path);
    try {
      return bytes ? (await decodeRecords(bytes, path)).flatMap(pathsOf).map(fileNameOf) : [];
    } catch (error) {
      throw damagedFile(path, messageOf(error));
    }
  });
}

const textIn = (value: unknown, key: string) => textAt(isJsonObject(value) ? value : {}, key);
const listsOf = (metadata: JsonObject) => arrayAt(metadata, 'snapshots').map((one) => textIn(one, 'manifest-list'));
const manifestOf = (record: AvroRecord) => [textAt(record, 'manifest_path')];
const liveFileOf = (entry: AvroRecord) => (entry.status === DELETED ? [] : [textIn(entry.data_file, 'file_path')]);

async function namesInFolder(storage: Storage, folder: string): Promise<string[]> {
  const each = async (names: readonly string[], read: (path: string) => Promise<readonly string[] | undefined>) =>
    (await mapConcurrently([...new Set(names)], async (name) => (await read(`${folder}/${name}`)) ?? [])).flat();
  const versions = (await storage.list(folder))
    .map(({ name }) => name)
    .filter((name) => /^[^.].*\.metadata\.json$/.test(name));
  const lists = await each(versions, (path) => readJson(storage, path, listsOf));
  const manifests = await each(lists.map(fileNameOf), (path) => namesIn(storage, path, manifestOf));
  return each(manifests, (path) => namesIn(storage, path, liveFileOf));
}

/** The names of the files in any snapshot of the Iceberg metadata that Java keeps for the table, if it is set to. */
export async function namesInIcebergMetadata({ schema, storage, location }: Table): Promise<ReadonlySet<string>> {
  const value = schema.options[OPTION];
  if (value === undefined || !findWarnedOption(OPTION, value)) return new Set();
  return new Set((await mapConcurrently(metadataFolders(location.root), (one) => namesInFolder(storage, one))).flat());
}
