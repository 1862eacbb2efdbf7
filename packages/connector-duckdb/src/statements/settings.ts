import {
  checkOverrides,
  closestName,
  listBranchNames,
  MAIN_BRANCH,
  mapConcurrently,
  matchName,
} from '@lochan/core/internal';
import type { Statement } from '@lochan/sql';
import { type Reply, textReply } from '../session/reply.js';
import { BRANCH, ISOLATION, READ_ONLY } from '../session/setting-definitions.js';
import { notify, type StatementContext, warn } from '../session/state.js';
import { tableSettingOf } from '../session/table-settings.js';

/** Reads fall back to main where a table lacks the session's branch, so a mistyped name would go unnoticed. */
async function warnOfUnknownBranch(context: StatementContext): Promise<void> {
  const { settings, namespace } = context.session;
  const { warehouse } = namespace.catalog;
  const branch = settings.get(BRANCH) ?? MAIN_BRANCH;
  const known = new Set([MAIN_BRANCH]);
  const isKnown = () => matchName(branch, [...known], String) !== undefined;
  // The session's own database most likely has it.
  for (const database of [await warehouse.findDatabase(namespace.database), undefined]) {
    if (isKnown()) return;
    await mapConcurrently(await warehouse.tableNames(database), async (name) => {
      const location = isKnown() ? undefined : await warehouse.findTable(name);
      for (const other of location ? await listBranchNames(location) : []) known.add(other);
    });
  }
  if (isKnown()) return;
  const meant = closestName(branch, known);
  warn(
    context,
    `No table of this catalog has a branch "${branch}", so queries read main and writes fail. ` +
      (meant ? `Did you mean "${meant}"?` : 'Create it with sys.create_branch.'),
  );
}

/** Handles SET and SET LOCAL. */
export async function set(context: StatementContext, { name, value, local }: Statement<'set'>): Promise<Reply> {
  const { transaction, settings } = context.session;
  // Queued rows are read under the settings with which they were given.
  await context.openTables.closeQueues();
  const isLocal = local || [ISOLATION, READ_ONLY].includes(name.toLowerCase());
  if (transaction) await transaction.set(name, value, isLocal);
  else if (isLocal)
    warn(context, `${name} is set for one transaction, and there is no transaction. Write BEGIN first.`);
  else await settings.set(name, value);
  const option = tableSettingOf(name)?.key;
  if (option !== undefined) notify(context, ...checkOverrides({ [option]: value }));
  if (name.toLowerCase() === BRANCH) await warnOfUnknownBranch(context);
  return { command: 'SET' };
}

/** Handles RESET. An explicit transaction keeps its isolation level and access mode. */
export async function reset({ session, openTables }: StatementContext, { name }: Statement<'reset'>): Promise<Reply> {
  await openTables.closeQueues();
  const modes = session.transaction?.isExplicit ? session.transaction.modes : undefined;
  await session.settings.reset(name);
  if (modes) await session.transaction?.setModes(modes);
  return { command: 'RESET' };
}

/** Shows one setting or all: in Postgres's columns for SHOW, and in Spark's for SET without a value. */
export async function showSetting(
  { session: { settings } }: StatementContext,
  { name, spelling }: Statement<'show-setting'>,
): Promise<Reply> {
  if (name !== undefined) {
    const value = (await settings.show(name)) ?? null;
    return spelling === 'show'
      ? textReply('SHOW', [name], [[value]])
      : textReply('SHOW', ['key', 'value'], [[name, value]]);
  }
  const all = settings.list();
  if (spelling === 'set')
    return textReply(
      'SHOW',
      ['key', 'value'],
      all.map((setting) => [setting.name, setting.value]),
    );
  return textReply(
    'SHOW',
    ['name', 'setting', 'description'],
    all.map((setting) => [setting.name, setting.value, setting.description]),
  );
}
