import { hasCode } from '../../base/error/lochan-error.js';
import { clearManifestCache } from '../../metadata/manifest/manifest-store.js';
import { displayNameOf, listBranchNames, Table, type TableLocation } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';
import { checkBranch } from './check-branch.js';
import type { RowInspector } from './check-rows.js';
import { type Fault, type Finding, problemsOf } from './finding.js';

async function faultsOfBranch(location: TableLocation, branch: string, inspect?: RowInspector): Promise<Fault[]> {
  let faults: Fault[] = [];
  try {
    const unopened = await problemsOf(async () => {
      const table = await Table.open(location, branch);
      table.assertReadable();
      faults = await checkBranch(table, inspect);
      return [];
    });
    return [
      ...faults,
      ...unopened.map((problem): Fault => ({ severity: 'error', problem, remedy: 'Restore the file from a backup.' })),
    ];
  } catch (error) {
    if (!hasCode(error, 'not_supported', 'package_missing')) throw error;
    return [{ severity: 'warning', problem: error.message, remedy: 'The table was not checked.' }];
  }
}

/** Verifies every branch, tag and snapshot of a table, and changes nothing. With `inspect` it reads the rows too. */
export async function checkTable(location: TableLocation, inspect?: RowInspector): Promise<Finding[]> {
  clearManifestCache();
  const findings: Finding[] = [];
  for (const branch of [MAIN_BRANCH, ...(await listBranchNames(location))]) {
    const table = displayNameOf(location.name, branch);
    for (const fault of await faultsOfBranch(location, branch, inspect)) findings.push({ table, ...fault });
  }
  return findings;
}
