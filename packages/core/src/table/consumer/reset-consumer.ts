import { LochanError } from '../../base/error/lochan-error.js';
import { SnapshotStore } from '../../metadata/snapshot/snapshot-store.js';
import { withMaintenanceLock } from '../maintenance-lock.js';
import type { Table } from '../table.js';
import { ConsumerStore } from './consumer-store.js';

/** Sets the snapshot that a consumer reads next or, without one, deletes the consumer. False if it did not exist. */
export function resetConsumer(opened: Table, id: string, nextSnapshot: number | undefined): Promise<boolean> {
  return withMaintenanceLock(opened, async (table) => {
    const consumers = new ConsumerStore(table.storage, table.branchRoot);
    const existed = (await consumers.find(id)) !== undefined;
    if (nextSnapshot === undefined) {
      await consumers.delete(id);
      return existed;
    }
    const [firstChangelog] = await new SnapshotStore(table.storage, table.branchRoot, 'changelog').ids();
    const first = firstChangelog ?? (await table.snapshots.earliest())?.id ?? 1;
    const next = ((await table.snapshots.latest())?.id ?? 0) + 1;
    if (nextSnapshot < first || nextSnapshot > next) {
      throw new LochanError(
        nextSnapshot < first ? 'snapshot_expired' : 'snapshot_not_found',
        `A consumer of ${table.displayName} cannot go on from snapshot ${nextSnapshot}. Give an id from ${first} to ${next}.`,
      );
    }
    await consumers.set({ id, nextSnapshot });
    return existed;
  });
}
