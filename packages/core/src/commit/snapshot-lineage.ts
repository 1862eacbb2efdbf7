import { entryId, type ManifestMeta } from '../metadata/manifest/entries.js';
import { isSameSnapshot, type Snapshot } from '../metadata/snapshot/snapshot.js';
import { readManifests } from '../scan/live-files.js';
import type { Table } from '../table/table.js';

async function fileIdsOf(table: Table, manifests: readonly ManifestMeta[]): Promise<string> {
  return (await readManifests(table, manifests)).map(entryId).sort().join('\n');
}

/** A snapshot does not name its parent, but its base holds exactly the parent's files. */
async function buildsOn(table: Table, successor: Snapshot, snapshot: Snapshot): Promise<boolean> {
  const base = await table.manifests.readList(successor.baseManifestList, successor.baseManifestListSize);
  return (await fileIdsOf(table, base)) === (await fileIdsOf(table, await table.manifests.dataManifestsOf(snapshot)));
}

/**
 * Whether a snapshot that was just created is part of the table's history. Expiry and rollback free ids, so a writer
 * that stalled can create one that nothing builds on. Throws if the evidence is gone.
 */
export async function isInHistory(table: Table, snapshot: Snapshot, parent: Snapshot | undefined): Promise<boolean> {
  const { snapshots } = table;
  // Expiry deletes upwards: while the parent is there, the next id has never been freed.
  if (parent && isSameSnapshot(await snapshots.find(parent.id), parent)) return true;
  const ids = await snapshots.ids();
  const successor = await snapshots.find(snapshot.id + 1);
  if (successor) return buildsOn(table, successor, snapshot);
  if (!isSameSnapshot(await snapshots.find(snapshot.id), snapshot))
    throw new Error('it has expired or was rolled back.');
  return ids.length === 1;
}
