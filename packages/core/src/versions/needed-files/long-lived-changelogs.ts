import { listNumbered } from '../../storage/prefixed-files.js';
import type { Table } from '../../table/table.js';

export function changelogFolderOf(branchRoot: string): string {
  return `${branchRoot}/changelog`;
}

/** The ids of the changelogs that Java keeps for longer than their snapshots. */
export function longLivedChangelogIds({ settled, branchRoot }: Table): Promise<number[]> {
  return listNumbered(settled.storage, changelogFolderOf(branchRoot), 'changelog-');
}
