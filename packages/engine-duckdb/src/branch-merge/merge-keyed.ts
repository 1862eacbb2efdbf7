import type { RowMerge } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { sameKey } from '../merge-engines/row-columns.js';
import { type BranchMergePlan, sameRow, stageRowDiff } from './merge-plan.js';

/** Plans a branch merge by primary key. A key conflicts if both branches changed it, with different results. */
export async function planKeyedBranchMerge(workspace: Workspace, merge: RowMerge): Promise<BranchMergePlan> {
  const { merged: table, base, source, target, onConflict } = merge;
  const keys = table.shape.primaryKeyFields;
  const outcomes = (changes: string) => `(FROM ${changes} WHERE _kind <> 1)`;
  const theirs = outcomes(await stageRowDiff(workspace, merge, base, source));
  const ours = outcomes(await stageRowDiff(workspace, merge, base, target));
  const agree = `CASE WHEN _theirs._kind = 3 OR _ours._kind = 3 THEN _theirs._kind = _ours._kind ELSE ${sameRow(table, '_theirs', '_ours')} END`;
  const targetHasKey = 'coalesce(_ours._kind <> 3, _theirs._kind <> 0)';
  const { name } = await workspace.createTempTable(
    `SELECT _theirs.* EXCLUDE (_kind), _ours._kind IS NOT NULL AS _conflicts,
      CASE WHEN _theirs._kind = 3 THEN 'delete' WHEN ${targetHasKey} THEN 'update' ELSE 'insert' END AS _action
    FROM ${theirs} AS _theirs LEFT JOIN ${ours} AS _ours ON ${sameKey(table, '_theirs', '_ours', [], keys)}
    WHERE _ours._kind IS NULL OR NOT (${agree})`,
  );
  return {
    changes: `SELECT *, NULL AS _file, NULL AS _pos FROM ${name}${onConflict === 'source' ? '' : ' WHERE NOT _conflicts'}`,
    conflicts: `FROM ${name} WHERE _conflicts`,
    identifiedBy: keys,
  };
}
