import { splitAtCommas } from '../lexer/token.js';
import type { StatementBody } from '../syntax/statement.js';
import type { Cursor } from './cursor.js';
import { bareText, parseKey } from './options.js';
import { parseTransactionModes } from './transaction.js';

/** Parses a setting's name, and maps Postgres's phrases such as TIME ZONE to theirs. */
export function parseSettingName(cursor: Cursor): string {
  if (cursor.accept('TIME', 'ZONE')) return 'TimeZone';
  if (cursor.accept('TRANSACTION', 'ISOLATION', 'LEVEL')) return 'transaction_isolation';
  if (cursor.accept('SESSION', 'AUTHORIZATION')) return 'session_authorization';
  return parseKey(cursor);
}

function parseValue(cursor: Cursor): string {
  if (cursor.done) return '';
  const tokens = cursor.fragment('a value');
  const items = splitAtCommas(tokens);
  const isPostgresList = items.every((item) => item.length === 1 && item[0]?.kind !== 'number');
  return isPostgresList ? items.map(bareText).join(', ') : bareText(tokens);
}

/** Parses SET. Undefined for SET VARIABLE and SET GLOBAL, which go to DuckDB. */
export function parseSet(cursor: Cursor): StatementBody | undefined {
  if (cursor.done || cursor.accept('-', 'V')) return { kind: 'show-setting', name: undefined, spelling: 'set' };
  if (cursor.at('VARIABLE') || cursor.at('GLOBAL')) return undefined;
  if (cursor.accept('SESSION', 'CHARACTERISTICS', 'AS', 'TRANSACTION')) {
    return { kind: 'set-transaction', modes: parseTransactionModes(cursor), session: true };
  }
  const scoped = cursor.peek(1)?.kind !== 'symbol' && !cursor.at('SESSION', 'AUTHORIZATION');
  const local = scoped && cursor.acceptAny('LOCAL', 'SESSION') === 'LOCAL';
  if (cursor.accept('TRANSACTION'))
    return { kind: 'set-transaction', modes: parseTransactionModes(cursor), session: false };
  const name = parseSettingName(cursor);
  if (cursor.done) return { kind: 'show-setting', name, spelling: 'set' };
  const assigned = cursor.acceptAny('=', 'TO') !== undefined;
  if (!cursor.peek(1) && (cursor.accept('DEFAULT') || (!assigned && cursor.accept('LOCAL'))))
    return { kind: 'reset', name };
  return { kind: 'set', name, value: parseValue(cursor), local };
}

export function parseReset(cursor: Cursor): StatementBody | undefined {
  if (cursor.at('VARIABLE') || cursor.at('GLOBAL')) return undefined;
  return { kind: 'reset', name: cursor.done || cursor.accept('ALL') ? undefined : parseSettingName(cursor) };
}

export function parseUse(cursor: Cursor): StatementBody {
  const keyword =
    cursor.peek(1)?.kind === 'symbol' || !cursor.peek(1)
      ? undefined
      : cursor.acceptAny('CATALOG', 'DATABASE', 'SCHEMA', 'NAMESPACE');
  const named = keyword === 'CATALOG' ? 'catalog' : 'database';
  return { kind: 'use', object: keyword ? named : 'either', name: cursor.qualifiedName() };
}
