import type { DuckDBConnection } from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';
import { duckDbError, Workspace } from '@lochan/engine-duckdb/internal';

/** What one stream holds: a connection of its own, so that its session stays free, and whatever it has opened. */
export class StreamScope {
  readonly workspace: Workspace;
  readonly #ending = new AbortController();
  readonly #cleanups: (() => void | Promise<void>)[] = [];
  #turn: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  /** `open` holds the scope until it is closed. */
  constructor(
    readonly connection: DuckDBConnection,
    open: Set<StreamScope>,
    stop: AbortSignal | undefined,
  ) {
    this.workspace = new Workspace(connection);
    const end = () => void this.close().catch(() => undefined);
    open.add(this);
    stop?.addEventListener('abort', end);
    this.onClose(() => {
      stop?.removeEventListener('abort', end);
      open.delete(this);
      connection.closeSync();
    });
    if (stop?.aborted) end();
  }

  /** Fires when the scope starts to close. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Registers a cleanup. Cleanups run in reverse order. */
  onClose(cleanup: () => void | Promise<void>): void {
    this.#cleanups.unshift(cleanup);
  }

  /** Runs `work` with exclusive use of the connection. */
  runExclusive<T>(work: () => Promise<T>): Promise<T> {
    if (this.#closing) return Promise.reject(new LochanError('wrong_state', 'The stream or its session is closed.'));
    const result = this.#turn.then(work).catch((error) => Promise.reject(duckDbError(error)));
    this.#turn = result.catch(() => undefined);
    return result;
  }

  /** Like `runExclusive`, but a failure closes the scope. */
  runOrClose<T>(work: () => Promise<T>): Promise<T> {
    return this.runExclusive(work).catch(async (error) => {
      await this.close();
      throw error;
    });
  }

  close(): Promise<void> {
    this.#closing ??= this.#turn.then(async () => {
      for (const cleanup of this.#cleanups) await cleanup();
    });
    this.#ending.abort();
    return this.#closing;
  }
}
