// What the Postgres front end and the shell need of a session, beyond the public API.
import type { DuckDBDataChunk, DuckDBType } from '@duckdb/node-api';
import type { Field, OptionMap, TableSchema } from '@lochan/core';
import type { Fragment, Statement } from '@lochan/sql';
import type { Notice, ResultColumn, SqlValue, StatementOptions } from './api.js';

/** A parameter that is already a DuckDB expression, built with the quoting helpers. */
export class SqlExpression {
  constructor(readonly sql: string) {}
}

export type Parameter = SqlValue | SqlExpression;

export interface SettingDefinition {
  /** Matched without case. */
  readonly name: string;
  readonly default: string;
  readonly description?: string;
  readonly readOnly?: boolean;
  /** Checks a new value, and gives it in the form that SHOW prints. */
  readonly parse?: (value: string) => string;
}

export interface SessionHooks {
  /** Sees each statement before it is described or run, the one inside an EXPLAIN too. Throws to refuse it. */
  statement?(statement: Statement): Statement;
  /**
   * Sees every query that holds SQL of the user's, before DuckDB does, and gives the query to use. It is always a
   * whole query in DuckDB's dialect: a write's expressions arrive inside the SELECT that computes its rows. Each lake
   * table in it is a quoted name that `placeholderIndex` knows; keep it as it is.
   */
  query?(query: Fragment, context: { statement: Statement; isResult: boolean }): Fragment | Promise<Fragment>;
}

export interface ConnectOptions {
  readonly database?: string;
  /** Refuses every change to the lake, whatever the transaction's mode. */
  readonly readOnly?: boolean;
  /**
   * Keeps SQL inside the warehouse. Refuses DuckDB's own statements and settings (but TimeZone), COPY, CREATE and DROP
   * CATALOG, tables and files named by path, and options and procedure arguments that name a path or a host. Table
   * functions and scalar functions are left to the `query` hook.
   */
  readonly confined?: boolean;
  /** Gives CHAR(n) in DDL Postgres's meaning, and lets CREATE TABLE AS keep the lengths of text columns. */
  readonly postgresTypes?: boolean;
  /** Settings beyond the session's own. One of the same name replaces the session's. */
  readonly settings?: readonly SettingDefinition[];
  /** Values to start with, to which RESET returns. */
  readonly initialSettings?: OptionMap;
  readonly hooks?: SessionHooks;
}

/** The fields of a lake table, with `table` if it is read as it is now; or the columns of a view or a temporary table. */
export type InspectedTable =
  | {
      readonly fields: readonly Field[];
      readonly table: ListedTable | undefined;
      /** The table's own, and those that the session sets for it. */
      readonly options?: Readonly<Record<string, string>>;
    }
  | { readonly columns: readonly ResultColumn[] };

/** What a host may ask before it decides on a statement's final form. Undefined stands for any fault of the question. */
export interface Inspector {
  /** `reference` is a table as FROM names it, without an alias. */
  table(reference: Fragment, isTarget: boolean): Promise<InspectedTable | undefined>;
  columns(query: Fragment): Promise<readonly ResultColumn[] | undefined>;
  describe(statement: Statement): Promise<Description>;
}

export interface ExecuteOptions extends StatementOptions {
  /** Gives the statement to run in place of the given one, anew for each attempt. */
  readonly rewrite?: (inspector: Inspector) => Promise<Statement>;
  /**
   * Gives the expression to return in place of a column, whose SQL is `value`; or undefined to leave it. `asText` gives
   * DuckDB's text. The outcome's `columns` keep the types from before.
   */
  readonly project?: (value: string, column: ResultColumn, index: number) => string | undefined;
  /** Whether each row of the INSERT stands for a statement of its own. Ask `canBatchInserts` first. */
  readonly isBatch?: boolean;
}

/** SQL that casts an expression to VARCHAR. */
export const asText = (value: string): string => `CAST(${value} AS VARCHAR)`;

/** The rows of a result. Several may be open at once, and they outlive their transaction. */
export interface ChunkStream {
  /** Whether the next rows may be a long time coming, as those of a streaming query are. */
  readonly isEndless?: boolean;
  /** The next chunk, which is never empty; undefined at the end. */
  next(): Promise<DuckDBDataChunk | undefined>;
  close(): void;
}

export interface Outcome {
  /** Postgres's command tag, without counts. A COMMIT that had to roll back says ROLLBACK. */
  readonly command: string;
  readonly rowCount: number | undefined;
  readonly notices: readonly Notice[];
  readonly columns: readonly ResultColumn[];
  /** Undefined if the statement returns no rows. Read it to its end, or close it. */
  readonly rows: ChunkStream | undefined;
}

export interface Description {
  /** The parameters' types; VARCHAR where none can be inferred. */
  readonly parameters: readonly DuckDBType[];
  /** Empty if the statement returns no rows. */
  readonly columns: readonly ResultColumn[];
}

export type TransactionStatus = 'idle' | 'active' | 'failed';

export interface ListedTable {
  readonly database: string;
  readonly table: string;
  readonly schema: TableSchema;
}
