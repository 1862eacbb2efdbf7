import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { encodeSnapshot, isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { deltaOf } from '../../scan/change-files.js';
import { TableOptions } from '../../schema/options/table-options.js';
import { changelogLimits } from '../../schema/retention-rules.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { deleteFiles } from '../../versions/needed-files/delete-files.js';
import { changelogsOf } from '../../versions/needed-files/long-lived-changelogs.js';
import { unneededFiles } from '../../versions/needed-files/needed-files.js';
import {
  dataManifestPaths,
  emptyIfMissing,
  listedPaths,
  type Paths,
  pathsOfEntries,
} from '../../versions/needed-files/snapshot-files.js';
import { COMMITS_PER_ROUND, firstUnconsumed, type Retention } from './retention.js';

/** Makes long-lived changelogs of snapshots that are about to expire, oldest first. */
export async function keepChangelogs(table: Table, snapshots: readonly Snapshot[]): Promise<void> {
  const changelogs = changelogsOf(table);
  for (const snapshot of snapshots) {
    if (isSameSnapshot(snapshot, await changelogs.find(snapshot.id))) continue;
    await table.storage.write(changelogs.path(snapshot.id), encodeSnapshot(snapshot));
  }
  const last = snapshots.at(-1);
  if (last) await changelogs.writeHint('LATEST', last.id);
}

/** The ids of the long-lived changelogs that are due to expire. The limits count snapshots too, and the last one stays. */
export async function changelogsDueToExpire(table: Table, retention: Retention): Promise<number[]> {
  // A call's own snapshot.* options must not shorten the life of changelogs, whose limits default to them.
  const overrides = Object.entries(table.overrides).filter(([key]) => key.startsWith('changelog.'));
  const limits = changelogLimits(new TableOptions(table.schema.options).with(Object.fromEntries(overrides)));
  const max = retention.retainMax ?? Math.max(limits.max, retention.retainMin ?? limits.min);
  const min = retention.retainMin ?? Math.min(limits.min, max);
  if (min > max)
    throw new LochanError('invalid_argument', `retain_max (${max}) cannot be less than retain_min (${min}).`);
  const changelogs = changelogsOf(table);
  const latestId = (await table.snapshots.latest())?.id ?? 0;
  const cutoff = retention.olderThanMillis ?? Date.now() - limits.millis;
  const due: number[] = [];
  for (const id of (await changelogs.ids()).slice(0, -1).slice(0, retention.maxDeletes)) {
    if (id > latestId - min) break;
    if (id > latestId - max && ((await changelogs.find(id))?.timeMillis ?? cutoff) >= cutoff) break;
    due.push(id);
  }
  const held = due.length > 0 ? await firstUnconsumed(table) : 0;
  return due.filter((id) => id < held);
}

/** The files that may go with a changelog. A data file goes with the changelog of the commit that removed it. */
async function filesOf(table: Table, changelog: Snapshot): Promise<Paths> {
  const removed = async () => pathsOfEntries(table, (await deltaOf(table, changelog)).removed);
  return [
    ...(await emptyIfMissing(listedPaths(table, changelog.changelogManifestList))),
    ...(await emptyIfMissing(removed())),
    ...(await dataManifestPaths(table, changelog)),
  ];
}

/** Deletes the branch's oldest long-lived changelogs, which have these ids, and then the files that only they needed. */
export async function deleteChangelogs(table: Table, lock: MaintenanceLock, ids: readonly number[]): Promise<void> {
  const changelogs = changelogsOf(table);
  for (let start = 0; start < ids.length; start += COMMITS_PER_ROUND) {
    const round = ids.slice(start, start + COMMITS_PER_ROUND);
    const lastId = round.at(-1) ?? 0;
    const expired = await mapConcurrently(round, (id) => changelogs.find(id));
    const paths = (await mapConcurrently(expired, async (one) => (one ? filesOf(table, one) : []))).flat();
    // A later changelog has a manifest of these only if the first that stays has it too.
    const keptIds = (await changelogs.ids()).filter((id) => id > lastId).slice(0, 1);
    const unneeded = await unneededFiles(table, paths, { lastId, withData: true, ownChangelogIds: keptIds });
    for (const id of round) await deleteFiles(table, lock, [changelogs.path(id)]);
    if (keptIds[0] !== undefined) await changelogs.writeHint('EARLIEST', keptIds[0]);
    else await deleteFiles(table, lock, [`${changelogs.directory}/EARLIEST`, `${changelogs.directory}/LATEST`]);
    await deleteFiles(table, lock, unneeded);
  }
}

/** Expires the long-lived changelogs that are due, or all that no consumer has yet to read. Returns their number. */
export function expireChangelogs(opened: Table, retention: Retention | 'all'): Promise<number> {
  return withMaintenanceLock(opened, async (table, lock) => {
    table.assertWritable();
    const consumed = async (held: number) => (await changelogsOf(table).ids()).filter((id) => id < held);
    const ids = await (retention === 'all'
      ? consumed(await firstUnconsumed(table))
      : changelogsDueToExpire(table, retention));
    await deleteChangelogs(table, lock, ids);
    return ids.length;
  });
}
