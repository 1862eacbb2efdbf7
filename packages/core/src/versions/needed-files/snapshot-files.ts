import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { hasCode } from '../../base/error/lochan-error.js';
import type { FileEntry, ManifestMeta } from '../../metadata/manifest/entries.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { liveFiles } from '../../scan/live-files.js';
import type { Table } from '../../table/table.js';

/** Paths of files that branches may share. Each has a name that no other file of the table has. */
export type Paths = readonly string[];

export function fileNameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function pathsOfEntries(table: Table, entries: readonly FileEntry[]): Paths {
  return entries.flatMap((entry) => table.paths.filesOf(entry));
}

function pathsOfManifests(
  { manifests }: Table,
  lists: readonly (string | undefined)[],
  metas: readonly ManifestMeta[],
): Paths {
  return [...lists, ...metas.map((meta) => meta.fileName)].flatMap((name) => (name ? [manifests.path(name)] : []));
}

/** The manifests, indexes and statistics that reading a snapshot takes. */
export async function metadataPaths(table: Table, snapshot: Snapshot): Promise<Paths> {
  const { baseManifestList, deltaManifestList, indexManifest, statistics } = snapshot;
  const [metas, indexes] = await Promise.all([
    table.manifests.dataManifestsOf(snapshot),
    table.manifests.indexesOf(snapshot),
  ]);
  return [
    ...pathsOfManifests(table, [baseManifestList, deltaManifestList, indexManifest], metas),
    ...indexes.map((index) => table.paths.indexFile(index)),
    ...(statistics ? [table.paths.statisticsFile(statistics)] : []),
  ];
}

/** Those of a snapshot's base and delta manifest lists that still exist, with their manifests. */
export async function dataManifestPaths(table: Table, snapshot: Snapshot): Promise<Paths> {
  const ofList = async (list: string) => pathsOfManifests(table, [list], await table.manifests.readList(list));
  const lists = [snapshot.baseManifestList, snapshot.deltaManifestList];
  return (await Promise.all(lists.map((list) => emptyIfMissing(ofList(list))))).flat();
}

/** The paths of a snapshot's live data files and their side files. */
export async function dataPaths(table: Table, snapshot: Snapshot): Promise<Paths> {
  return pathsOfEntries(table, await liveFiles({ table, snapshot }));
}

/** A manifest list, its manifests, and every file that they add. */
export async function listedPaths(table: Table, list: string | undefined): Promise<Paths> {
  const metas = list === undefined ? [] : await table.manifests.readList(list);
  const entries = (await mapConcurrently(metas, (meta) => table.manifests.readEntries(meta))).flat();
  const added = entries.filter(({ kind }) => kind === 'add');
  return [...pathsOfManifests(table, [list], metas), ...pathsOfEntries(table, added)];
}

/** The paths, or none if a manifest is missing, as is the changelog of a snapshot that Java restored from a tag. */
export function emptyIfMissing(paths: Promise<Paths>): Promise<Paths> {
  return paths.catch((error) => {
    if (hasCode(error, 'file_not_found')) return [];
    throw error;
  });
}
