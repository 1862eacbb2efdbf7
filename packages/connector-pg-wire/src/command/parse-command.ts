import { Cursor, is, parseStatement, type StatementSource } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Command } from '../client/command.js';
import { readsCatalog } from '../mirror/routing.js';
import { withPostgresTokens } from '../syntax/postgres-tokens.js';
import { CatalogCommand } from './catalog-command.js';
import { parseCopy } from './copy-command.js';
import { parseClose, parseDeclare, parseFetch, parseMove } from './cursors.js';
import { parseCreateIndex, parseDiscard, parseUnlisten, parseVacuum } from './housekeeping.js';
import { LakeCommand } from './lake-command.js';
import { parseDeallocate, parseExecute, parsePrepare } from './prepared.js';
import type { ParseContext } from './sub-statement.js';

/** The statements that are about the connection rather than the lake. */
const OWN_STATEMENTS = new Map<string, (parsing: ParseContext) => Command>([
  ['COPY', parseCopy],
  ['DECLARE', parseDeclare],
  ['FETCH', parseFetch],
  ['MOVE', parseMove],
  ['CLOSE', parseClose],
  ['PREPARE', parsePrepare],
  ['EXECUTE', parseExecute],
  ['DEALLOCATE', parseDeallocate],
  ['DISCARD', parseDiscard],
  ['UNLISTEN', parseUnlisten],
  ['VACUUM', parseVacuum],
]);

const NOT_SUPPORTED = ['LISTEN', 'NOTIFY', 'LOCK', 'GRANT', 'REVOKE', 'DO', 'REINDEX', 'CLUSTER', 'REFRESH'];

function parseInner(client: Client, source: StatementSource, oids: readonly number[]): Command {
  const { tokens } = source;
  if (is(tokens[0], 'SELECT', 'WITH', 'VALUES', 'TABLE', '(') && readsCatalog(tokens)) {
    return new CatalogCommand(client, source, oids);
  }
  return new LakeCommand(client, parseStatement(withPostgresTokens(source)), oids);
}

/** Decides who answers a statement: the connection itself, the catalog mirror or the lake. */
export function parseCommand(client: Client, source: StatementSource, oids: readonly number[] = []): Command {
  const cursor = new Cursor(source.script, source.tokens);
  const first = cursor.next();
  if (is(first, ...NOT_SUPPORTED) && !(is(first, 'REFRESH') && cursor.at('TABLE')))
    throw cursor.error('not_supported', `${first.value} is not supported.`, first.offset);
  const isIndex = is(first, 'CREATE') && (cursor.at('INDEX') || cursor.at('UNIQUE', 'INDEX'));
  const parse = isIndex ? parseCreateIndex : first.kind === 'word' && OWN_STATEMENTS.get(first.value);
  if (!parse) return parseInner(client, source, oids);
  const command = parse({ client, cursor, inner: (inner, own = oids) => parseInner(client, inner, own) });
  cursor.expectEnd();
  return command;
}
