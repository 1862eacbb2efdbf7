import { type Fragment, is, isName } from '../lexer/token.js';
import type { Assignment, MergeAction, MergeClause, OnConflict, WriteTarget } from '../syntax/clauses.js';
import type { StatementBody } from '../syntax/statement.js';
import { parseColumnList, parsePartition, QUERY_STARTS } from './clauses.js';
import type { Cursor } from './cursor.js';
import { parseHints } from './options.js';

/** An alias without AS is read only if the keywords that may follow the table are given. */
function parseTarget(cursor: Cursor, followers?: string[]): WriteTarget {
  cursor.accept('ONLY');
  const name = cursor.qualifiedName();
  const options = parseHints(cursor);
  const bare = followers !== undefined && isName(cursor.peek()) && !is(cursor.peek(), ...followers);
  const alias = cursor.accept('AS') || bare ? cursor.name() : undefined;
  return { name, alias, options: { ...options, ...parseHints(cursor) } };
}

function parseAssignments(cursor: Cursor, ...stops: string[]): Assignment[] {
  const parse = (): Assignment[] => {
    if (!cursor.at('(')) {
      const target = cursor.qualifiedName();
      cursor.expect('=');
      return [{ target, value: cursor.expression(...stops) }];
    }
    const targets = cursor.parenthesized(() => cursor.qualifiedName());
    cursor.expect('=');
    cursor.accept('ROW');
    const { offset } = cursor;
    const values = cursor.parenthesized(() => cursor.expression());
    if (values.length !== targets.length || is(values[0]?.[0], 'SELECT')) {
      throw cursor.error('syntax_error', `Give one expression for each of the ${targets.length} columns.`, offset);
    }
    return targets.map((target, index) => ({ target, value: values[index] ?? [] }));
  };
  return cursor.list(parse).flat();
}

const parseWhere = (cursor: Cursor) => (cursor.accept('WHERE') ? cursor.expression('RETURNING') : undefined);
const parseReturning = (cursor: Cursor) => (cursor.accept('RETURNING') ? cursor.fragment('an expression') : undefined);
const parseSources = (cursor: Cursor) => cursor.fragment('a table', () => is(cursor.peek(), 'WHERE', 'RETURNING'));

function parseOnConflict(cursor: Cursor): OnConflict {
  const columns = parseColumnList(cursor);
  if (cursor.accept('ON', 'CONSTRAINT')) cursor.name();
  cursor.expect('DO');
  if (cursor.accept('NOTHING')) return { columns, assignments: [], where: undefined };
  cursor.expect('UPDATE', 'SET');
  return { columns, assignments: parseAssignments(cursor, 'WHERE', 'RETURNING'), where: parseWhere(cursor) };
}

export function parseInsert(cursor: Cursor, withClause: Fragment): StatementBody {
  const ignore = cursor.accept('OR', 'IGNORE');
  const orReplace = !ignore && cursor.accept('OR', 'REPLACE');
  const overwrite = cursor.accept('OVERWRITE');
  if (!cursor.accept('INTO') && !overwrite) throw cursor.expected('INTO or OVERWRITE');
  cursor.accept('TABLE');
  let target = parseTarget(cursor);
  let partition = parsePartition(cursor);
  target = { ...target, options: { ...target.options, ...parseHints(cursor) } };
  const columns = parseColumnList(cursor);
  target = { ...target, options: { ...target.options, ...parseHints(cursor) } };
  if (partition.length === 0) partition = parsePartition(cursor);
  const byName = cursor.accept('BY', 'NAME');
  if (!byName) cursor.accept('BY', 'POSITION');
  let query: Fragment | undefined;
  if (!cursor.accept('DEFAULT', 'VALUES')) {
    if (!is(cursor.peek(), ...QUERY_STARTS)) throw cursor.expected('VALUES or a query');
    query = cursor.fragment('a query', () => cursor.at('ON', 'CONFLICT') || cursor.at('RETURNING'));
  }
  const nothing = ignore ? { columns: undefined, assignments: [], where: undefined } : undefined;
  const onConflict = cursor.accept('ON', 'CONFLICT') ? parseOnConflict(cursor) : nothing;
  const returning = parseReturning(cursor);
  return {
    kind: 'insert',
    target,
    with: withClause,
    overwrite,
    partition,
    columns,
    byName,
    query,
    onConflict,
    orReplace,
    returning,
  };
}

