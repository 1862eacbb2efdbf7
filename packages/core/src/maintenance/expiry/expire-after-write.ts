import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { tryWithMaintenanceLock } from '../../table/locking/table-lock.js';
import type { Table } from '../../table/table.js';
import { expireTags, findExpiredTags } from '../../versions/tag/delete-tags.js';
import { expirePartitions } from './expire-partitions.js';
import { changelogRetentionOption, expireUnderLock, snapshotsDueToExpire } from './expire-snapshots.js';

const TAG_CHECK_MILLIS = 60_000;

/** When this process last made each check. */
const lastChecks = new BoundedCache<number>(10_000);

function isTimeFor(check: string, intervalMillis: number, atFirstWrite: boolean): boolean {
  const last = lastChecks.get(check);
  const isDue = last === undefined ? atFirstWrite || intervalMillis === 0 : Date.now() - last >= intervalMillis;
  if (isDue || last === undefined) lastChecks.set(check, Date.now());
  return isDue;
}

async function expireDueSnapshots(table: Table): Promise<void> {
  const retention = { maxDeletes: table.options.get('snapshot.expire.limit') };
  if (changelogRetentionOption(table) || !(await snapshotsDueToExpire(table, retention))) return;
  // Where the table is busy, a later write catches up.
  await tryWithMaintenanceLock(table.location, async (lock) =>
    expireUnderLock(await table.openBranch(table.branch), lock, retention),
  );
}

/** Expires the partitions, tags and snapshots that the table's options say are due. */
export async function expireAfterWrite(table: Table): Promise<void> {
  const { options, branchRoot } = table;
  const dropsPartitions =
    options.get('partition.expiration-time') !== undefined && table.partitioning.fields.length > 0;
  // As in Paimon, a writer first looks after one interval, so a short job that loads old partitions keeps them.
  if (
    dropsPartitions &&
    isTimeFor(`partitions ${branchRoot}`, options.get('partition.expiration-check-interval'), false)
  )
    await expirePartitions(table, { limit: options.get('partition.expiration-max-num') });
  if (isTimeFor(`tags ${branchRoot}`, TAG_CHECK_MILLIS, true) && (await findExpiredTags(table)).length > 0)
    await expireTags(table);
  await expireDueSnapshots(table);
}
