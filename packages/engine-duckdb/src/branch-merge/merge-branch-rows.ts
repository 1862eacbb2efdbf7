import { randomUUID } from 'node:crypto';
import { BATCH_IDENTIFIER, type RowMerge, type RowMergeOutcome } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { userColumnsSql } from '../read/read-sql.js';
import { packRowFile } from '../read/row-identity.js';
import type { PostCommitMaintenance } from '../write/commit-operations.js';
import { PendingWrite } from '../write/pending-write.js';
import { planAppendBranchMerge } from './merge-append.js';
import { planKeyedBranchMerge } from './merge-keyed.js';
import { describeConflicts } from './merge-plan.js';

/** Plans a row-level branch merge and commits it to the target, unless it is a dry run or fails on conflicts. */
export async function mergeBranchRows(
  maintenance: PostCommitMaintenance,
  workspace: Workspace,
  merge: RowMerge,
): Promise<RowMergeOutcome> {
  const { merged: table, target, properties } = merge;
  const plan = await (table.shape.isKeyed ? planKeyedBranchMerge : planAppendBranchMerge)(workspace, merge);
  const tallies = ['insert', 'update', 'delete'].map((action) => `count(*) FILTER (_action = '${action}')`);
  const [tallied = []] = await workspace.rows(
    `SELECT ${tallies.join(', ')}, (SELECT count(*) FROM (${plan.conflicts})) FROM (${plan.changes})`,
  );
  const [inserted = 0, updated = 0, deleted = 0, conflictCount = 0] = tallied.map(Number);
  const conflicts = conflictCount > 0 ? await describeConflicts(workspace, table, plan) : [];
  const outcome = { inserted, updated, deleted, conflictCount, conflicts, notices: [] };
  if (merge.dryRun || (conflictCount > 0 && merge.onConflict === 'fail')) return outcome;
  const write = new PendingWrite(maintenance, workspace.connection, { table, snapshot: target.snapshot });
  try {
    await write.change({
      sql: userColumnsSql(table, plan.changes, false, [
        '_rows._action',
        packRowFile(table, '_rows._file'),
        '_rows._pos',
      ]),
    });
    merge.signal?.throwIfAborted();
  } catch (error) {
    await write.abort();
    throw error;
  }
  // With an identity, a merge that changes no row is committed too, and so is not tried again.
  return {
    ...outcome,
    ...(await write.commit({ properties, identity: { user: randomUUID(), identifier: BATCH_IDENTIFIER } })),
  };
}
