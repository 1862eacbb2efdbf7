import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { keepsChangelogs } from '../../schema/retention-rules.js';
import { tryWithMaintenanceLock } from '../../table/locking/table-lock.js';
import type { Table } from '../../table/table.js';
import { createPeriodTags } from '../../versions/tag/automatic-tags.js';
import { expireTags } from '../../versions/tag/delete-tags.js';
import { hasExpiredTags } from '../../versions/tag/expiry-schedule.js';
import { changelogsDueToExpire } from './expire-changelogs.js';
import { expirePartitions } from './expire-partitions.js';
import { expireUnderLock, snapshotsDueToExpire } from './expire-snapshots.js';

/** When this process last looked for each branch's old partitions. */
const lastChecks = new BoundedCache<number>(10_000);

/** As in Paimon, a writer first looks after one interval, so a short job that loads old partitions keeps them. */
function isTimeToCheckPartitions({ branchRoot, options }: Table): boolean {
  const last = lastChecks.get(branchRoot);
  const isDue = Date.now() - (last ?? Date.now()) >= options.get('partition.expiration-check-interval');
  if (isDue || last === undefined) lastChecks.set(branchRoot, Date.now());
  return isDue;
}

async function expireDueSnapshots(table: Table): Promise<void> {
  const retention = { maxDeletes: table.options.get('snapshot.expire.limit') };
  const isDue =
    (await snapshotsDueToExpire(table, retention)) ||
    (keepsChangelogs(table.options) && (await changelogsDueToExpire(table, { maxDeletes: 1 })).length > 0);
  if (!isDue) return;
  // Where the table is busy, a later write catches up.
  await tryWithMaintenanceLock(table.location, async (lock) =>
    expireUnderLock(await table.openBranch(table.branch), lock, retention),
  );
}

function dropsPartitions({ options, partitioning }: Table): boolean {
  return options.get('partition.expiration-time') !== undefined && partitioning.fields.length > 0;
}

/** Drops the partitions that the table's options say are too old, if they set an age. */
export async function expireOldPartitions(table: Table): Promise<void> {
  if (dropsPartitions(table))
    await expirePartitions(table, { limit: table.options.get('partition.expiration-max-num') });
}

/** Expires the partitions, tags, snapshots and changelogs that the table's options say are due. */
export async function expireAfterWrite(table: Table): Promise<void> {
  // A snapshot gets its tag before it can expire.
  await createPeriodTags(table);
  if (dropsPartitions(table) && isTimeToCheckPartitions(table)) await expireOldPartitions(table);
  if (table.options.get('tag.time-expire-enabled') && (await hasExpiredTags(table))) await expireTags(table);
  await expireDueSnapshots(table);
}
