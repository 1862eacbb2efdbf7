import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError } from '../../base/error/lochan-error.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { deltaOf } from '../../scan/change-files.js';
import { keepsChangelogs } from '../../schema/retention-rules.js';
import { STARTING_SUFFIX } from '../../table/consumer/consumer-store.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { recordMerges } from '../../versions/history/lineage.js';
import { deleteFiles } from '../../versions/needed-files/delete-files.js';
import { streamsDataFiles } from '../../versions/needed-files/long-lived-changelogs.js';
import { unneededFiles } from '../../versions/needed-files/needed-files.js';
import {
  dataManifestPaths,
  emptyIfMissing,
  listedPaths,
  metadataPaths,
  type Paths,
  pathsOfEntries,
} from '../../versions/needed-files/snapshot-files.js';
import { changelogsDueToExpire, deleteChangelogs, keepChangelogs } from './expire-changelogs.js';
import { COMMITS_PER_ROUND, firstUnconsumed, type Retention } from './retention.js';

/** The source of a data file that a compaction wrote. */
const FROM_COMPACTION = 1;

/** The ids from `first` to before `end`. */
export interface IdRange {
  readonly first: number;
  readonly end: number;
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
  // A stream that is still reading all rows of its first snapshot cannot do with a changelog.
  const holdsSnapshots = (id: string) => !table.options.get('consumer.changelog-only') || id.endsWith(STARTING_SUFFIX);
  if (end > first) end = Math.min(end, await firstUnconsumed(table, holdsSnapshots));
  return end > first ? { first, end } : undefined;
}

/** The data files that the snapshot's commit removed, less those that a long-lived changelog may still need. */
async function removedBy(table: Table, snapshot: Snapshot): Promise<Paths> {
  const { removed } = await deltaOf(table, snapshot);
  const keepsWritten = keepsChangelogs(table.options) && streamsDataFiles(table);
  return pathsOfEntries(table, keepsWritten ? removed.filter(({ file }) => file.source === FROM_COMPACTION) : removed);
}

/** The snapshot's other files, less those that its long-lived changelog will need. */
async function otherFilesOf(table: Table, snapshot: Snapshot): Promise<Paths> {
  const metadata = await emptyIfMissing(metadataPaths(table, snapshot));
  if (!keepsChangelogs(table.options))
    return [...metadata, ...(await emptyIfMissing(listedPaths(table, snapshot.changelogManifestList)))];
  const kept = new Set(streamsDataFiles(table) ? await dataManifestPaths(table, snapshot) : []);
  return metadata.filter((path) => !kept.has(path));
}

/** Snapshot files go first and from the oldest on, so that a crash leaves orphans and never a broken snapshot. */
async function expireRound(table: Table, lock: MaintenanceLock, { first, end }: IdRange): Promise<number> {
  const ids = Array.from({ length: end - first }, (_, i) => first + i);
  const expired = (await mapConcurrently(ids, (id) => table.snapshots.find(id))).filter((one) => one !== undefined);
  const firstKept = await table.snapshots.get(end);
  const keepsChanges = keepsChangelogs(table.options);
  const data = (
    await mapConcurrently([...expired.slice(1), firstKept], (one) => emptyIfMissing(removedBy(table, one)))
  ).flat();
  const others = new Set<string>();
  await mapConcurrently(expired, async (snapshot) => {
    for (const path of await otherFilesOf(table, snapshot)) others.add(path);
  });
  const unneeded = await unneededFiles(table, [...data, ...others], {
    lastId: end - 1,
    firstKept,
    withData: data.length > 0,
    ownChangelogIds: keepsChanges ? [] : undefined,
  });
  await recordMerges(table, expired);
  if (keepsChanges) await keepChangelogs(table, expired);
  // A writer that has stalled must still find its parent, and its own id taken.
  await lock.awaitCommits();
  for (const { id } of expired) await deleteFiles(table, lock, [table.snapshots.path(id)]);
  await table.snapshots.writeHint('EARLIEST', end);
  await deleteFiles(table, lock, unneeded);
  return expired.length;
}

/** Expires the snapshots that are due, and then the changelogs. Returns the number of snapshots. */
export async function expireUnderLock(table: Table, lock: MaintenanceLock, retention: Retention): Promise<number> {
  const due = await snapshotsDueToExpire(table, retention);
  let count = 0;
  for (let first = due?.first ?? 0; due && first < due.end; first += COMMITS_PER_ROUND)
    count += await expireRound(table, lock, { first, end: Math.min(due.end, first + COMMITS_PER_ROUND) });
  if (keepsChangelogs(table.options))
    await deleteChangelogs(table, lock, await changelogsDueToExpire(table, { maxDeletes: retention.maxDeletes }));
  return count;
}

/** Expires old snapshots of the table's branch, with the files that no branch, tag or consumer needs any more. */
export function expireSnapshots(opened: Table, retention: Retention = {}): Promise<number> {
  return withMaintenanceLock(opened, (table, lock) => {
    table.assertWritable();
    return expireUnderLock(table, lock, retention);
  });
}
