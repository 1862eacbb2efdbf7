import { setImmediate as nextTurn } from 'node:timers/promises';
import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Table } from '../../table/table.js';
import { openAllBranches } from '../../table/table.js';
import { namesInIcebergMetadata } from './iceberg-files.js';
import { changelogsOf, streamsDataFiles } from './long-lived-changelogs.js';
import {
  dataManifestPaths,
  dataPaths,
  emptyIfMissing,
  fileNameOf,
  listedPaths,
  metadataPaths,
  type Paths,
} from './snapshot-files.js';

/** The names of the files that something needs. */
export type FileNames = ReadonlySet<string>;

/** Keyed on the names of manifest lists, so an entry never goes out of date. */
const neededNamesCache = new BoundedCache<FileNames>(500_000, (names) => names.size + 1);

function addNames(names: Set<string>, paths: Paths): void {
  for (const path of paths) names.add(fileNameOf(path));
}

/** Adds the names of the files that the snapshots (in id order) need. For consecutive ones it reads only the delta. */
export async function addNamesOfSnapshots(
  names: Set<string>,
  table: Table,
  snapshots: readonly Snapshot[],
  { withData = true, previousId = -1 } = {},
): Promise<void> {
  await mapConcurrently(snapshots, async (snapshot, i) => {
    // Local reads never leave the event loop free, and the lock must be renewed during a long scan.
    await nextTurn();
    const follows = (snapshots[i - 1]?.id ?? previousId) === snapshot.id - 1;
    const changelog = listedPaths(table, snapshot.changelogManifestList);
    addNames(names, await (follows ? changelog : emptyIfMissing(changelog)));
    addNames(names, await metadataPaths(table, snapshot));
    if (withData)
      addNames(names, await (follows ? listedPaths(table, snapshot.deltaManifestList) : dataPaths(table, snapshot)));
  });
}

/** The names of the files that a tagged snapshot needs. A tag keeps no changelog. */
export async function namesOfTagged(table: Table, snapshot: Snapshot, withData = true): Promise<FileNames> {
  const paths = [...(await metadataPaths(table, snapshot)), ...(withData ? await dataPaths(table, snapshot) : [])];
  return new Set(paths.map(fileNameOf));
}

/** The names of the files that long-lived changelogs need: those with these ids, or all of the branch's. */
export async function namesOfLongLivedChangelogs(table: Table, ids?: readonly number[]): Promise<FileNames> {
  const changelogs = changelogsOf(table);
  const names = new Set<string>();
  await mapConcurrently(ids ?? (await changelogs.ids()), async (id) => {
    await nextTurn();
    const changelog = await changelogs.find(id);
    if (!changelog) return;
    addNames(names, await emptyIfMissing(listedPaths(table, changelog.changelogManifestList)));
    if (!streamsDataFiles(table)) return;
    addNames(names, await dataManifestPaths(table, changelog));
    addNames(names, await emptyIfMissing(listedPaths(table, changelog.deltaManifestList)));
  });
  return names;
}

function namesOfRange(table: Table, first: Snapshot, last: Snapshot, withData: boolean): Promise<FileNames> {
  const key = [first.deltaManifestList, first.changelogManifestList, last.deltaManifestList, withData].join('/');
  return neededNamesCache.load(key, async () => {
    const ids = Array.from({ length: last.id - first.id + 1 }, (_, i) => first.id + i);
    const snapshots = (await mapConcurrently(ids, (id) => table.snapshots.find(id))).filter((one) => one !== undefined);
    const names = new Set<string>();
    await addNamesOfSnapshots(names, table, snapshots, { withData });
    return names;
  });
}

/** What is known of the files that are candidates for deletion. It bounds the snapshots that must be read. */
export interface DeletionCandidates {
  /** Each was in a snapshot of the table's branch with this id or a lower one. */
  readonly lastId: number;
  /** The earliest snapshot that the branch keeps, where some are about to expire. */
  readonly firstKept?: Snapshot;
  /** Whether data files are among them. */
  readonly withData: boolean;
  /** The only long-lived changelogs of the branch that may need one, where that is known. */
  readonly ownChangelogIds?: readonly number[];
}

/**
 * A file passes from one history to another only in a snapshot that both have, under the same id. So a snapshot
 * after `lastId` has one of the files only if its predecessor has, and need not be read. The latest of another
 * branch is read all the same, for the files that Java's merge may have put there.
 */
async function namesOfBranch(
  branch: Table,
  isOwn: boolean,
  { lastId, firstKept, withData, ownChangelogIds }: DeletionCandidates,
): Promise<FileNames[]> {
  const needed = await mapConcurrently(await branch.tags.all(), ({ snapshot }) =>
    neededNamesCache.load(`${snapshot.deltaManifestList}/${withData}`, () => namesOfTagged(branch, snapshot, withData)),
  );
  needed.push(await namesOfLongLivedChangelogs(branch, isOwn ? ownChangelogIds : undefined));
  needed.push(await namesInIcebergMetadata(branch));
  const first = (isOwn && firstKept) || (await branch.snapshots.earliest());
  const latest = await branch.snapshots.latest();
  if (!first || !latest) return needed;
  const last = lastId >= latest.id ? latest : lastId <= first.id ? first : await branch.snapshots.get(lastId);
  needed.push(await namesOfRange(branch, first, last, withData));
  return isOwn || last === latest ? needed : [...needed, await namesOfRange(branch, latest, latest, withData)];
}

/** Those of the files that no snapshot, tag, changelog or Iceberg metadata of any branch needs. The caller holds the maintenance lock. */
export async function unneededFiles(table: Table, paths: Paths, doubt: DeletionCandidates): Promise<Paths> {
  let unneeded = [...new Set(paths)];
  for (const branch of await openAllBranches(table)) {
    const needed = await namesOfBranch(branch, branch.branch === table.branch, doubt);
    unneeded = unneeded.filter((path) => !needed.some((names) => names.has(fileNameOf(path))));
  }
  return unneeded;
}
