import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { checkNewName } from '../../schema/names.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import { displayNameOf, listBranchNames, type Table } from '../../table/table.js';
import { branchRootOf } from '../../table/table-paths.js';
import { readBranchHistory } from '../history/branch-history.js';
import { restoredSnapshot, snapshotOrTagged } from '../history/kept-snapshot.js';
import { forkLineage, type Lineage, NO_LINEAGE, readLineage, withMergesOf } from '../history/lineage.js';
import { newBranchSteps } from './branch-steps.js';

/** A tag or a snapshot of the table's branch. Without either, the new branch is empty. */
export interface BranchStart {
  readonly tag?: string;
  readonly snapshotId?: number;
}

/** Fails if the name is invalid or taken. Names that differ only in case count as the same. */
export async function checkFreeBranchName(table: Table, name: string): Promise<void> {
  checkNewName('branch', name);
  const taken = (await listBranchNames(table.location)).find((other) => other.toLowerCase() === name.toLowerCase());
  if (taken === undefined) return;
  throw new LochanError(
    'object_exists',
    `${displayNameOf(table.name)} already has a branch "${taken}". Delete it, or choose another name.`,
  );
}

async function startOf(table: Table, name: string, { tag, snapshotId }: BranchStart): Promise<Snapshot | undefined> {
  if (tag !== undefined && snapshotId !== undefined)
    throw new LochanError('invalid_argument', 'A branch starts from a tag or from a snapshot. Give only one of them.');
  try {
    if (tag !== undefined) return (await table.tags.get(tag)).snapshot;
    return snapshotId === undefined ? undefined : await snapshotOrTagged(table, snapshotId);
  } catch (error) {
    if (!hasCode(error, 'tag_not_found', 'snapshot_not_found', 'snapshot_expired')) throw error;
    throw new LochanError(
      error.code,
      `Branch "${name}" of ${table.displayName} has nowhere to start. ${error.message}`,
    );
  }
}

async function lineageFrom(table: Table, start: Snapshot | undefined): Promise<Lineage> {
  if (!start) return forkLineage(NO_LINEAGE, 0);
  const parent = (await readLineage(table)) ?? (await readBranchHistory(table)).lineage;
  return forkLineage(withMergesOf(parent, [start]), start.id);
}

/** Creates a branch by copying a few metadata files and no data. Returns the snapshot that it starts at. */
export function createBranch(opened: Table, name: string, from: BranchStart = {}): Promise<Snapshot | undefined> {
  return withMaintenanceLock(opened, async (table, lock) => {
    await checkFreeBranchName(table, name);
    const start = await startOf(table, name, from);
    // A branch from the head has the columns that the table has now, though no commit has used them yet.
    const isHead = from.tag === undefined && start?.id === (await table.snapshots.latest())?.id;
    const steps = await newBranchSteps(table, branchRootOf(table.location.root, name), {
      snapshots: start ? [await restoredSnapshot(table, start)] : [],
      tags: from.tag === undefined ? [] : [from.tag],
      schemaIds: (await table.schemas.ids()).filter((id) => !start || isHead || id <= start.schemaId),
      lineage: await lineageFrom(table, start),
    });
    await lock.apply({ steps });
    return start;
  });
}
