import type { DuckDBConnection } from '@duckdb/node-api';
import { cancelledError, type Field, LochanError, type Table } from '@lochan/core/internal';
import type { DuckDbEngine } from '@lochan/engine-duckdb/internal';
import type { Fragment, Statement } from '@lochan/sql';
import type { Notice } from './api.js';
import type { Catalogs, Namespace } from './catalogs.js';
import type { GroupWrite } from './group-write.js';
import type { ConnectOptions, Parameter } from './host-api.js';
import type { OpenTables } from './open-tables.js';
import { READ_ONLY } from './setting-definitions.js';
import type { Settings } from './settings.js';
import type { StreamScope } from './stream-scope.js';
import type { Transaction } from './transaction.js';

/** A session's view. Its query is planned anew at each use, so it shows the tables as they are then. */
export interface TemporaryView {
  readonly name: string;
  readonly query: Fragment;
  readonly namespace: Namespace;
}

/** What lasts from one statement of a session to the next. */
export interface SessionState {
  readonly connection: DuckDBConnection;
  readonly engine: DuckDbEngine;
  readonly options: ConnectOptions;
  readonly catalogs: Catalogs;
  readonly settings: Settings;
  /** By lower-case name. */
  readonly views: Map<string, TemporaryView>;
  /** The lower-case names of the tables that CREATE TEMPORARY TABLE made. */
  readonly temporaryTables: Set<string>;
  /** The streams that are open, which end with the session. */
  readonly streams: Set<StreamScope>;
  isClosing?: boolean;
  namespace: Namespace;
  transaction: Transaction | undefined;
}

/** `whole` has a table's rows as they are now, with those that wait for a compaction. `compacted` is its $ro. */
export type ReadExtent = 'whole' | 'compacted';

/** What a plan reads of one table. */
export interface Scan {
  readonly table: string;
  readonly filesRead: number;
  readonly totalFiles: number;
  readonly extent?: ReadExtent;
}

/** SQL that DuckDB can run, with the tokens that lead back to the user's text. */
export interface PlannedQuery {
  readonly sql: string;
  readonly tokens: Fragment;
  readonly scans: readonly Scan[];
  /** How often it reads something of the lake, with or without files. */
  readonly lakeReads: number;
  /** Whether its result is sure to be small. */
  readonly hasFewRows?: boolean;
  /** If asked for: the lake column that each result column repeats. */
  readonly origins?: readonly (Field | undefined)[];
}

/** A table that a query reads as a stream. */
export interface StreamRead {
  readonly table: Table;
  /** Whether the query sees a `rowkind` column, and so every change as a row. */
  readonly rowKinds: boolean;
}

/** The context of one attempt at one statement, which every handler receives. */
export interface StatementContext {
  readonly session: SessionState;
  readonly statement: Statement;
  readonly parameters: readonly Parameter[];
  readonly signal: AbortSignal | undefined;
  /** Only `execute` changes anything. `describe` has no parameter values, and plans no files. */
  readonly mode: 'execute' | 'describe' | 'explain';
  readonly openTables: OpenTables;
  readonly notices: Notice[];
  /** The queries planned so far, in order. */
  readonly planned: PlannedQuery[];
  /** Lets a query read streams: it collects them here, or sees each as `empty`. */
  readonly streams?: StreamRead[] | 'empty';
  readonly onNotice?: (notice: Notice) => void;
  /** As in ExecuteOptions. */
  readonly isBatch?: boolean;
  /** Set if the statement's write may be committed with those of other sessions. */
  readonly group?: GroupWrite;
}

/** Adds notices to the statement's result. */
export function notify(context: StatementContext, ...messages: readonly string[]): void {
  context.notices.push(...messages.map((message): Notice => ({ severity: 'notice', message })));
}

/** Adds the notices that the statement does not have yet. */
export function notifyOnce(context: StatementContext, ...messages: readonly string[]): void {
  notify(context, ...messages.filter((message) => !context.notices.some((notice) => notice.message === message)));
}

/** Delivers a notice at once if there is a listener, since a streaming statement may never return. */
export function notifyNow(context: StatementContext, message: string): void {
  if (context.onNotice) context.onNotice({ severity: 'notice', message });
  else notify(context, message);
}

/** Adds a warning to the statement's result. */
export function warn(context: StatementContext, message: string): void {
  context.notices.push({ severity: 'warning', message });
}

/** Throws if the connection or the transaction is read-only. */
export function assertMayWrite({ options, settings, transaction }: SessionState): void {
  if (options.readOnly)
    throw new LochanError('read_only', 'This connection may only read. Connect as a user who may write.');
  if (settings.get(transaction?.isExplicit ? READ_ONLY : `default_${READ_ONLY}`) === 'on') {
    throw new LochanError('read_only', 'This transaction may only read. Start one with BEGIN READ WRITE.');
  }
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelledError(signal);
}
