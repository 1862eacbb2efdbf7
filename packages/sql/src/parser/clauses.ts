import { is } from '../lexer/token.js';
import type { PartitionValue, QualifiedName } from '../syntax/clauses.js';
import type { Cursor } from './cursor.js';

export const QUERY_STARTS =
  'SELECT FROM WITH VALUES TABLE PIVOT UNPIVOT PIVOT_WIDER PIVOT_LONGER SUMMARIZE DESCRIBE SHOW ('.split(' ');

/** Parses `(a, b)` if it comes next and is not a query in parentheses. */
export function parseColumnList(cursor: Cursor): QualifiedName[] | undefined {
  const next = cursor.peek(1);
  const isQuery = is(next, ...QUERY_STARTS) && !is(cursor.peek(2), ',', ')');
  return cursor.at('(') && !isQuery ? cursor.parenthesized(() => cursor.qualifiedName()) : undefined;
}

/** `PARTITION (a = 1, b)`, if it comes next. */
export function parsePartition(cursor: Cursor): PartitionValue[] {
  if (!cursor.at('PARTITION', '(')) return [];
  cursor.next();
  return cursor.parenthesized(() => ({
    column: cursor.qualifiedName(),
    value: cursor.accept('=') ? cursor.expression() : undefined,
  }));
}
