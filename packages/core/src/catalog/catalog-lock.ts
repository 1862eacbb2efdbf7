import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeyedMutex } from '../base/collection/keyed-mutex.js';
import { LochanError } from '../base/error/lochan-error.js';
import { durationOption, flagOption } from '../schema/options/option-spec.js';
import { readCatalogOption } from '../schema/options/read-catalog-option.js';
import type { OptionMap } from '../schema/options/table-options.js';
import type { TableName } from './catalog.js';

export interface LockSettings {
  readonly timeoutMillis: number;
  readonly maxSleepMillis: number;
}

export interface HeldLock {
  /** Sends a heartbeat, so that the lock does not expire. */
  renew(): Promise<void>;
  release(): Promise<void>;
}

export interface LockRequest {
  /** Undefined while another holds the lock. */
  poll(): Promise<HeldLock | undefined>;
  withdraw(): Promise<void>;
}

/** Where a catalog keeps the locks that it shares with Java writers. */
export interface LockService {
  readonly renewMillis: number;
  request(name: TableName): LockRequest;
}

/** A commit holds its lock for milliseconds, so Java's pauses of up to eight seconds would mostly be wasted. */
const MAX_SLEEP_MILLIS = 200;

/**
 * Undefined if the catalog takes no locks. Java takes them by default only on object stores. So does our Hive catalog,
 * as a metastore may lack the tables for them; our JDBC catalog always can, and so always does.
 */
export function readLockSettings(warehouse: string, options: OptionMap): LockSettings | undefined {
  const metastore = options.metastore?.toLowerCase();
  if (metastore !== 'jdbc' && metastore !== 'hive') return undefined;
  const usual = metastore === 'jdbc' || /^(s3a?|oss):/.test(warehouse);
  if (!(readCatalogOption(options, 'lock.enabled', flagOption) ?? usual)) return undefined;
  const type = options['lock.type'] ?? metastore;
  if (type !== metastore) {
    throw new LochanError('not_supported', `A ${metastore} catalog has only its own lock. Remove lock.type=${type}.`);
  }
  const duration = (key: string) => readCatalogOption(options, key, durationOption);
  return {
    timeoutMillis: duration('lock-acquire-timeout') ?? 8 * 60_000,
    maxSleepMillis: Math.min(MAX_SLEEP_MILLIS, duration('lock-check-max-sleep') ?? MAX_SLEEP_MILLIS),
  };
}

/** A catalog's table locks. An action may take a lock that it already holds. */
export class CatalogLock {
  readonly #queue = new KeyedMutex();
  readonly #held = new AsyncLocalStorage<ReadonlyMap<string, { isHeld: boolean }>>();
  #holders = 0;

  constructor(
    private readonly service: LockService,
    private readonly settings: LockSettings | undefined,
  ) {}

  /** Takes the locks in the order of their names, as Java does, so that no two callers wait for each other. */
  run<T>(names: readonly TableName[], action: () => Promise<T>): Promise<T> {
    const { settings } = this;
    if (settings === undefined) return action();
    // MySQL and Hive do not tell locks apart by case.
    const keyOf = ({ database, table }: TableName) => `${database}\0${table}`.toLowerCase();
    const [first, ...others] = names.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    if (first === undefined) return action();
    const next = () => this.run(others, action);
    const outer = this.#held.getStore();
    if (outer?.get(keyOf(first))?.isHeld) return next();

    const deadline = performance.now() + settings.timeoutMillis;
    return this.#queue.run(keyOf(first), async () => {
      const lock = await this.#acquire(first, settings, deadline);
      const renewal = setInterval(() => lock.renew().catch(() => undefined), this.service.renewMillis).unref();
      const state = { isHeld: true };
      this.#holders++;
      try {
        return await this.#held.run(new Map(outer).set(keyOf(first), state), next);
      } finally {
        state.isHeld = false;
        // An enabled AsyncLocalStorage slows every promise of the process.
        if (--this.#holders === 0) this.#held.disable();
        clearInterval(renewal);
        // The action's outcome stands. A lock that cannot be released expires.
        await lock
          .release()
          .catch(() => lock.release())
          .catch(() => undefined);
      }
    });
  }

  async #acquire(name: TableName, settings: LockSettings, deadline: number): Promise<HeldLock> {
    const request = this.service.request(name);
    try {
      for (let pause = 5; ; pause = Math.min(pause * 2, settings.maxSleepMillis)) {
        const lock = await request.poll();
        if (lock) return lock;
        if (performance.now() >= deadline) break;
        await sleep(pause * (0.5 + Math.random()));
      }
      throw new LochanError(
        'lock_timeout',
        `Another writer has held the catalog lock on ${name.database}.${name.table} for ` +
          `${settings.timeoutMillis / 1000} s. Try again, or raise the catalog option lock-acquire-timeout.`,
      );
    } catch (error) {
      await request.withdraw().catch(() => undefined);
      throw error;
    }
  }
}
