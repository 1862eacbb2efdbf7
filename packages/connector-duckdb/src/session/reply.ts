import type { DuckDBDataChunk, DuckDBResult } from '@duckdb/node-api';
import { type Datum, type Field, STRING } from '@lochan/core/internal';
import { datumsSql } from '@lochan/engine-duckdb/internal';
import type { Fragment } from '@lochan/sql';
import type { ResultColumn } from './api.js';

/** The rows of a streaming query. */
export interface StreamingRows {
  /** The query for one batch. */
  readonly sql: string;
  readonly columns: readonly ResultColumn[];
  /** Waits for more rows of `sql`, or of a query around it. Undefined if the stream has reached its end. */
  next(sql: string): Promise<DuckDBDataChunk | undefined>;
  close(): Promise<void>;
}

/** What a statement's handler gives back. */
export interface Reply {
  readonly command: string;
  readonly rowCount?: number;
  /** The query that gives its rows. `tokens` is set if it may hold parameters. */
  readonly query?: { readonly sql: string; readonly tokens?: Fragment; readonly hasFewRows?: boolean };
  /** The rows of one of DuckDB's own statements, which has run. */
  readonly result?: DuckDBResult;
  readonly endless?: StreamingRows;
  /** A temporary table that the query reads, to be dropped after it. */
  readonly scratch?: string;
  /** A procedure's result in Flink's shape. */
  readonly brief?: string | string[];
}

/** A reply whose result is these typed rows. */
export function rowsReply(command: string, fields: readonly Field[], rows: readonly (readonly Datum[])[]): Reply {
  return { command, query: { sql: datumsSql(fields, rows) } };
}

/** A reply whose result is these rows, in text columns of the given names. */
export function textReply(
  command: string,
  names: readonly string[],
  rows: readonly (readonly (string | null)[])[],
): Reply {
  return rowsReply(
    command,
    names.map((name, id) => ({ id, name, type: STRING })),
    rows,
  );
}
