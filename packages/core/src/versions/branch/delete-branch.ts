import { LochanError } from '../../base/error/lochan-error.js';
import { withExclusiveLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { openAllBranches } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';

/** Opens branches that are about to lose their names. Refuses main, and one that a remaining branch falls back on. */
export async function openRemovable(table: Table, names: readonly string[], verb: string): Promise<Table[]> {
  const doomed = await Promise.all(names.map((name) => table.openBranch(name)));
  const isDoomed = (name: string | undefined) =>
    doomed.some(({ branch }) => branch.toLowerCase() === name?.toLowerCase());
  if (isDoomed(MAIN_BRANCH)) throw new LochanError('invalid_argument', `The main branch cannot be ${verb}.`);
  for (const { branch, options, displayName } of await openAllBranches(table)) {
    const fallback = options.get('scan.fallback-branch');
    if (isDoomed(branch) || !isDoomed(fallback)) continue;
    throw new LochanError(
      'wrong_state',
      `Branch "${fallback}" cannot be ${verb}: it is the scan.fallback-branch of ${displayName}. Reset that option first.`,
    );
  }
  return doomed;
}

/** Deletes all the branches or none. The files that only they used become orphans. */
export function deleteBranches(opened: Table, names: readonly string[]): Promise<void> {
  return withExclusiveLock(opened, async (table, lock) => {
    const doomed = await openRemovable(table, names, 'deleted');
    await lock.apply({ steps: doomed.map(({ branchRoot }) => ({ kind: 'delete-folder', path: branchRoot })) });
  });
}
