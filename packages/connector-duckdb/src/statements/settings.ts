import type { Statement } from '@lochan/sql';
import { type Reply, textReply } from '../session/reply.js';
import { ISOLATION, READ_ONLY } from '../session/setting-definitions.js';
import { type StatementContext, warn } from '../session/state.js';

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
