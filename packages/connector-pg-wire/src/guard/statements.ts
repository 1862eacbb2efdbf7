import { errorAt, type Statement, type StatementKind } from '@lochan/sql/internal';

/** The statements that a client may send. A kind that is added to the dialect is refused until it is listed here. */
const ALLOWED_KINDS: ReadonlySet<StatementKind> = new Set([
  'query',
  'explain',
  'call',
  'insert',
  'update',
  'delete',
  'merge',
  'truncate',
  'create-table',
  'create-view',
  'create-database',
  'alter-table',
  'alter-tags',
  'refresh',
  'drop',
  'analyze',
  'use',
  'set',
  'reset',
  'show-setting',
  'show-objects',
  'show-table',
  'begin',
  'set-transaction',
  'commit',
  'rollback',
  'savepoint',
]);

/** Refuses the kinds of statement that are not allowed over the Postgres protocol, also under EXPLAIN. */
export function checkStatementKind(statement: Statement): void {
  if (statement.kind === 'explain') checkStatementKind(statement.statement);
  if (ALLOWED_KINDS.has(statement.kind) && !(statement.kind === 'drop' && statement.object === 'catalog')) return;
  const { script, tokens } = statement.source;
  const words = tokens.slice(0, /^(CREATE|DROP|SET|RESET)$/.test(tokens[0]?.value ?? '') ? 2 : 1);
  const name = words.map((token) => token.value).join(' ');
  const message = `${name} is not allowed over the Postgres protocol, which reaches only the warehouse's tables.`;
  throw errorAt(script, tokens[0]?.offset, 'permission_denied', `${message} Run it with lochan sql on the server.`);
}
