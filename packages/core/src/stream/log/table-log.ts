import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import { loadPackage } from '../../base/load-package.js';
import { integerOption } from '../../schema/options/option-spec.js';
import { type OptionMap, parseOption } from '../../schema/options/table-options.js';
import type { Table } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';
import type { LogOffsets, LogSettings, LogStore } from './log-store.js';

const PREFIX = 'properties.';
const DELIVERY_TIMEOUT = 'delivery.timeout.ms';
/** A broker that was never reached is more likely a wrong address than an outage. */
const FIRST_CONTACT_MILLIS = 10_000;

export interface LogContext {
  /** Ends any waiting, with `cancelled`. */
  readonly signal: AbortSignal;
  notify(message: string): void;
}

async function settingsOf(table: Table): Promise<LogSettings> {
  const { options, displayName } = table;
  const [servers, topic] = [options.get('log-store.address'), options.get('log-store.topic')];
  if (!options.get('log-store.enable') || !servers?.length || !topic) {
    throw new LochanError(
      'invalid_option',
      `${displayName} has no log. Set log-store.enable = true, log-store.address and log-store.topic.`,
    );
  }
  for (const key of ['log-store.type', 'log-store.data-format', 'log-store.data-version'] as const) options.get(key);
  if (table.branch !== MAIN_BRANCH && (await table.openBranch(MAIN_BRANCH)).schema.options['log-store.topic'] === topic)
    throw new LochanError(
      'invalid_option',
      `The topic ${topic} is main's. Give ${displayName} a log-store.topic of its own.`,
    );
  const given = Object.entries(options.raw).filter(([key]) => key.startsWith(PREFIX));
  const properties = Object.fromEntries(given.map(([key, value]) => [key.slice(PREFIX.length), value]));
  return { servers, topic, properties, partitions: options.get('sink.parallelism') };
}

/** A table's log store, with retries that outlast a broker's restart. */
export class TableLog {
  #retryTimeoutMillis: number;

  private constructor(
    readonly store: LogStore,
    readonly topic: string,
    readonly properties: OptionMap,
    readonly use: LogContext,
    timeoutMillis: number,
  ) {
    this.#retryTimeoutMillis = Math.min(timeoutMillis, FIRST_CONTACT_MILLIS);
  }

  /** Makes the topic if it is missing. */
  static async open(table: Table, use: LogContext): Promise<TableLog> {
    type Exports = { createLogStore(settings: LogSettings): LogStore };
    const settings = await settingsOf(table);
    const { topic, properties } = settings;
    const timeout = parseOption(
      PREFIX + DELIVERY_TIMEOUT,
      { type: integerOption(0) },
      properties[DELIVERY_TIMEOUT] ?? '120000',
    );
    const store = (await loadPackage<Exports>('log-kafka', `the log of ${table.displayName}`)).createLogStore(settings);
    const log = new TableLog(store, topic, properties, use, timeout);
    await log.retryOnOutage(() => store.create());
    log.#retryTimeoutMillis = timeout;
    return log;
  }

  offsets(at: 'earliest' | 'latest' | number): Promise<LogOffsets> {
    return this.retryOnOutage(() => this.store.offsets(at));
  }

  /** Retries the action after `connection_failed`, until `delivery.timeout.ms` is up. */
  async retryOnOutage<T>(action: (isRepeat: boolean) => Promise<T>): Promise<T> {
    const { signal, notify } = this.use;
    const started = Date.now();
    for (let attempt = 0; ; attempt++) {
      try {
        return await action(attempt > 0);
      } catch (error) {
        if (signal.aborted) throw new LochanError('cancelled', 'The statement was cancelled.');
        if (!hasCode(error, 'connection_failed') || Date.now() - started >= this.#retryTimeoutMillis) throw error;
        if (attempt === 5) notify(`${error.message} Still trying.`);
        await sleep(Math.min(1000, 25 * 2 ** attempt), undefined, { signal }).catch(() => undefined);
      }
    }
  }
}
