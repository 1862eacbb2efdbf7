import { listingSentence } from '../../base/error/closest-name.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { matchName } from '../../schema/names.js';
import { listBranchNames, type Table } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';
import type { TableVersion } from '../../table/table-version.js';
import { pinView, type TableView } from '../../table/table-view.js';

async function ownView(table: Table, version: TableVersion): Promise<TableView> {
  return { ...(await pinView(table, version)), fallback: undefined };
}

/**
 * The state that a reference names: a branch (`dev`), a tag or a snapshot id of the table's branch (`v1`, `7`), or
 * one of another branch (`dev@v1`, `dev@7`). `dev@` is always the branch, and `@v1` never is.
 */
export async function resolveRef(table: Table, ref: string): Promise<TableView> {
  const branches = [MAIN_BRANCH, ...(await listBranchNames(table.location))];
  const isTag = (await table.tags.find(ref)) !== undefined;
  const branch = matchName(ref, branches, String);
  if (isTag && branch === ref) {
    throw new LochanError(
      'ambiguous_name',
      `"${ref}" is both a branch and a tag of ${table.displayName}. Write ${ref}@ for the branch, or @${ref} for the tag.`,
    );
  }
  if (isTag || /^\d+$/.test(ref)) return ownView(table, { kind: 'version', text: ref });
  if (branch !== undefined) return ownView(await table.openBranch(branch), { kind: 'latest' });
  const [, owner, text] = /^([^@]*)@(.*)$/s.exec(ref) ?? [];
  if (owner !== undefined) {
    const opened = owner === '' ? table : await table.openBranch(owner);
    return ownView(opened, text ? { kind: 'version', text } : { kind: 'latest' });
  }
  throw new LochanError(
    'object_not_found',
    `${table.displayName} has no branch or tag "${ref}". ${listingSentence('Branches', branches)} ` +
      listingSentence('Tags', await table.tags.names()),
  );
}
