import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError } from '../../base/error/lochan-error.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { deltaOf } from '../../scan/change-files.js';
import { ConsumerStore } from '../../table/consumer/consumer-store.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { recordMerges } from '../../versions/history/lineage.js';
import { deleteFiles } from '../../versions/needed-files/delete-files.js';
import { unneededFiles } from '../../versions/needed-files/needed-files.js';
import {
  emptyIfMissing,
  listedPaths,
  metadataPaths,
  pathsOfEntries,
} from '../../versions/needed-files/snapshot-files.js';

/** Bounds the memory that one round takes. */
const SNAPSHOTS_PER_ROUND = 1000;
const CHANGELOG_RETENTION = ['changelog.num-retained.min', 'changelog.num-retained.max', 'changelog.time-retained'];

/** What is not given comes from the table's `snapshot.*` options. */
export interface Retention {
  readonly retainMin?: number;
  readonly retainMax?: number;
  /** Expires the snapshots committed before this time, in place of `snapshot.time-retained`. */
  readonly olderThanMillis?: number;
  readonly maxDeletes?: number;
}

/** The ids from `first` to before `end`. */
export interface IdRange {
  readonly first: number;
  readonly end: number;
}

/** The option under which Java keeps changelogs for longer than snapshots, if the table sets one. */
export function changelogRetentionOption({ options }: Table): string | undefined {
  return CHANGELOG_RETENTION.find((key) => key in options.raw);
}

function countLimits(
  { options }: Table,
  { retainMin, retainMax, olderThanMillis }: Retention,
): { min: number; max: number } {
  const max =
    retainMax ?? Math.max(options.get('snapshot.num-retained.max') ?? Number.POSITIVE_INFINITY, retainMin ?? 1);
  const usesOption = olderThanMillis === undefined || 'snapshot.num-retained.min' in options.raw;
  const min = retainMin ?? Math.min(usesOption ? options.get('snapshot.num-retained.min') : 1, max);
  if (min <= max) return { min, max };
  throw new LochanError('invalid_argument', `retain_max (${max}) cannot be less than retain_min (${min}).`);
}

async function firstUnconsumed(table: Table): Promise<number> {
  const consumers = new ConsumerStore(table.storage, table.branchRoot);
  const idleMillis = table.options.get('consumer.expiration-time');
  if (idleMillis !== undefined) await consumers.expire(Date.now() - idleMillis);
  return Math.min(...(await consumers.all()).map(({ nextSnapshot }) => nextSnapshot));
}

/** The ids of the snapshots due to expire, if any. When none is, this reads a few files however long the history. */
export async function snapshotsDueToExpire(table: Table, retention: Retention): Promise<IdRange | undefined> {
  const { min, max } = countLimits(table, retention);
  const latestId = (await table.snapshots.latest())?.id ?? 0;
  const first = latestId > min ? (await table.snapshots.earliest())?.id : undefined;
  if (first === undefined) return undefined;
  const limit = Math.min(latestId - min + 1, first + (retention.maxDeletes ?? Number.POSITIVE_INFINITY));
  const { olderThanMillis } = retention;
  const cutoff = olderThanMillis ?? Date.now() - table.options.get('snapshot.time-retained');
  // Queries start on a snapshot until it has a successor, so its retention counts from then.
  const isOld = async (id: number) =>
    ((await table.snapshots.find(olderThanMillis === undefined ? id + 1 : id))?.timeMillis ?? cutoff) < cutoff;
  let end = Math.min(limit, Math.max(first, latestId - max + 1));
  while (end < limit && (await isOld(end))) end++;
  if (end > first) end = Math.min(end, await firstUnconsumed(table));
  return end > first ? { first, end } : undefined;
}

/** Snapshot files go first and from the oldest on, so that a crash leaves orphans and never a broken snapshot. */
async function expireRound(table: Table, lock: MaintenanceLock, { first, end }: IdRange): Promise<number> {
  const ids = Array.from({ length: end - first }, (_, i) => first + i);
  const expired = (await mapConcurrently(ids, (id) => table.snapshots.find(id))).filter((one) => one !== undefined);
  const firstKept = await table.snapshots.get(end);
  const removedBy = async (snapshot: Snapshot) => pathsOfEntries(table, (await deltaOf(table, snapshot)).removed);
  const data = (
    await mapConcurrently([...expired.slice(1), firstKept], (one) => emptyIfMissing(removedBy(one)))
  ).flat();
  const others = new Set<string>();
  await mapConcurrently(expired, async (snapshot) => {
    const changelog = await emptyIfMissing(listedPaths(table, snapshot.changelogManifestList));
    for (const path of [...changelog, ...(await emptyIfMissing(metadataPaths(table, snapshot)))]) others.add(path);
  });
  const unneeded = await unneededFiles(table, [...data, ...others], {
    lastId: end - 1,
    firstKept,
    withData: data.length > 0,
  });
  await recordMerges(table, expired);
  // A writer that has stalled must still find its parent, and its own id taken.
  await lock.awaitCommits();
  for (const { id } of expired) await deleteFiles(table, lock, [table.snapshots.path(id)]);
  await table.snapshots.writeHint('EARLIEST', end);
  await deleteFiles(table, lock, unneeded);
  return expired.length;
}

/** Expires the snapshots that are due, and returns their number. The caller holds the maintenance lock. */
export async function expireUnderLock(table: Table, lock: MaintenanceLock, retention: Retention): Promise<number> {
  const due = await snapshotsDueToExpire(table, retention);
  let count = 0;
  for (let first = due?.first ?? 0; due && first < due.end; first += SNAPSHOTS_PER_ROUND)
    count += await expireRound(table, lock, { first, end: Math.min(due.end, first + SNAPSHOTS_PER_ROUND) });
  return count;
}

/** Expires old snapshots of the table's branch, with the files that no branch, tag or consumer needs any more. */
export function expireSnapshots(opened: Table, retention: Retention = {}): Promise<number> {
  return withMaintenanceLock(opened, (table, lock) => {
    table.assertWritable();
    const option = changelogRetentionOption(table);
    if (option === undefined) return expireUnderLock(table, lock, retention);
    throw new LochanError(
      'not_supported',
      `${table.displayName} sets ${option}, and Lochan does not keep changelogs past their snapshots. Expire it with Flink or Spark.`,
    );
  });
}
