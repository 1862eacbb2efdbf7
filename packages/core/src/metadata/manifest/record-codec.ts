import type { AvroRecord } from '../../file-format/avro-container/record-file.js';
import type { DataFile, DeletionRange, IndexEntry, ManifestEntry, ManifestMeta, SimpleStats } from './entries.js';

// Fields that an older writer lacked are undefined, and read as null.

function present<T>(value: unknown): T {
  if (value === undefined || value === null) throw new Error('a record lacks a required field');
  return value as T;
}

const count = (value: unknown) => Number(present(value));
const countOrNull = (value: unknown) => (value === undefined || value === null ? null : Number(value));
const orNull = <T>(value: unknown) => (value ?? null) as T | null;
const buffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A name from a manifest is joined to the table's path, so it must not lead out of it. */
function fileName(value: unknown): string {
  const name = present<string>(value);
  if (/(^|[/\\])\.\.([/\\]|$)/.test(name)) throw new Error(`it names the file "${name}", outside the table's folder`);
  return name;
}

function statsFromRecord(value: unknown): SimpleStats {
  const record = present<AvroRecord>(value);
  return {
    minValues: present(record._MIN_VALUES),
    maxValues: present(record._MAX_VALUES),
    nullCounts: (orNull<unknown[]>(record._NULL_COUNTS) ?? []).map(countOrNull),
  };
}

function statsToRecord(stats: SimpleStats): AvroRecord {
  return { _MIN_VALUES: buffer(stats.minValues), _MAX_VALUES: buffer(stats.maxValues), _NULL_COUNTS: stats.nullCounts };
}

function fileFromRecord(record: AvroRecord): DataFile {
  return {
    fileName: fileName(record._FILE_NAME),
    fileSize: count(record._FILE_SIZE),
    rowCount: count(record._ROW_COUNT),
    minKey: present(record._MIN_KEY),
    maxKey: present(record._MAX_KEY),
    keyStats: statsFromRecord(record._KEY_STATS),
    valueStats: statsFromRecord(record._VALUE_STATS),
    minSequence: present(record._MIN_SEQUENCE_NUMBER),
    maxSequence: present(record._MAX_SEQUENCE_NUMBER),
    schemaId: count(record._SCHEMA_ID),
    level: count(record._LEVEL),
    extraFiles: (orNull<string[]>(record._EXTRA_FILES) ?? []).map(fileName),
    creationTime: countOrNull(record._CREATION_TIME),
    deleteRowCount: countOrNull(record._DELETE_ROW_COUNT),
    embeddedIndex: orNull(record._EMBEDDED_FILE_INDEX),
    source: countOrNull(record._FILE_SOURCE),
    valueStatsColumns: orNull(record._VALUE_STATS_COLS),
    externalPath: orNull(record._EXTERNAL_PATH),
    firstRowId: orNull(record._FIRST_ROW_ID),
    writeColumns: orNull(record._WRITE_COLS),
  };
}

function fileToRecord(file: DataFile): AvroRecord {
  return {
    _FILE_NAME: file.fileName,
    _FILE_SIZE: file.fileSize,
    _ROW_COUNT: file.rowCount,
    _MIN_KEY: buffer(file.minKey),
    _MAX_KEY: buffer(file.maxKey),
    _KEY_STATS: statsToRecord(file.keyStats),
    _VALUE_STATS: statsToRecord(file.valueStats),
    _MIN_SEQUENCE_NUMBER: file.minSequence,
    _MAX_SEQUENCE_NUMBER: file.maxSequence,
    _SCHEMA_ID: file.schemaId,
    _LEVEL: file.level,
    _EXTRA_FILES: file.extraFiles,
    _CREATION_TIME: file.creationTime,
    _DELETE_ROW_COUNT: file.deleteRowCount,
    _EMBEDDED_FILE_INDEX: file.embeddedIndex && buffer(file.embeddedIndex),
    _FILE_SOURCE: file.source,
    _VALUE_STATS_COLS: file.valueStatsColumns,
    _EXTERNAL_PATH: file.externalPath,
    _FIRST_ROW_ID: file.firstRowId,
    _WRITE_COLS: file.writeColumns,
  };
}

function addressFromRecord(record: AvroRecord) {
  return { partition: buffer(present(record._PARTITION)).toString('hex'), bucket: count(record._BUCKET) };
}

const KINDS = ['add', 'delete'] as const;

export function entryFromRecord(record: AvroRecord): ManifestEntry {
  const { partition, bucket } = addressFromRecord(record);
  const kind = KINDS[count(record._KIND)];
  if (!kind) throw new Error('an entry is neither an add nor a delete');
  return {
    kind,
    partition,
    bucket,
    totalBuckets: count(record._TOTAL_BUCKETS),
    file: fileFromRecord(present(record._FILE)),
  };
}

export function entryToRecord(entry: ManifestEntry): AvroRecord {
  return {
    _VERSION: 2,
    _KIND: entry.kind === 'add' ? 0 : 1,
    _PARTITION: Buffer.from(entry.partition, 'hex'),
    _BUCKET: entry.bucket,
    _TOTAL_BUCKETS: entry.totalBuckets,
    _FILE: fileToRecord(entry.file),
  };
}

export function manifestMetaFromRecord(record: AvroRecord): ManifestMeta {
  return {
    fileName: fileName(record._FILE_NAME),
    fileSize: count(record._FILE_SIZE),
    addedFiles: count(record._NUM_ADDED_FILES),
    deletedFiles: count(record._NUM_DELETED_FILES),
    partitionStats: statsFromRecord(record._PARTITION_STATS),
    schemaId: count(record._SCHEMA_ID),
  };
}

export function manifestMetaToRecord(meta: ManifestMeta): AvroRecord {
  return {
    _VERSION: 2,
    _FILE_NAME: meta.fileName,
    _FILE_SIZE: meta.fileSize,
    _NUM_ADDED_FILES: meta.addedFiles,
    _NUM_DELETED_FILES: meta.deletedFiles,
    _PARTITION_STATS: statsToRecord(meta.partitionStats),
    _SCHEMA_ID: meta.schemaId,
  };
}

function rangeFromRecord(range: AvroRecord): DeletionRange {
  return {
    dataFile: present(range.f0),
    offset: count(range.f1),
    length: count(range.f2),
    cardinality: countOrNull(range._CARDINALITY),
  };
}

export function indexFromRecord(record: AvroRecord): IndexEntry {
  return {
    ...addressFromRecord(record),
    indexType: present(record._INDEX_TYPE),
    fileName: fileName(record._FILE_NAME),
    fileSize: count(record._FILE_SIZE),
    rowCount: count(record._ROW_COUNT),
    deletionRanges: orNull<AvroRecord[]>(record._DELETIONS_VECTORS_RANGES)?.map(rangeFromRecord) ?? null,
    externalPath: orNull(record._EXTERNAL_PATH),
  };
}

export function indexToRecord(index: IndexEntry): AvroRecord {
  const ranges = index.deletionRanges?.map((range) => ({
    f0: range.dataFile,
    f1: range.offset,
    f2: range.length,
    _CARDINALITY: range.cardinality,
  }));
  return {
    _VERSION: 1,
    _KIND: 0,
    _PARTITION: Buffer.from(index.partition, 'hex'),
    _BUCKET: index.bucket,
    _INDEX_TYPE: index.indexType,
    _FILE_NAME: index.fileName,
    _FILE_SIZE: index.fileSize,
    _ROW_COUNT: index.rowCount,
    _DELETIONS_VECTORS_RANGES: ranges ?? null,
    _EXTERNAL_PATH: index.externalPath,
  };
}
