// A long-lived changelog is an expired snapshot's file, moved to `changelog/changelog-N` so that streams can still read
// that commit's changes. With a changelog producer it needs only its changelog files. Without one, the changes are the
// data files that the commit added, so those and the snapshot's manifests stay until a changelog that removed them expires.
import { SnapshotStore } from '../../metadata/snapshot/snapshot-store.js';
import type { Table } from '../../table/table.js';

/** The long-lived changelogs of the table's branch. */
export function changelogsOf({ settled, branchRoot }: Table): SnapshotStore {
  return new SnapshotStore(settled.storage, branchRoot, 'changelog');
}

/** Whether streams take a commit's changes from its new data files. */
export function streamsDataFiles({ options, shape }: Table): boolean {
  return !shape.isKeyed || options.get('changelog-producer') === 'none';
}
