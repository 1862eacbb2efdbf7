import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { keepsChangelogs } from '../../schema/retention-rules.js';
import { tryWithMaintenanceLock } from '../../table/locking/table-lock.js';
import type { Table } from '../../table/table.js';
import { createPeriodTags } from '../../versions/tag/automatic-tags.js';
import { expireTags, findExpiredTags } from '../../versions/tag/delete-tags.js';
import { changelogsDueToExpire } from './expire-changelogs.js';
import { expirePartitions } from './expire-partitions.js';
import { expireUnderLock, snapshotsDueToExpire } from './expire-snapshots.js';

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
  const { options, branchRoot } = table;
  // A snapshot gets its tag before it can expire.
  await createPeriodTags(table);
  // As in Paimon, a writer first looks after one interval, so a short job that loads old partitions keeps them.
  if (
    dropsPartitions(table) &&
    isTimeFor(`partitions ${branchRoot}`, options.get('partition.expiration-check-interval'), false)
  )
    await expireOldPartitions(table);
  const checksTags = options.get('tag.time-expire-enabled') && isTimeFor(`tags ${branchRoot}`, TAG_CHECK_MILLIS, true);
  if (checksTags && (await findExpiredTags(table)).length > 0) await expireTags(table);
  await expireDueSnapshots(table);
}
