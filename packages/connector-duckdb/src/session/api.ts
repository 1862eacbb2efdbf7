import type { DuckDBType } from '@duckdb/node-api';
import type { OptionMap } from '@lochan/core';
import type { RecordBatch, Table } from 'apache-arrow';
import type { Notice } from './notice.js';
import type { ChangeStream, FollowOptions, StreamWriter, StreamWriterOptions } from './stream-api.js';

/** Which warehouse a session works in, and how to reach it. */
export interface OpenSessionOptions {
  /** A folder, or an address such as `s3://bucket/path`. */
  readonly warehouse: string;
  /** Paimon's catalog options, such as `metastore`, `uri` and `table-default.bucket`. */
  readonly catalogOptions?: OptionMap;
  /** Further catalogs by name, each with the options of CREATE CATALOG. */
  readonly catalogs?: Readonly<Record<string, OptionMap>>;
  /** The database to start in. By default, the catalog option `default-database`, or `default`. */
  readonly database?: string;
  /** DuckDB's start-up options, such as `threads` and `memory_limit`. */
  readonly duckdbOptions?: OptionMap;
}

/**
 * A value for `?` or `$1`. A string is cast to the type needed, and an object is a struct. A Date is an instant, but
 * for a DATE or TIMESTAMP it is read in UTC, as results are, so a value of a result can be passed back.
 */
export type SqlValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | Uint8Array
  | readonly SqlValue[]
  | ReadonlyMap<SqlValue, SqlValue>
  | { readonly [field: string]: SqlValue };

/** What may be set for one statement. */
export interface StatementOptions {
  /** Cancels the statement, and the reading of its rows. A cancelled write commits nothing. */
  readonly signal?: AbortSignal;
  /** Hears the notices of a streaming statement as they come, which its result then leaves out. */
  readonly onNotice?: (notice: Notice) => void;
}

/** How `insert` writes its rows. */
export interface InsertOptions extends StatementOptions {
  /** Replaces the table's rows, as INSERT OVERWRITE does. */
  readonly overwrite?: boolean;
  /** Table options for this write alone, as in an OPTIONS hint. */
  readonly options?: OptionMap;
}

export type { Notice };

/** A column of a result, with its DuckDB type. */
export interface ResultColumn {
  readonly name: string;
  readonly type: DuckDBType;
}

/** A row by column name. BIGINT is a bigint, DECIMAL a string with all its digits, a date or timestamp a Date. */
export type Row = Record<string, unknown>;

/** What a statement gave. Its rows are streamed, and can be read once, in one of the three ways. */
export interface Result extends AsyncIterable<Row> {
  /** Such as `SELECT`, `INSERT` or `CREATE TABLE`. */
  readonly command: string;
  /** How many rows a write inserted, changed or deleted. Undefined for other statements. */
  readonly rowCount: number | undefined;
  /** Empty if the statement returns no rows. */
  readonly columns: readonly ResultColumn[];
  readonly notices: readonly Notice[];
  rows(): Promise<Row[]>;
  batches(): AsyncIterable<RecordBatch>;
  /** Drops the rows that have not been read. */
  close(): void;
}

/** A procedure in the shape that Flink gives it. */
export interface SessionProcedure {
  readonly name: string;
  /** Takes the arguments by position. Gives a list if the procedure lists things, and otherwise a message. */
  call(...values: SqlValue[]): Promise<string | string[]>;
}

/** One user's settings, temporary objects and transaction. Statements run one at a time, in the order of the calls. */
export interface Session {
  /** Runs statements, separated by semicolons, and gives the result of the last. Fails with a LochanError. */
  sql(text: string, parameters?: readonly SqlValue[], options?: StatementOptions): Promise<Result>;
  /** Inserts Arrow data in one commit, matching columns by name. */
  insert(
    table: string,
    data: Table | RecordBatch | Iterable<RecordBatch> | AsyncIterable<RecordBatch>,
    options?: InsertOptions,
  ): Promise<Result>;
  /** Opens a stream of a table's changes. The session stays free for other statements. */
  follow(table: string, options?: FollowOptions): Promise<ChangeStream>;
  /** Opens a writer that commits at checkpoints, exactly once, apart from the session's transactions. */
  openWriter(table: string, options?: StreamWriterOptions): Promise<StreamWriter>;
  /** Fails if there is no such procedure. */
  getProcedure(name: string): SessionProcedure;
  listProcedures(): string[];
  /** Rolls back an open transaction, and frees all that the session holds. */
  close(): Promise<void>;
}
