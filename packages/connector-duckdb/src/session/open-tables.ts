import { isDeepStrictEqual } from 'node:util';
import type { DuckDBConnection } from '@duckdb/node-api';
import { LochanError, type Table, type TableView, toLochanError } from '@lochan/core/internal';
import { type DuckDbEngine, PendingWrite } from '@lochan/engine-duckdb/internal';
import type { Notice } from './api.js';
import { keyOf, PinnedTables, remember } from './pinned-tables.js';
import type { RowQueue } from './row-queue.js';

/** The savepoint of each pending write. */
export type WriteMarks = ReadonlyMap<PendingWrite, number>;

/** The tables of one transaction or autocommit statement: each one's pinned snapshot and pending writes. */
export class OpenTables extends PinnedTables {
  readonly #writes = new Map<string, PendingWrite>();
  readonly #queues = new Map<string, RowQueue>();
  /** The largest commit.timeout of the written tables. */
  retryTimeoutMs = 0;

  constructor(
    private readonly engine: DuckDbEngine,
    private readonly connection: DuckDBConnection,
  ) {
    super();
  }

  protected isWritten(key: string): boolean {
    return this.#writes.has(key);
  }

  /** The tables that have uncommitted writes. */
  get written(): Table[] {
    return [...this.#writes.values()].map(({ table }) => table);
  }

  /** The pinned snapshot plus the pending writes, as a query sees them. Marks the table as read. */
  async view(table: Table): Promise<TableView> {
    const key = keyOf(table.location.root, table.branch);
    this.markRead(key);
    await this.#closeQueue(key);
    const head = await this.head(table);
    const pending = this.#writes.get(key);
    return pending ? { ...head, ...(await pending.view()), fallback: head.fallback } : head;
  }

  async write(table: Table): Promise<PendingWrite> {
    const key = keyOf(table.location.root, table.branch);
    await this.#closeQueue(key);
    const write = await remember(this.#writes, key, async () => {
      this.retryTimeoutMs = Math.max(this.retryTimeoutMs, table.options.get('commit.timeout'));
      return new PendingWrite(this.engine, this.connection, { ...(await this.head(table)), fallback: undefined });
    });
    if (isDeepStrictEqual(write.table.overrides, table.overrides)) return write;
    throw new LochanError(
      'transaction_state',
      `This transaction has written to ${table.displayName} with other options, and its writes become one commit. COMMIT first.`,
    );
  }

  /** Registers a queue of INSERTs. Any other use of the table, a savepoint or the commit flushes and closes it. */
  openQueue(table: Table, queue: RowQueue): void {
    this.#queues.set(keyOf(table.location.root, table.branch), queue);
  }

  queueOf(table: Table): RowQueue | undefined {
    return this.#queues.get(keyOf(table.location.root, table.branch));
  }

  async closeQueues(): Promise<void> {
    for (const key of this.#queues.keys()) await this.#closeQueue(key);
  }

  async #closeQueue(key: string): Promise<void> {
    await this.#queues.get(key)?.flush();
    this.#queues.delete(key);
  }

  async mark(): Promise<WriteMarks> {
    await this.closeQueues();
    return new Map([...this.#writes.values()].map((write) => [write, write.savepoint()]));
  }

  async rollbackTo(mark: WriteMarks): Promise<void> {
    this.#queues.clear();
    for (const [key, write] of this.#writes) {
      const savepoint = mark.get(write);
      if (savepoint === undefined) this.#writes.delete(key);
      await (savepoint === undefined ? write.abort() : write.rollbackTo(savepoint));
    }
  }

  abort(): Promise<void> {
    return this.rollbackTo(new Map());
  }

  /** Commits table after table. A failure says which are committed, and drops the writes to the others. */
  async commit(): Promise<Notice[]> {
    const notices: Notice[] = [];
    const committed: string[] = [];
    try {
      await this.closeQueues();
      // What can fail for one table should do so before another is committed.
      if (this.#writes.size > 1) for (const write of this.#writes.values()) await write.view();
      for (const [key, write] of this.#writes) {
        this.#writes.delete(key);
        this.unpin(key);
        const outcome = await write.commit();
        notices.push(...outcome.notices.map((message): Notice => ({ severity: 'notice', message })));
        if (outcome.snapshot) committed.push(write.table.displayName);
      }
    } catch (cause) {
      await this.abort();
      if (committed.length === 0) throw cause;
      // Not a conflict, on which clients run the whole transaction again.
      const message = `The transaction is committed to ${committed.join(', ')} and to no other table. ${toLochanError(cause).message}`;
      throw new LochanError('commit_unknown', message, { cause });
    }
    if (committed.length > 1) {
      const message = `The commit spanned ${committed.length} tables. It is atomic for each, but they were committed one after another.`;
      notices.push({ severity: 'warning', message });
    }
    return notices;
  }
}
