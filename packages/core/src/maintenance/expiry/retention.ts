import { ConsumerStore } from '../../table/consumer/consumer-store.js';
import type { Table } from '../../table/table.js';

/** Bounds the memory that one round of expiry takes. */
export const COMMITS_PER_ROUND = 1000;

/** What is not given comes from the table's `snapshot.*` or `changelog.*` options. */
export interface Retention {
  readonly retainMin?: number;
  readonly retainMax?: number;
  /** Expires what was committed before this time, in place of `time-retained`. */
  readonly olderThanMillis?: number;
  readonly maxDeletes?: number;
}

/** The first commit that a consumer has yet to read; infinity without one. Deletes the consumers that have expired. */
export async function firstUnconsumed(table: Table, counts = (_id: string) => true): Promise<number> {
  const consumers = new ConsumerStore(table.storage, table.branchRoot);
  const idleMillis = table.options.get('consumer.expiration-time');
  if (idleMillis !== undefined) await consumers.expire(Date.now() - idleMillis);
  return Math.min(...(await consumers.all()).filter(({ id }) => counts(id)).map(({ nextSnapshot }) => nextSnapshot));
}
