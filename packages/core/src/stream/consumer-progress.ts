import { LochanError } from '../base/error/lochan-error.js';
import { ConsumerStore, STARTING_SUFFIX } from '../table/consumer/consumer-store.js';
import type { Table } from '../table/table.js';
import { type StreamPosition, snapshotIdentityOf } from './position.js';
import { changesFrom } from './start-position.js';

/** The name under which a stream's position is kept, if it has one. Each shard has its own. */
export function consumerIdOf({ options }: Table): string | undefined {
  const [id, shard] = [options.get('consumer-id'), options.get('read.stream.shard')];
  return id && shard ? `${id}-${shard.index}-of-${shard.count}` : id;
}

/**
 * Keeps a stream's position in Paimon's consumer file, which can only name the next snapshot. While the stream reads
 * all rows of its first snapshot, a second consumer holds that one.
 */
export class ConsumerProgress {
  readonly #store: ConsumerStore;
  readonly #startingId: string;
  #saved: StreamPosition | undefined;

  constructor(
    private readonly table: Table,
    private readonly id: string,
  ) {
    this.#store = new ConsumerStore(table.storage, table.branchRoot);
    this.#startingId = id + STARTING_SUFFIX;
  }

  async load(): Promise<StreamPosition | undefined> {
    const consumer = await this.#store.find(this.id);
    if (consumer && (await this.#store.isRewound(this.id))) {
      throw new LochanError(
        'wrong_state',
        `The consumer "${this.id}" of ${this.table.displayName} had read commits that were since rolled back or replaced by a fast-forward. ` +
          `To go on all the same, reset it to snapshot ${consumer.nextSnapshot} with reset_consumer; to start anew, delete it.`,
      );
    }
    if (consumer) return changesFrom(this.table, consumer.nextSnapshot);
    const starting = await this.#store.find(this.#startingId);
    const snapshot = starting && (await this.table.snapshots.find(starting.nextSnapshot));
    return snapshot && { snapshot: snapshot.id, full: true, seen: snapshotIdentityOf(snapshot) };
  }

  async save(position: StreamPosition): Promise<void> {
    const { snapshot: nextSnapshot, full = false } = position;
    const saved = this.#saved;
    if (saved?.snapshot === nextSnapshot && Boolean(saved.full) === full) return;
    await this.#store.set({ id: full ? this.#startingId : this.id, nextSnapshot });
    if (!saved || saved.full) await this.#store.delete(full ? this.id : this.#startingId);
    this.#saved = position;
  }
}
