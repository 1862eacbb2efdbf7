import {
  isSameSnapshot,
  LATEST,
  LochanError,
  pinView,
  Table,
  type TableLocation,
  type TableName,
  type TableView,
  viewUnderLaterSchema,
  type Warehouse,
} from '@lochan/core/internal';

/** Identifies one branch of one table. */
export const keyOf = (root: string, branch: string) => `${branch}/${root}`;

const catalogNumbers = new WeakMap<object, number>();
let catalogCount = 0;

/** Tells open catalogs apart. Their locations do not: two metastores or S3 endpoints can share one. */
export function catalogNumber({ catalog }: Warehouse | TableLocation): number {
  const number = catalogNumbers.get(catalog) ?? catalogCount++;
  catalogNumbers.set(catalog, number);
  return number;
}

/** The map's value for the key, which is found and kept at the first call. */
export async function remember<T>(known: Map<string, T>, key: string, find: () => Promise<T>): Promise<T> {
  const value = known.get(key) ?? (await find());
  known.set(key, value);
  return value;
}

/** The tables that one transaction or autocommit statement has opened, each pinned at the snapshot of its first use. */
export abstract class PinnedTables {
  readonly #locations = new Map<string, TableLocation>();
  readonly #tables = new Map<string, Table>();
  readonly #heads = new Map<string, TableView>();
  readonly #read = new Set<string>();
  #shared: Map<string, Promise<unknown>> | undefined;
  /** Set for an explicit transaction, in which neither DDL nor a procedure moves a pinned snapshot. */
  keepsSnapshots = false;

  /** Whether the table with this key has uncommitted writes. */
  protected abstract isWritten(key: string): boolean;

  /** Opens each table and snapshot once for all statements that share the map. They must all have begun before. */
  shareOpening(opened: Map<string, Promise<unknown>>): void {
    this.#shared = opened;
  }

  #once<T>(owner: Warehouse | TableLocation, name: string, open: () => Promise<T>): Promise<T> {
    const key = `${catalogNumber(owner)} ${name}`;
    const opening = (this.#shared?.get(key) as Promise<T> | undefined) ?? open();
    this.#shared?.set(key, opening);
    return opening;
  }

  locate(warehouse: Warehouse, name: TableName): Promise<TableLocation> {
    const key = JSON.stringify([warehouse.location, name.database, name.table]);
    return remember(this.#locations, key, () =>
      this.#once(warehouse, `place ${key}`, () => warehouse.requireTable(name)),
    );
  }

  open(location: TableLocation, branch: string): Promise<Table> {
    const key = keyOf(location.root, branch);
    return remember(this.#tables, key, () => this.#once(location, `table ${key}`, () => Table.open(location, branch)));
  }

  /** The table's pinned snapshot and schema, without pending writes, under the options of `table`. */
  async head(table: Table): Promise<TableView> {
    const key = keyOf(table.location.root, table.branch);
    const head = await remember(this.#heads, key, () =>
      this.#once(table.location, `head ${JSON.stringify([key, table.overrides])}`, () => pinView(table, LATEST)),
    );
    if (head.table === table) return head;
    const sameFallback = head.table.options.get('scan.fallback-branch') === table.options.get('scan.fallback-branch');
    const { fallback } = sameFallback ? head : await pinView(table, LATEST);
    table.assertReadable();
    return { table: table.withSchema(head.table.schema), snapshot: head.snapshot, fallback };
  }

  protected markRead(key: string): void {
    this.#read.add(key);
  }

  protected unpin(key: string): void {
    this.#heads.delete(key);
  }

  hasRead(table: Table): boolean {
    return this.#read.has(keyOf(table.location.root, table.branch));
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
    this.#shared = undefined;
    for (const [key, table] of this.#tables) {
      if (this.isWritten(key) || !matches(table, keyOf(table.location.root, table.branch))) continue;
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
}
