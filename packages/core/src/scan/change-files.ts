import { mapConcurrently } from '../base/collection/map-concurrently.js';
import type { FileEntry } from '../metadata/manifest/entries.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import type { Table } from '../table/table.js';
import { type PartitionScope, readManifests } from './live-files.js';

export interface SnapshotDelta {
  readonly added: readonly FileEntry[];
  readonly removed: readonly FileEntry[];
}

/** The data files that a snapshot's own commit added and removed. */
export async function deltaOf(table: Table, snapshot: Snapshot, scope: PartitionScope = {}): Promise<SnapshotDelta> {
  const entries = await readManifests(table, await table.manifests.deltaManifestsOf(snapshot), scope);
  return {
    added: entries.filter(({ kind }) => kind === 'add'),
    removed: entries.filter(({ kind }) => kind === 'delete'),
  };
}

/** The changelog files of a snapshot's own commit, in the order written. */
export async function changelogOf(
  table: Table,
  snapshot: Snapshot,
  scope: PartitionScope = {},
): Promise<readonly FileEntry[]> {
  return readManifests(table, await table.manifests.changelogManifestsOf(snapshot), scope);
}

/** The snapshots after `from`, or from the first, up to and including `to`. */
export function snapshotsBetween(table: Table, from: Snapshot | undefined, to: Snapshot): Promise<Snapshot[]> {
  const ids = Array.from({ length: to.id - (from?.id ?? 0) }, (_, i) => (from?.id ?? 0) + 1 + i);
  return mapConcurrently(ids, async (id) => (id === to.id ? to : table.snapshots.get(id)));
}
