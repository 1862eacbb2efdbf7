// The Paimon table format. Core handles metadata, plans and commits, and leaves bulk rows to an engine.
//
//   base/         bytes, collections, compression, errors, the fast paths' switch, and loading optional packages
//   storage/      files: the local file system, durable writes, JSON files
//   services/     what clients of remote services share: TLS, retries, JDBC addresses, Hadoop configuration
//   file-format/  column batches, Avro, and loading other file formats
//   schema/       types, table options, binary rows, schema validation and evolution
//   metadata/     snapshots, tags, manifests and partitions as they are stored
//   catalog/      where databases and tables are registered; the file system catalog
//   table/        an open table: paths, views, indexes, consumers, locks and the journal
//   scan/         which files a read needs: pruning, grouping by key range, diffs, system tables
//   commit/       checking for conflicts, writing manifests and publishing a snapshot
//   versions/     branches, tags, rollback, merges, and which files they still need
//   maintenance/  compaction, expiry, orphan removal, integrity checks and migration from Hive
//   stream/       streaming reads, writers' checkpoints, the log and sinks
//   warehouse/    connects a storage and a catalog and opens tables; api/ is the public face
//
// The contracts that other packages implement:
//
//   Storage     storage/storage.ts          reads and writes files, with an atomic create-if-absent
//   Catalog     catalog/catalog.ts          lists, locates and locks tables
//   FileFormat  file-format/file-format.ts  reads and writes data files as column batches
//   Engine      engine.ts                   compacts, merges and measures the rows of data files
//   LogStore    stream/log/log-store.ts     a partitioned log, such as a Kafka topic
//   Sink        stream/sink/sink.ts         an external database that INSERT writes to

export { type ErrorCode, type ErrorKind, LochanError, type SourcePosition } from './base/error/lochan-error.js';
export type {
  Catalog,
  CatalogContext,
  HiveFolder,
  HiveSource,
  PartitionLocation,
  TableName,
} from './catalog/catalog.js';
export type { Column, ColumnBatch } from './file-format/column.js';
export type { FileFormat, SeekableFile } from './file-format/file-format.js';
export type { OptionMap } from './schema/options/table-options.js';
export type { TableDefinition, TableSchema } from './schema/table-schema.js';
export type { DataType, Field } from './schema/types/data-type.js';
export type { Datum } from './schema/types/datum.js';
export type { ByteRange, DirectoryEntry, FileStatus, Storage } from './storage/storage.js';
export type { LogOffsets, LogRecord, LogSettings, LogStore, NewLogRecord } from './stream/log/log-store.js';
export type { Sink, SinkRows, SinkTable, SinkValue, SinkWriter } from './stream/sink/sink.js';
export { openWarehouse } from './warehouse/api/open-warehouse.js';
export type * from './warehouse/api/types.js';
