import { isDeepStrictEqual } from 'node:util';
import type { DuckDBConnection } from '@duckdb/node-api';
import {
  isSameSnapshot,
  LATEST,
  LochanError,
  pinView,
  Table,
  type TableLocation,
  type TableName,
  type TableView,
  toLochanError,
  viewUnderLaterSchema,
  type Warehouse,
} from '@lochan/core/internal';
import { type DuckDbEngine, PendingWrite } from '@lochan/engine-duckdb/internal';
import type { Notice } from './api.js';
import type { RowQueue } from './row-queue.js';

/** The savepoint of each pending write. */
export type WriteMarks = ReadonlyMap<PendingWrite, number>;

const keyOf = (root: string, branch: string) => `${branch}/${root}`;

async function remember<T>(known: Map<string, T>, key: string, find: () => Promise<T>): Promise<T> {
  const value = known.get(key) ?? (await find());
  known.set(key, value);
  return value;
}

/** The tables of one transaction or autocommit statement: each one's pinned snapshot and pending writes. */
export class OpenTables {
  readonly #locations = new Map<string, TableLocation>();
  readonly #tables = new Map<string, Table>();
  readonly #heads = new Map<string, TableView>();
  readonly #writes = new Map<string, PendingWrite>();
  readonly #queues = new Map<string, RowQueue>();
  readonly #read = new Set<string>();
  /** The largest commit.timeout of the written tables. */
  retryTimeoutMs = 0;
  /** Set for an explicit transaction, in which neither DDL nor a procedure moves a pinned snapshot. */
  keepsSnapshots = false;

  constructor(
    private readonly engine: DuckDbEngine,
    private readonly connection: DuckDBConnection,
  ) {}

  /** The tables that have uncommitted writes. */
  get written(): Table[] {
    return [...this.#writes.values()].map(({ table }) => table);
  }

  locate(warehouse: Warehouse, name: TableName): Promise<TableLocation> {
    const key = JSON.stringify([warehouse.location, name.database, name.table]);
    return remember(this.#locations, key, () => warehouse.requireTable(name));
  }

  open(location: TableLocation, branch: string): Promise<Table> {
    return remember(this.#tables, keyOf(location.root, branch), () => Table.open(location, branch));
  }

  /** The table's pinned snapshot and schema, without pending writes, under the options of `table`. */
  async head(table: Table): Promise<TableView> {
    const key = keyOf(table.location.root, table.branch);
    const head = await remember(this.#heads, key, () => pinView(table, LATEST));
    if (head.table === table) return head;
    const sameFallback = head.table.options.get('scan.fallback-branch') === table.options.get('scan.fallback-branch');
    const { fallback } = sameFallback ? head : await pinView(table, LATEST);
    table.assertReadable();
    return { table: table.withSchema(head.table.schema), snapshot: head.snapshot, fallback };
  }

  /** The pinned snapshot plus the pending writes, as a query sees them. Marks the table as read. */
  async view(table: Table): Promise<TableView> {
    const key = keyOf(table.location.root, table.branch);
    this.#read.add(key);
    await this.#closeQueue(key);
    const head = await this.head(table);
    const pending = this.#writes.get(key);
    return pending ? { ...head, ...(await pending.view()), fallback: head.fallback } : head;
  }

  hasRead(table: Table): boolean {
    return this.#read.has(keyOf(table.location.root, table.branch));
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

  /**
   * Lets later statements see what DDL or a procedure did to one table, or to any. Written tables stay as they are, and
   * under `keepsSnapshots` so do all that are pinned.
   */
  invalidate(root?: string): void {
    const isKept = (key: string) => this.keepsSnapshots && this.#heads.has(key);
    this.#close((table, key) => !isKept(key) && (root === undefined || table.location.root === root));
  }

  /** Unpins the tables that a statement dropped or replaced: what their names mean from now on is another table. */
  forget(isGone: (location: TableLocation) => boolean): void {
    this.#close(({ location }) => isGone(location));
  }

  #close(matches: (table: Table, key: string) => boolean): void {
    this.#locations.clear();
    for (const [key, table] of this.#tables) {
      if (this.#writes.has(key) || !matches(table, keyOf(table.location.root, table.branch))) continue;
      this.#tables.delete(key);
      this.#heads.delete(keyOf(table.location.root, table.branch));
    }
  }

  /** Gives a pinned table the schema that the transaction's own ALTER made. False if its snapshot cannot take it. */
  async adoptSchema(table: Table): Promise<boolean> {
    const key = keyOf(table.location.root, table.branch);
    this.invalidate(table.location.root);
    const head = this.#heads.get(key);
    if (!head) return true;
    const view = await viewUnderLaterSchema(head, await Table.open(table.location, table.branch));
    if (!view) return false;
    this.#close((_, other) => other === key);
    this.#tables.set(key, view.table);
    this.#heads.set(key, view);
    return true;
  }

  /** Carries the pinned snapshots of a table that the transaction renamed over to its new place. */
  async followRename(from: TableLocation, to: TableLocation): Promise<void> {
    const pinned = [...this.#heads].filter(([, { table }]) => table.location.root === from.root);
    this.forget(({ root }) => root === from.root || root === to.root);
    for (const [oldKey, { table: old, snapshot, fallback }] of pinned) {
      const reopen = async ({ branch, schema }: Table) => (await Table.open(to, branch)).withSchema(schema);
      const [key, table] = [keyOf(to.root, old.branch), await reopen(old)];
      this.#tables.set(key, table);
      this.#heads.set(key, {
        table,
        snapshot,
        fallback: fallback && { ...fallback, table: await reopen(fallback.table) },
      });
      if (this.#read.delete(oldKey)) this.#read.add(key);
    }
  }

  /** Turns the loss of a file into `snapshot_expired`, if a snapshot that was being read has gone too. */
  async diagnoseExpiry(error: LochanError): Promise<LochanError> {
    for (const { table, snapshot } of error.code === 'file_not_found' ? this.#heads.values() : []) {
      if (!snapshot || isSameSnapshot(snapshot, await table.snapshots.find(snapshot.id).catch(() => snapshot)))
        continue;
      return new LochanError(
        'snapshot_expired',
        `Snapshot ${snapshot.id} of ${table.displayName} expired or was rolled back while it was being read. ` +
          'Run the query again; for long reads, raise snapshot.time-retained or read a tag.',
        { cause: error },
      );
    }
    return error;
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
        this.#heads.delete(key);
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
