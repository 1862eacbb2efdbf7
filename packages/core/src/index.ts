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
