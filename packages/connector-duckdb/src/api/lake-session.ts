import type { DuckDBConnection, DuckDBType } from '@duckdb/node-api';
import type { Table } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { parseTableName, type Statement } from '@lochan/sql/internal';
import { temporaryNameOf } from '../planner/native-table.js';
import { abandonCalls, allowAbandoning, trackCalls } from '../session/abandoned-calls.js';
import type { Notice } from '../session/api.js';
import type {
  Description,
  ExecuteOptions,
  Inspector,
  ListedTable,
  Outcome,
  Parameter,
  TransactionStatus,
} from '../session/host-api.js';
import { OpenTables } from '../session/open-tables.js';
import type { Settings } from '../session/settings.js';
import { enterDatabase } from '../statements/ddl/namespaces.js';
import { canBatchInserts } from '../statements/dml/insert.js';
import { newTransaction } from '../statements/transaction.js';
import { describe } from './describe.js';

import { newStatementContext, outcomeOf, refuseInFailedTransaction } from './execute.js';
import { inspectorOf } from './inspect.js';
import { LibrarySession } from './library-session.js';
import { listTables, resolveTable } from './look-up-tables.js';

/** A session, with what a server or a shell needs beyond the public API. */
export class LakeSession extends LibrarySession {
  /** The session's DuckDB connection. SQL can name temporary objects made on it. A query on it ends an open result. */
  get connection(): DuckDBConnection {
    return this.state.connection;
  }

  get settings(): Settings {
    return this.state.settings;
  }

  get database(): string {
    return this.state.namespace.database;
  }

  /** The status of the explicit transaction; an implicit one counts as idle. */
  get transactionStatus(): TransactionStatus {
    const { transaction } = this.state;
    if (!transaction?.isExplicit) return 'idle';
    return transaction.hasFailed ? 'failed' : 'active';
  }

  async execute(
    statement: Statement,
    parameters: readonly Parameter[] = [],
    options: ExecuteOptions = {},
  ): Promise<Outcome> {
    return outcomeOf(await this.turns.run(() => this.turns.execute(statement, parameters, options)));
  }

  describe(statement: Statement, declared: readonly (DuckDBType | undefined)[] = []): Promise<Description> {
    return this.turns.run(() => describe(this.state, statement, declared));
  }

  /** Whether the table lets many executions of this one-row INSERT run as one, with `isBatch`. */
  canBatchInserts(statement: Statement<'insert'>): Promise<boolean> {
    return this.turns.run(() => canBatchInserts(newStatementContext(this.state, statement, 'describe'), statement));
  }

  /**
   * For a cancelled statement that DuckDB does not stop. True if the statement is now certain to fail and to change
   * nothing; false if it may yet end by itself, as while it commits.
   */
  abandonStatement(): boolean {
    return abandonCalls(this.connection);
  }

  /**
   * After `abandonStatement`, moves the session to a new connection, so that the next statement need not wait. False if
   * it must stay: temporary tables and savepoints live on the old one, and a session may leave only one behind.
   * `ended` settles when the caller's work on the old one has.
   */
  async replaceConnection(ended: Promise<unknown>): Promise<boolean> {
    const { state, turns } = this;
    const { engine, transaction } = state;
    if (state.temporaryTables.size + state.streams.size > 0 || transaction?.hasSavepoints || turns.hasPredecessor)
      return false;
    const connection = trackCalls(await engine.instance.connect());
    this.state = { ...state, connection, transaction: transaction?.failedCopy(new OpenTables(engine, connection)) };
    this.turns = turns.handOver(this.state, ended);
    await state.settings.moveTo(connection);
    return true;
  }

  /** Lets the host describe a statement in the form that it would give it. */
  inspect<T>(statement: Statement, work: (inspector: Inspector) => Promise<T>): Promise<T> {
    return this.turns.run(() => {
      refuseInFailedTransaction(this.state, statement);
      const inspector = inspectorOf(newStatementContext(this.state, statement, 'describe'));
      return work(inspector).finally(allowAbandoning(this.state.connection));
    });
  }

  /** Marks the transaction as failed, after an error raised outside the session. */
  failTransaction(): void {
    this.turns.failTransaction();
  }

  /** Makes the statements up to `endImplicit` one transaction, unless one is open. */
  beginImplicit(): void {
    this.state.transaction ??= newTransaction(this.state);
  }

  /** Commits an implicit transaction, or rolls it back if a statement failed. An explicit one stays open. */
  async endImplicit(): Promise<Notice[]> {
    const { transaction } = this.state;
    if (!transaction || transaction.isExplicit) return [];
    return this.turns.run(async () => {
      this.state.transaction = undefined;
      if (!transaction.hasFailed) return transaction.commit();
      await transaction.rollback();
      return [];
    });
  }

  useDatabase(database: string): Promise<void> {
    return enterDatabase(this.state, { catalog: this.state.namespace.catalog, database });
  }

  listDatabases(): Promise<string[]> {
    return this.state.namespace.catalog.warehouse.listDatabases();
  }

  listTables(database?: string): Promise<ListedTable[]> {
    return listTables(this.state, database);
  }

  /** Whether the name means one of the session's temporary tables or views. */
  isTemporary(name: string): boolean {
    const key = temporaryNameOf(parseTableName(name)) ?? '';
    return this.state.temporaryTables.has(key) || this.state.views.has(key);
  }

  resolveTable(name: string): Promise<Table> {
    return resolveTable(this.state, name);
  }

  discardTemporary(): Promise<void> {
    return this.turns.run(async () => {
      const { views, temporaryTables, connection } = this.state;
      for (const name of temporaryTables) await connection.run(`DROP TABLE IF EXISTS temp.main.${quoteName(name)}`);
      temporaryTables.clear();
      views.clear();
    });
  }
}
