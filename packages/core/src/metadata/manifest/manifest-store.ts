// A snapshot names two manifest lists: the base (all earlier commits) and the delta (its own). A list names manifests,
// whose entries add or delete data files. Replaying them in order gives the live files: a base of [add a, add b] and a
// delta of [delete a, add c] leave b and c.

import { randomUUID } from 'node:crypto';
import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { damagedFile, decodingFile } from '../../base/error/damaged-file.js';
import { avroCodecName } from '../../file-format/avro-container/block-codec.js';
import { type AvroRecord, decodeRecords, encodeRecords } from '../../file-format/avro-container/record-file.js';
import { decodeRow } from '../../schema/binary-row/binary-row.js';
import type { TableOptions } from '../../schema/options/table-options.js';
import type { DataType, Field } from '../../schema/types/data-type.js';
import { type Storage, writeNewFile } from '../../storage/storage.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import type { IndexEntry, ManifestEntry, ManifestMeta } from './entries.js';
import { decodeOrcRecords, isOrc } from './orc-records.js';
import {
  entryFromRecord,
  entryToRecord,
  indexFromRecord,
  indexToRecord,
  manifestMetaFromRecord,
  manifestMetaToRecord,
} from './record-codec.js';
import { INDEX_MANIFEST_FIELDS, MANIFEST_FIELDS, MANIFEST_LIST_FIELDS } from './record-fields.js';
import { recordSchema } from './record-schema.js';
import { statsOfRows } from './simple-stats.js';

const MAX_BYTES = 256 << 20;
/** A cached file keeps whole buffers alive, so even one of a single record takes the memory of this many. */
const FILE_WEIGHT = 16;

interface RecordFile<T> {
  readonly prefix: string;
  readonly fields: readonly Field[];
  readonly schema: string;
  readonly cache: BoundedCache<readonly T[]>;
  fromRecord(record: AvroRecord): T;
  toRecord(value: T): AvroRecord;
}

function recordFile<T>(
  prefix: string,
  fields: readonly Field[],
  cachedRecords: number,
  fromRecord: RecordFile<T>['fromRecord'],
  toRecord: RecordFile<T>['toRecord'],
): RecordFile<T> {
  const cache = new BoundedCache<readonly T[]>(cachedRecords, (records) => records.length + FILE_WEIGHT);
  return { prefix, fields, schema: recordSchema(fields), cache, fromRecord, toRecord };
}

const LIST = recordFile('manifest-list', MANIFEST_LIST_FIELDS, 20_000, manifestMetaFromRecord, manifestMetaToRecord);
const MANIFEST = recordFile('manifest', MANIFEST_FIELDS, 150_000, entryFromRecord, entryToRecord);
const INDEX = recordFile('index-manifest', INDEX_MANIFEST_FIELDS, 50_000, indexFromRecord, indexToRecord);

export interface StoredFile {
  readonly fileName: string;
  readonly fileSize: number;
}

/** Receives a pending write, so that the caller can await several together. */
export type WriteCollector = (write: Promise<void>) => void;

/** The manifest folder, which all branches share. Its files never change, so what they hold is cached by path. */
export class ManifestStore {
  readonly directory: string;

  constructor(
    private readonly storage: Storage,
    tableRoot: string,
    private readonly options: TableOptions,
    private readonly partitionTypes: readonly DataType[],
    private readonly schemaId: number,
  ) {
    this.directory = `${tableRoot}/manifest`;
  }

  path(fileName: string): string {
    // The name comes from a snapshot, and expiry deletes what it names.
    if (/[/\\]/.test(fileName))
      throw damagedFile(this.directory, `a snapshot names "${fileName}", which is outside it`);
    return `${this.directory}/${fileName}`;
  }

  readList(fileName: string, size?: number): Promise<readonly ManifestMeta[]> {
    return this.#read(LIST, fileName, size);
  }

