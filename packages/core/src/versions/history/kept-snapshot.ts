import { isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Table } from '../../table/table.js';
import { changelogsOf } from '../needed-files/long-lived-changelogs.js';

/** The snapshot with this id, which may live on only in a tag. */
export async function snapshotOrTagged(table: Table, id: number): Promise<Snapshot> {
  const snapshot = await table.snapshots.find(id);
  return (
    snapshot ?? (await table.tags.all()).find((tag) => tag.snapshot.id === id)?.snapshot ?? table.snapshots.get(id)
  );
}

/** The snapshot as a branch or a rollback restores it: without its changelog if that has expired. */
export async function restoredSnapshot(table: Table, snapshot: Snapshot): Promise<Snapshot> {
  const kept = (await table.snapshots.find(snapshot.id)) ?? (await changelogsOf(table).find(snapshot.id));
  if (isSameSnapshot(snapshot, kept)) return snapshot;
  return {
    ...snapshot,
    changelogManifestList: undefined,
    changelogManifestListSize: undefined,
    changelogRecordCount: 0,
  };
}
