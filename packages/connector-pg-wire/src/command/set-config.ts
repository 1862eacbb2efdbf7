import { closingBracket, type Fragment, is, nameToken, parseStatement, sql, stringToken } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { SettingChange } from '../functions/definition.js';
import { lowerName } from '../syntax/words.js';
import { translateAlone } from '../translate/statement.js';
import { NULL } from '../values/value.js';

export const callsSetConfig = (query: Fragment): boolean => query.some((token) => lowerName(token) === 'set_config');

/** Runs each call of `set_config` in a query as the SET that it stands for. The query has its parameters' values. */
export async function applySettingChanges(client: Client, query: Fragment): Promise<void> {
  const changes: SettingChange[] = [];
  const environment = {
    script: '',
    session: client,
    parameter: () => NULL,
    table: () => undefined,
    probe: () => undefined,
    hasDuckDbFunction: () => false,
    changeSetting: (change: SettingChange) => changes.push(change),
  };
  for (const [at, token] of query.entries()) {
    const isOthers = is(query[at - 1], '.') && lowerName(query[at - 2]) !== 'pg_catalog';
    if (isOthers || !is(query[at + 1], '(') || lowerName(token) !== 'set_config') continue;
    translateAlone(environment, query.slice(at, closingBracket(query, at + 1) + 1));
  }
  for (const { name, value, local } of changes) {
    const tokens = sql`SET ${local ? sql`LOCAL` : sql`SESSION`} ${nameToken(name)} = ${stringToken(value)}`;
    const { notices } = await client.session.execute(parseStatement({ script: '', text: '', tokens }));
    client.notify(notices);
  }
}
