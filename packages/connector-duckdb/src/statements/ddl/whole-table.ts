// Guards for statements that create, rename or drop a table with all its branches.
import { LochanError, MAIN_BRANCH } from '@lochan/core/internal';
import { errorAt, type QualifiedName } from '@lochan/sql/internal';
import { addressOf, type TableAddress } from '../../planner/table-name.js';
import { BRANCH } from '../../session/setting-definitions.js';
import type { StatementContext } from '../../session/state.js';

/** Like `addressOf`, but refuses the name of a branch, a system table or a folder. */
export function wholeTableAddress(
  context: StatementContext,
  name: QualifiedName,
  command: string,
  namespace = context.session.namespace,
): TableAddress {
  const address = addressOf(context.session, name, namespace);
  const refuse = (reason: string) =>
    errorAt(context.statement.source.script, name.offset, 'invalid_statement', `${command} ${reason}`);
  if (address.branch !== undefined)
    throw refuse('is for whole tables. For a branch, call sys.create_branch, sys.rename_branch or sys.drop_branch.');
  if (address.systemTable !== undefined)
    throw refuse('cannot take a name with "$", which starts the name of a system table.');
  if (address.folder !== undefined) throw refuse("takes a table's name, not a folder.");
  return address;
}

/** Refuses a command that affects all branches while the session is on a branch other than main. */
export function refuseOnBranch({ session }: StatementContext, command: string): void {
  if (session.settings.get(BRANCH) === MAIN_BRANCH) return;
  throw new LochanError(
    'wrong_state',
    `${command} acts on all branches, and this session is on one. RESET ${BRANCH} first.`,
  );
}