  readEntries(meta: ManifestMeta): Promise<readonly ManifestEntry[]> {
    return this.#read(MANIFEST, meta.fileName, meta.fileSize);
  }

  /** The manifests of a snapshot's own commit. */
  deltaManifestsOf(snapshot: Snapshot): Promise<readonly ManifestMeta[]> {
    return this.readList(snapshot.deltaManifestList, snapshot.deltaManifestListSize);
  }

  async changelogManifestsOf(snapshot: Snapshot): Promise<readonly ManifestMeta[]> {
    const { changelogManifestList: name, changelogManifestListSize: size } = snapshot;
    return name === undefined ? [] : this.readList(name, size);
  }

  /** The manifests that give a snapshot's data files when replayed in order. */
  async dataManifestsOf(snapshot: Snapshot | undefined): Promise<ManifestMeta[]> {
    if (!snapshot) return [];
    const base = this.readList(snapshot.baseManifestList, snapshot.baseManifestListSize);
    return (await Promise.all([base, this.deltaManifestsOf(snapshot)])).flat();
  }

  async indexesOf(snapshot: Snapshot | undefined): Promise<readonly IndexEntry[]> {
    return snapshot?.indexManifest === undefined ? [] : this.#read(INDEX, snapshot.indexManifest);
  }

  writeList(manifests: readonly ManifestMeta[]): Promise<StoredFile> {
    return this.#write(LIST, manifests);
  }

  writeIndexes(indexes: readonly IndexEntry[]): Promise<StoredFile> {
    return this.#write(INDEX, indexes);
  }

  async writeEntries(entries: readonly ManifestEntry[], collect?: WriteCollector): Promise<ManifestMeta> {
    const partitions = [...new Set(entries.map((entry) => entry.partition))];
    const rows = partitions.map((partition) => decodeRow(Buffer.from(partition, 'hex'), this.partitionTypes));
    const addedFiles = entries.filter((entry) => entry.kind === 'add').length;
    return {
      ...(await this.#write(MANIFEST, entries, collect)),
      addedFiles,
      deletedFiles: entries.length - addedFiles,
      partitionStats: statsOfRows(this.partitionTypes, rows),
      schemaId: this.schemaId,
    };
  }

  #read<T>(kind: RecordFile<T>, fileName: string, size?: number): Promise<readonly T[]> {
    const path = this.path(fileName);
    return kind.cache.load(path, async () => {
      const bytes = await this.storage.read(path, { offset: 0, length: Math.min(size ?? MAX_BYTES, MAX_BYTES) + 1 });
      if (bytes.length > MAX_BYTES) throw damagedFile(path, `it is larger than ${MAX_BYTES} bytes`);
      // A container cut at the end of a block would otherwise pass for a shorter one.
      if (size !== undefined && bytes.length !== size)
        throw damagedFile(path, `it is ${bytes.length < size ? 'shorter' : 'longer'} than its ${size} bytes`);
      return decodingFile(path, async () => {
        const records = await (isOrc(bytes) ? decodeOrcRecords(bytes, path, kind.fields) : decodeRecords(bytes, path));
        return records.map(kind.fromRecord);
      });
    });
  }

  async #write<T>(kind: RecordFile<T>, values: readonly T[], collect?: WriteCollector): Promise<StoredFile> {
    const fileName = `${kind.prefix}-${randomUUID()}-0`;
    const codec = avroCodecName(this.options.get('manifest.compression'));
    const bytes = await encodeRecords(kind.schema, values.map(kind.toRecord), codec);
    const path = this.path(fileName);
    const write = writeNewFile(this.storage, path, bytes).then(() => void kind.cache.set(path, values));
    await (collect ? collect(write) : write);
    return { fileName, fileSize: bytes.length };
  }
}

/** Empties the manifest caches, so that the next reads go to storage. */
export function clearManifestCache(): void {
  for (const kind of [LIST, MANIFEST, INDEX]) kind.cache.clear();
}
