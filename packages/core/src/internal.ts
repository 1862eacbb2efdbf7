// What the other Lochan packages share. It is no part of the public API, and changes with any release.
// index.ts has the map of the folders and contracts.

export { ByteSink } from './base/bytes/byte-sink.js';
export { ByteSource, decodePart, fromHalves, Malformed, TWO_32, toDamagedFileError } from './base/bytes/byte-source.js';
export { copyBytes } from './base/bytes/copy-bytes.js';
export { BoundedCache } from './base/collection/bounded-cache.js';
export { groupBy } from './base/collection/group-by.js';
export { KeyedMutex } from './base/collection/keyed-mutex.js';
export { allFinished, mapConcurrently } from './base/collection/map-concurrently.js';
export { Mutex } from './base/collection/mutex.js';
export { sumOf } from './base/collection/sum-of.js';
export { type Codec, loadCodec } from './base/compression/codec.js';
export { decompressLzo } from './base/compression/lzo.js';
export { closestName, listingSentence } from './base/error/closest-name.js';
export { damagedFile, decodingFile } from './base/error/damaged-file.js';
export {
  cancelledError,
  type ErrorCode,
  hasCode,
  LochanError,
  messageOf,
  required,
  type SourcePosition,
  toLochanError,
} from './base/error/lochan-error.js';
export { withoutSecrets } from './base/error/without-secrets.js';
export { takesFastPath } from './base/fast-path.js';
export type {
  Catalog,
  CatalogContext,
  HiveFolder,
  HiveSource,
  PartitionLocation,
  TableName,
} from './catalog/catalog.js';
export {
  CatalogLock,
  type HeldLock,
  type LockRequest,
  type LockService,
  readLockSettings,
} from './catalog/catalog-lock.js';
export { FilesystemCatalog } from './catalog/filesystem-catalog.js';
export { createRegisteredTable, mirroredProperties, tablesInFolder } from './catalog/registered-table.js';
export {
  DEFAULT_DATABASE,
  databaseExistsError,
  databaseFolder,
  isTableFolder,
  refusePathOption,
  tableExistsError,
  tableFolder,
} from './catalog/table-folder.js';
export { commit } from './commit/commit.js';
export type { CommitLabels } from './commit/commit-request.js';
export { type AnalyzedColumn, commitStatistics } from './commit/commit-statistics.js';
export { conflictError, filesAddedSince } from './commit/conflicts.js';
export { discardFiles, newFilesOf } from './commit/discard-files.js';
export { backOff, retryOnConflict, SchemaConflict } from './commit/retry.js';
export type {
  Clustering,
  Engine,
  FileMeasures,
  ForeignFile,
  MergeSide,
  RecordExpiry,
  RewriteResult,
  RewriteTask,
  RowMerge,
  RowMergeOutcome,
} from './engine.js';
export type { BytesColumn, Column, ColumnBatch, FixedColumn, TimestampColumn } from './file-format/column.js';
export { columnAs, columnFromDatums, entryTypes, FIXED_ARRAYS } from './file-format/column-datums.js';
export { columnBytes, concatColumns } from './file-format/concat-columns.js';
export type { FileFormat, SeekableFile } from './file-format/file-format.js';
export { loadFileFormat } from './file-format/load-file-format.js';
export { readRange } from './file-format/read-range.js';
export {
  checkColumnSize,
  dictionaryColumn,
  int32View,
  nullColumn,
  sliceColumn,
  takeRows,
} from './file-format/take-rows.js';
export {
  type FinishedWrite,
  maintainAfterWrite,
  purgeDeletes,
  runRequiredCompaction,
  visibilityNotices,
  type WrittenFiles,
} from './maintenance/after-write.js';
export type { BucketTest, InspectedRows, RowInspector } from './maintenance/check/check-rows.js';
export { checkTable } from './maintenance/check/check-table.js';
export type { Finding } from './maintenance/check/finding.js';
export { storedRowsGuard } from './maintenance/compaction/before-alter.js';
export { compactTable } from './maintenance/compaction/compact-table.js';
export { type KeySlice, keySlicesOf } from './maintenance/compaction/key-slices.js';
export { formatAtLevel } from './maintenance/compaction/plan-compaction.js';
export { FIRST_MILLIS_TIME } from './maintenance/compaction/record-expiry.js';
export { expireAfterWrite } from './maintenance/expiry/expire-after-write.js';
export { expireChangelogs } from './maintenance/expiry/expire-changelogs.js';
export { expirePartitions } from './maintenance/expiry/expire-partitions.js';
export { expireSnapshots } from './maintenance/expiry/expire-snapshots.js';
export { markPartitionsDone } from './maintenance/expiry/mark-done.js';
export { partitionUpdateTimes } from './maintenance/expiry/partition-ages.js';
export { removeOrphanFiles } from './maintenance/expiry/remove-orphans.js';
export type { Retention } from './maintenance/expiry/retention.js';
export { finishWrite, writeWarnings } from './maintenance/finish-write.js';
export { describeHiveFolder, type MigrationSource } from './maintenance/migrate/hive-layout.js';
export { type Migrated, migrateFiles } from './maintenance/migrate/migrate-files.js';
export { migrateTable } from './maintenance/migrate/migrate-table.js';
export { replaceHiveTable } from './maintenance/migrate/replace-hive-table.js';
export { creationTimeNow } from './metadata/manifest/creation-time.js';
export {
  type BucketAddress,
  bucketId,
  type DataFile,
  type FileEntry,
  NEW_FILE,
  type PartitionKey,
} from './metadata/manifest/entries.js';
export { applyStatsMode, type ColumnStats, encodeStats, statsModeOf } from './metadata/manifest/simple-stats.js';
export { parsePartitionSpecs } from './metadata/partition/partition-specs.js';
export type { PartitionFilter, PartitionSpec } from './metadata/partition/partitioning.js';
export { BATCH_IDENTIFIER, isSameSnapshot, type Snapshot } from './metadata/snapshot/snapshot.js';
export { changelogOf, deltaOf, snapshotsBetween } from './scan/change-files.js';
export { valueStatsOf } from './scan/column-ranges.js';
export { contentId, type DiffPlan, lastSharedFieldIdOf, planDiff } from './scan/diff-plan.js';
export { fallbackMismatch, planWithFallback } from './scan/fallback-plan.js';
export { largestDisjointFiles, overlappingFiles, sectionsOf } from './scan/key-ranges.js';
export { hiddenFiles, liveFiles, liveIndexes, type PartitionScope, scopeOfPartitions } from './scan/live-files.js';
export {
  ALWAYS,
  type Comparison,
  listedValues,
  mayMatch,
  type Predicate,
  rangeOfValue,
  restrictPredicate,
} from './scan/predicate.js';
export { narrowPlan, type RowDemand } from './scan/row-demand.js';
export {
  arrangeFiles,
  holdsRetractions,
  newerRowsReplace,
  type PlannedFile,
  planFiles,
  plannedFiles,
  planScan,
  type ScanPlan,
  type ScanRequest,
} from './scan/scan-plan.js';
export { scannedPartitions, withScannedPartitions } from './scan/scanned-partitions.js';
export { readSystemTable, systemTableFields } from './scan/system-tables/read-system-table.js';
export { EMPTY_ROW, encodeRow } from './schema/binary-row/binary-row.js';
export { BinaryRowWriter } from './schema/binary-row/binary-row-writer.js';
export { fixedBucket, murmurHash } from './schema/binary-row/murmur-hash.js';
export { canPrefoldAdditions, fieldsHarmedByPrefold, foldsRows } from './schema/fold-order.js';
export {
  type Aggregate,
  type AggregateName,
  type MergeRules,
  mergeRulesOf,
  type SequenceGroup,
} from './schema/merge-rules.js';
export { findField, matchName, requireField } from './schema/names.js';
export { nextSchema } from './schema/next-schema.js';
export { checkOptions, checkOptionValue } from './schema/options/check-options.js';
export { isKnownOption } from './schema/options/known-options.js';
export {
  choiceOption,
  durationOption,
  flagOption,
  integerOption,
  namesOption,
  type OptionType,
  type StatsMode,
  sizeOption,
  snapshotIdOption,
  textOption,
} from './schema/options/option-spec.js';
export { checkOverrides, refuseFixedOptions, VERSION_OPTIONS } from './schema/options/overridable-options.js';
export { readCatalogOption } from './schema/options/read-catalog-option.js';
export {
  canonicalKey,
  type FieldOptionKey,
  fieldOptionOf,
  type OptionKey,
  type OptionMap,
  optionSpecOf,
  parseOption,
  TableOptions,
} from './schema/options/table-options.js';
export { optionWarnings } from './schema/options/warned-options.js';
export { incompatibleChange, retypedFields } from './schema/reread-changes.js';
export type { SchemaChange } from './schema/schema-change.js';
export { findMatchingField, schemaDifferences } from './schema/schema-differences.js';
export { SchemaStore } from './schema/schema-store.js';
export type { TableDefinition, TableSchema } from './schema/table-schema.js';
export { KEY_PREFIX, KIND_FIELD, keyCopyOf, ROW_KINDS, SEQUENCE_FIELD } from './schema/table-shape.js';
export { clockText, floorDivMod, NANOS_PER_MILLI, timestampText } from './schema/types/calendar.js';
export {
  BIGINT,
  BOOLEAN,
  BYTES,
  childTypes,
  containsType,
  type DataType,
  type DecimalType,
  type DeclaredType,
  DOUBLE,
  type Field,
  INT,
  INTEGER_BITS,
  isBinary,
  isFineTimestamp,
  isFloating,
  isInteger,
  isNumeric,
  isScalar,
  isText,
  isTimestamp,
  MAX_LENGTH,
  multisetAsMap,
  notNull,
  type PlainType,
  type RowType,
  type ScalarType,
  type SizedType,
  STRING,
  type TemporalType,
  TINYINT,
} from './schema/types/data-type.js';
export { compareDatums, compareRows, type Datum } from './schema/types/datum.js';
export { mapTextFields, mapTextTypes, textTypesIn, undeclared } from './schema/types/declared-type.js';
export { JsonNumber, parseExactJson } from './schema/types/exact-json.js';
export { castText, decimalText } from './schema/types/java-text.js';
export { parseTimeMillis } from './schema/types/parse-datum.js';
export { canRetype, holdsEveryValue, isWidening, retypedLeaves } from './schema/types/type-change.js';
export { declaredTypeText, typeText } from './schema/types/type-text.js';
export { readHadoopConf } from './services/hadoop-conf.js';
export {
  describeAddress,
  type FileAddress,
  type JdbcAddress,
  parseJdbcAddress,
  type ServerAddress,
} from './services/jdbc-address.js';
export { MYSQL_AUTOCOMMIT, mysqlConnectionOptions } from './services/mysql-connection.js';
export { networkFailureReason, socketError } from './services/network-failure.js';
export { withRetries } from './services/retry.js';
export { parseTlsMode, readPemFile, type TlsMode } from './services/tls.js';
export { arrayAt, isJsonObject, type JsonObject, numberAt, textAt } from './storage/json-file.js';
export { LocalStorage } from './storage/local-storage.js';
export { type ByteRange, type DirectoryEntry, type FileStatus, type Storage, writeNewFile } from './storage/storage.js';
export { Checkpoints } from './stream/checkpoints.js';
export { consumerIdOf } from './stream/consumer-progress.js';
export { distributionFields, distributionNotice } from './stream/distribution.js';
export { LogAppender, type LoggedChange } from './stream/log/log-appender.js';
export type { LogMessage } from './stream/log/log-message.js';
export { LogScan } from './stream/log/log-scan.js';
export type { LogOffsets, LogRecord, LogSettings, LogStore, NewLogRecord } from './stream/log/log-store.js';
export { type LogContext, TableLog } from './stream/log/table-log.js';
export { isSinkType, openSink } from './stream/sink/open-sink.js';
export type { Sink, SinkRows, SinkValue, SinkWriter } from './stream/sink/sink.js';
export type { StreamPart } from './stream/stream-parts.js';
export { type StreamRequest, StreamScan } from './stream/stream-scan.js';
export type { Checkpoint } from './stream/writer-state.js';
export { alterTable } from './table/alter-table.js';
export type { Consumer } from './table/consumer/consumer-store.js';
export { resetConsumer } from './table/consumer/reset-consumer.js';
export { combineChanges, type FileChanges, isEmptyChange, NO_CHANGES } from './table/file-changes.js';
export { BucketAssigner } from './table/index/bucket-assigner.js';
export { changeDeletions, type NewDeletions, readDeletions } from './table/index/deletion-vectors.js';
export { holdsLingeringDeletes, LINGERING_DELETES_MARK } from './table/lingering-deletes.js';
export { splitSuffixes, withBranchSuffix } from './table/name-suffixes.js';
export { displayNameOf, listBranchNames, Table, type TableLocation } from './table/table.js';
export { fileFormatOf, MAIN_BRANCH, withoutFileScheme } from './table/table-paths.js';
export { LATEST, snapshotAt, snapshotIdOf, type TableVersion, versionInOptions } from './table/table-version.js';
export { latestViewOf, pinView, type TableView, viewOfSnapshot, viewUnderLaterSchema } from './table/table-view.js';
export { createBranch } from './versions/branch/create-branch.js';
export { deleteBranches } from './versions/branch/delete-branch.js';
export { fastForward } from './versions/branch/fast-forward.js';
export { type MergeOutcome, mergeBranch } from './versions/branch/merge-branch.js';
export { renameBranch } from './versions/branch/rename-branch.js';
export { rollBack } from './versions/branch/rollback.js';
export { readHistory } from './versions/history/read-history.js';
export { resolveRef } from './versions/history/resolve-ref.js';
export { createTag } from './versions/tag/create-tag.js';
export { deleteTags, expireTags } from './versions/tag/delete-tags.js';
export { renameTag } from './versions/tag/rename-tag.js';
export { normalizeLocation } from './warehouse/connect.js';
export { type RepairTarget, repairCatalog } from './warehouse/repair.js';
export { Warehouse } from './warehouse/warehouse.js';
