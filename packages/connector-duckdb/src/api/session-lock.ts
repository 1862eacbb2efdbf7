import { LochanError, Mutex } from '@lochan/core/internal';
import { duckDbError } from '@lochan/engine-duckdb/internal';
import type { Statement } from '@lochan/sql/internal';
import type { ExecuteOptions, Parameter } from '../session/host-api.js';
import type { SessionState, StatementContext } from '../session/state.js';
import { type Executed, execute } from './execute.js';
import { inspectorOf } from './inspect.js';
import type { ResultStream } from './result-stream.js';

/** Serializes a session's calls and its open result on its one connection, and closes the session. */
export class SessionLock {
  /** Whether the connection that this one replaced is still open. */
  hasPredecessor = false;
  readonly #mutex = new Mutex();
  #streaming: ResultStream | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly state: SessionState,
    private readonly onClose: () => void | Promise<void>,
  ) {}

  /** Runs `work` with exclusive use of the connection. An error fails the open transaction. */
  run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#closing) return Promise.reject(new LochanError('wrong_state', 'The session is closed. Open another.'));
    return this.#mutex.run(async () => {
      try {
        await this.#streaming?.detach();
        return await work();
      } catch (error) {
        this.failTransaction();
        throw duckDbError(error);
      }
    });
  }

  /** Executes a statement; call it within `run`. Its result streams from the connection until the next `run`. */
  async execute(statement: Statement, parameters: readonly Parameter[], options: ExecuteOptions): Promise<Executed> {
    const { rewrite } = options;
    const rewriteIn = rewrite && ((context: StatementContext) => rewrite(inspectorOf(context)));
    const executed = await execute(this.state, statement, parameters, options, rewriteIn);
    this.#streaming = executed.rows?.stream;
    return executed;
  }

  failTransaction(): void {
    if (this.state.transaction) this.state.transaction.hasFailed = true;
  }

  /**
   * The lock of the session on a new connection. This one's connection is closed once `ended` says that nothing uses
   * it any more, and the session is not closed before that.
   */
  handOver(state: SessionState, ended: Promise<unknown>): SessionLock {
    const next: SessionLock = new SessionLock(state, () => retired.finally(this.onClose));
    next.hasPredecessor = true;
    const retired = Promise.allSettled([ended, this.#mutex.idle()]).then(() => this.#closeConnection());
    // A failure is reported when the session is closed.
    const forget = () => {
      next.hasPredecessor = false;
    };
    retired.then(forget, forget);
    return next;
  }

  async #closeConnection(): Promise<void> {
    const { connection, transaction } = this.state;
    this.#streaming?.abandon(new LochanError('wrong_state', 'The session was closed before this result was read.'));
    connection.interrupt();
    await this.#streaming?.detach();
    this.state.transaction = undefined;
    try {
      await transaction?.openTables.abort();
    } finally {
      connection.closeSync();
    }
  }

  close(): Promise<void> {
    this.state.isClosing = true;
    const streams = [...this.state.streams].map((scope) => scope.close());
    this.#closing ??= Promise.allSettled([this.#mutex.idle(), ...streams]).then(async () => {
      try {
        await this.#closeConnection();
        await this.state.catalogs.close();
      } finally {
        await this.onClose();
      }
    });
    return this.#closing;
  }
}
