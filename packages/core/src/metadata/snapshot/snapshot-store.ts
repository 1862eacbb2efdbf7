import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import { readIfPresent, readJson } from '../../storage/json-file.js';
import { listNumbered } from '../../storage/prefixed-files.js';
import type { Storage } from '../../storage/storage.js';
import { encodeSnapshot, type Snapshot, snapshotFromJson } from './snapshot.js';

type Hint = 'LATEST' | 'EARLIEST';

const MAX_HINT_BYTES = 32;

/** By their text. A commit reads the latest one several times. */
const parsedSnapshots = new BoundedCache<Snapshot>(1 << 20, (_, text) => text.length);

/** The snapshot files of one branch, or its long-lived changelogs. Ids are reused after a rollback, so nothing is cached by id. */
export class SnapshotStore {
  readonly directory: string;

  constructor(
    private readonly storage: Storage,
    branchRoot: string,
    private readonly kind: 'snapshot' | 'changelog' = 'snapshot',
  ) {
    this.directory = `${branchRoot}/${kind}`;
  }

  path(id: number): string {
    return `${this.directory}/${this.kind}-${id}`;
  }

  ids(): Promise<number[]> {
    return listNumbered(this.storage, this.directory, `${this.kind}-`);
  }

  async exists(id: number): Promise<boolean> {
    return (await this.storage.stat(this.path(id))) !== undefined;
  }

  find(id: number): Promise<Snapshot | undefined> {
    return readJson(this.storage, this.path(id), snapshotFromJson, parsedSnapshots);
  }

  async get(id: number): Promise<Snapshot> {
    const snapshot = await this.find(id);
    if (snapshot) return snapshot;
    const ids = await this.ids();
    const kept = ids.length > 0 ? `Snapshots ${ids[0]} to ${ids.at(-1)} exist.` : 'The table has no snapshots.';
    if (id >= 1 && id < (ids[0] ?? 0)) throw new LochanError('snapshot_expired', `Snapshot ${id} has expired. ${kept}`);
    throw new LochanError('snapshot_not_found', `There is no snapshot ${id} (${this.path(id)}). ${kept}`);
  }

  async all(): Promise<Snapshot[]> {
    const snapshots = await mapConcurrently(await this.ids(), (id) => this.find(id));
    return snapshots.filter((snapshot) => snapshot !== undefined);
  }

  /** Undefined before the first commit. */
  latest(): Promise<Snapshot | undefined> {
    return this.#end('LATEST', 1);
  }

  earliest(): Promise<Snapshot | undefined> {
    return this.#end('EARLIEST', -1);
  }

  /** The latest or earliest snapshot. The hint file is trusted only if its snapshot exists and none lies beyond it. */
  async #end(hint: Hint, outward: 1 | -1): Promise<Snapshot | undefined> {
    const hinted = await this.readHint(hint);
    // Looking beyond first keeps expiry, which deletes upwards, from making an old snapshot look like the latest.
    const trusted = hinted !== undefined && !(await this.exists(hinted + outward)) && (await this.find(hinted));
    if (trusted) return trusted;
    for (let missed: number | undefined; ; ) {
      const id = (await this.ids()).at(outward === 1 ? -1 : 0);
      if (hint === 'LATEST' && hinted === (id ?? 0) + 1) await this.#refuseLostLatest(hinted);
      if (id === undefined) return undefined;
      const snapshot = id === missed ? await this.get(id) : await this.find(id);
      if (snapshot) return snapshot;
      missed = id;
    }
  }

  /** Throws if LATEST names a lost snapshot file. The hint is written after its snapshot and withdrawn before it. */
  async #refuseLostLatest(id: number): Promise<void> {
    if ((await this.exists(id)) || (await this.readHint('LATEST')) !== id) return;
    throw new LochanError(
      'file_not_found',
      `The latest snapshot, ${this.path(id)}, does not exist. Restore it from a backup, or delete LATEST beside it to give up that commit.`,
    );
  }

  async readHint(hint: Hint): Promise<number | undefined> {
    const bytes = await readIfPresent(this.storage, `${this.directory}/${hint}`, MAX_HINT_BYTES);
    const text = new TextDecoder().decode(bytes).trim();
    return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
  }

  /** Readers do without a hint, so failing to write one fails nothing. */
  async writeHint(hint: Hint, id: number): Promise<void> {
    try {
      await this.storage.writeHint(`${this.directory}/${hint}`, Buffer.from(String(id)));
    } catch (error) {
      if (!hasCode(error, 'io_error', 'disk_full', 'file_not_found', 'connection_failed')) throw error;
    }
  }

  /** Publishes the snapshot, which is the moment of commit. False if another commit took its id. */
  create(snapshot: Snapshot): Promise<boolean> {
    return this.storage.createIfAbsent(this.path(snapshot.id), encodeSnapshot(snapshot));
  }

  /** Binary search for the last snapshot that passes `test`, which must hold up to some id and never after. */
  async lastWhere(test: (snapshot: Snapshot) => boolean): Promise<Snapshot | undefined> {
    const ids = await this.ids();
    let found: Snapshot | undefined;
    for (let low = 0, high = ids.length - 1; low <= high; ) {
      const middle = (low + high) >> 1;
      const snapshot = await this.find(ids[middle] as number);
      if (snapshot && !test(snapshot)) high = middle - 1;
      else [found, low] = [snapshot, middle + 1];
    }
    return found;
  }
}
