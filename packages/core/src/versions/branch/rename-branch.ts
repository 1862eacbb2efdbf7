import { required } from '../../base/error/lochan-error.js';
import type { Storage } from '../../storage/storage.js';
import { withExclusiveLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { branchRootOf } from '../../table/table-paths.js';
import { copySteps } from './branch-steps.js';
import { checkFreeBranchName } from './create-branch.js';
import { openRemovable } from './delete-branch.js';

async function filesBelow(storage: Storage, directory: string): Promise<string[]> {
  const visible = (await storage.list(directory)).filter(({ name }) => !name.startsWith('.'));
  const below = visible.map(({ name, isDirectory }) =>
    isDirectory ? filesBelow(storage, `${directory}/${name}`) : `${directory}/${name}`,
  );
  return (await Promise.all(below)).flat();
}

/** Moves the branch's metadata through the journal, since an object store cannot move a folder in one step. */
export function renameBranch(opened: Table, from: string, to: string): Promise<void> {
  return withExclusiveLock(opened, async (table, lock) => {
    const branch = required((await openRemovable(table, [from], 'renamed'))[0]);
    await checkFreeBranchName(table, to);
    const root = branchRootOf(table.location.root, to);
    const isSchema = (path: string) => Number(path.startsWith(`${branch.schemas.directory}/`));
    const schemasLast = (await filesBelow(table.storage, branch.branchRoot)).sort((a, b) => isSchema(a) - isSchema(b));
    await lock.apply({
      steps: [
        { kind: 'delete-folder', path: root },
        ...(await copySteps(branch, schemasLast, root)),
        { kind: 'delete-folder', path: branch.branchRoot },
      ],
    });
  });
}
