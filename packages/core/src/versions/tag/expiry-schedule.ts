import { BoundedCache } from '../../base/collection/bounded-cache.js';
import type { Tag } from '../../metadata/snapshot/tag-store.js';
import type { Table } from '../../table/table.js';

/** How soon a writer learns of a tag that another process made. */
const LOOK_INTERVAL_MILLIS = 60_000;

/** When this process next reads each branch's tags. */
const nextLooks = new BoundedCache<number>(10_000);

/** When the tag's time is up; infinity for one that is kept for good. */
export function expiryTimeOf({ createdMillis, retainedMillis }: Tag): number {
  return (createdMillis ?? Number.POSITIVE_INFINITY) + (retainedMillis ?? Number.POSITIVE_INFINITY);
}

/** Whether a tag's time is up. It reads the tags once a minute, and when the time of one that it has seen is up. */
export async function hasExpiredTags({ branchRoot, tags }: Table): Promise<boolean> {
  const now = Date.now();
  if (now < (nextLooks.get(branchRoot) ?? now)) return false;
  const next = (await tags.all()).reduce((time, tag) => Math.min(time, expiryTimeOf(tag)), now + LOOK_INTERVAL_MILLIS);
  nextLooks.set(branchRoot, next);
  return next <= Date.now();
}

/** Makes this process's next write read the branch's tags, as one is new. */
export function noteNewTag({ branchRoot }: Table): void {
  nextLooks.set(branchRoot, 0);
}
