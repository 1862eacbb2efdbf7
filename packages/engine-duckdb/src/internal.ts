// Core's `Engine` contract on DuckDB: it turns scan plans into SQL, and rows into data files. It knows no statement
// and no session. This entry is for sibling packages only, and is no public API.
//
//   read/           SQL for scans: merge on read, row bitmaps, schema evolution, diffs and incremental reads
//   write/          `PendingWrite`: stages and checks rows, assigns buckets, writes files and commits
//   group-commit/   queues the small writes of several sessions to one table, and commits them together
//   merge-engines/  deduplicate, first-row, partial-update and aggregation as SQL, for reads, writes and compaction
//   compaction/     rewrites the files of a compaction task
//   branch-merge/   row-level merges of one branch into another
//   feeds/          change streams from files or a log store, and writes to the log store
//   files/          data files: Parquet footers, other formats and their worker threads, Arrow and the local cache
//   check/          the row-level part of the integrity check
//   connection/     temporary tables, callbacks from SQL to JavaScript, and DuckDB's errors
//   sql-text/       quoting, types and constants
//
// "The engine's columns" are a table's columns named c0, c1, ... in their exact types, which lose no precision.
// Users see them under their own names and in their shown types (see sql-text/sql-type.ts).

export { checkLake } from './check/check-lake.js';
export { duckDbError } from './connection/duckdb-error.js';
export { keepByteOrderMarks } from './connection/keep-byte-order-mark.js';
export { type TempTable, Workspace } from './connection/workspace.js';
export { DuckDbEngine } from './duckdb-engine.js';
export type { Feed, StagedChanges } from './feeds/feed.js';
export { inferFields } from './feeds/infer-fields.js';
export { LogWriter } from './feeds/log-writer.js';
export { netChanges } from './feeds/net-changes.js';
export { feedName, openFeed, readsLog } from './feeds/open-feed.js';
export { allowingNulls } from './feeds/stage-messages.js';
export { stageValues } from './feeds/stage-values.js';
export { rememberSource, temporalOf } from './feeds/temporal-value.js';
export { isRecord, membersOf } from './feeds/value-text.js';
export { arrowBatches, stageArrow } from './files/arrow/lazy-arrow.js';
export type { ArrowData } from './files/arrow/stage-arrow.js';
export { cacheDirectory } from './files/cache-directory.js';
export { paimonType } from './files/columnar/paimon-type.js';
export { pinCache } from './files/local-cache.js';
export { LeftOutOfGroup } from './group-commit/commit-group.js';
export {
  type HeldContent,
  type HeldWrite,
  holdChanges,
  holdInserts,
  type WriteSite,
} from './group-commit/held-write.js';
export type { SharedWork, Turn } from './group-commit/round.js';
export { IS_ADDITION, unionAll } from './merge-engines/row-columns.js';
export { diffSql } from './read/diff-sql.js';
export { evolveColumn } from './read/evolution/evolve-column.js';
export { hasFewPlainFiles } from './read/few-files.js';
export { incrementalSql, storedChangesSql } from './read/incremental-sql.js';
export { type ColumnsRead, failingColumn } from './read/project-columns.js';
export { readSql, userColumnsSql } from './read/read-sql.js';
export type { ReadCaches } from './read/resolve-sections.js';
export { fieldsShownWithLessPrecision, rowIdentityNames, unpackRowFile } from './read/row-identity.js';
export { datumOf, datumSql, datumsSql } from './sql-text/datums.js';
export { isNumberType, jsonObjectText, jsonText } from './sql-text/json-text.js';
export { rebuildStruct, structMember, transformList, transformMap } from './sql-text/map-leaves.js';
export { quoteBytes, quoteName, quoteReadPath, quoteText } from './sql-text/quote.js';
export { raise } from './sql-text/raise.js';
export { shownValue } from './sql-text/shown-value.js';
export { arrivingType, integerBits, shownType, sqlType } from './sql-text/sql-type.js';
export { arrivingCast, holdsInfinity } from './write/arriving-cast.js';
export { arrivingValue, checkedRowsSql, storedValue } from './write/check-values.js';
export { checkedStoredValue, isValidAs } from './write/declared-values.js';
export { MAX_HELD_ROWS } from './write/held-rows.js';
export { checkedJson, jsonbText } from './write/json-input.js';
export { refuseDroppingHiddenRows } from './write/overwrite.js';
export { PendingWrite } from './write/pending-write.js';
export { checkedInputSql, retractionRefusal } from './write/stage-rows.js';