export function parseUpdate(cursor: Cursor, withClause: Fragment): StatementBody {
  const target = parseTarget(cursor, ['SET']);
  cursor.expect('SET');
  const assignments = parseAssignments(cursor, 'FROM', 'WHERE', 'RETURNING');
  const from = cursor.accept('FROM') ? parseSources(cursor) : undefined;
  const where = parseWhere(cursor);
  return { kind: 'update', target, with: withClause, assignments, from, where, returning: parseReturning(cursor) };
}

export function parseDelete(cursor: Cursor, withClause: Fragment): StatementBody {
  cursor.expect('FROM');
  const target = parseTarget(cursor, ['USING', 'WHERE', 'RETURNING']);
  const using = cursor.accept('USING') ? parseSources(cursor) : undefined;
  const where = parseWhere(cursor);
  return { kind: 'delete', target, with: withClause, using, where, returning: parseReturning(cursor) };
}

function parseMergeAction(cursor: Cursor, when: MergeClause['when']): MergeAction {
  if (cursor.accept('DO', 'NOTHING')) return { kind: 'nothing' };
  const takesAll = () => cursor.accept('*') || cursor.accept('BY', 'NAME');
  if (when === 'not-matched') {
    cursor.expect('INSERT');
    if (takesAll()) return { kind: 'insert', columns: undefined, values: 'all' };
    const columns = parseColumnList(cursor);
    cursor.expect('VALUES');
    return { kind: 'insert', columns, values: cursor.parenthesized(() => cursor.expression()) };
  }
  if (cursor.accept('DELETE')) return { kind: 'delete' };
  if (!cursor.accept('UPDATE')) throw cursor.expected('UPDATE, DELETE or DO NOTHING');
  if (!cursor.at('BY')) cursor.expect('SET');
  if (when === 'matched' && takesAll()) return { kind: 'update', assignments: 'all' };
  return { kind: 'update', assignments: parseAssignments(cursor, 'WHEN', 'RETURNING') };
}

function parseMergeClause(cursor: Cursor): MergeClause {
  cursor.expect('WHEN');
  let when: MergeClause['when'] = cursor.accept('NOT') ? 'not-matched' : 'matched';
  cursor.expect('MATCHED');
  if (when === 'not-matched' && !cursor.accept('BY', 'TARGET') && cursor.accept('BY', 'SOURCE'))
    when = 'not-matched-by-source';
  const condition = cursor.accept('AND') ? cursor.expression('THEN') : undefined;
  cursor.expect('THEN');
  return { when, condition, action: parseMergeAction(cursor, when) };
}

export function parseMerge(cursor: Cursor, withClause: Fragment): StatementBody {
  cursor.expect('INTO');
  const target = parseTarget(cursor, ['USING']);
  cursor.expect('USING');
  const using = cursor.fragment('a table or a query', () => is(cursor.peek(), 'ON', 'WHEN'));
  cursor.expect('ON');
  const on = cursor.expression('WHEN');
  const clauses = [parseMergeClause(cursor)];
  while (cursor.at('WHEN')) clauses.push(parseMergeClause(cursor));
  return { kind: 'merge', target, with: withClause, using, on, clauses, returning: parseReturning(cursor) };
}

export function parseTruncate(cursor: Cursor): StatementBody {
  cursor.accept('TABLE');
  cursor.accept('ONLY');
  const tables = cursor.list(() => cursor.qualifiedName());
  const partition = parsePartition(cursor);
  if (cursor.acceptAny('RESTART', 'CONTINUE')) cursor.expect('IDENTITY');
  cursor.acceptAny('CASCADE', 'RESTRICT');
  return { kind: 'truncate', tables, partition };
}

/** Parses COPY of a table. Undefined for COPY of a query, which goes to DuckDB. */
export function parseCopy(cursor: Cursor): StatementBody | undefined {
  if (cursor.at('(') || cursor.at('FROM')) return undefined;
  const table = cursor.qualifiedName();
  const columns = parseColumnList(cursor);
  const direction = cursor.acceptAny('FROM', 'TO');
  if (!direction) throw cursor.expected('FROM or TO');
  return {
    kind: 'copy',
    table,
    columns,
    direction: direction === 'TO' ? 'to' : 'from',
    file: cursor.fragment('a file'),
  };
}
