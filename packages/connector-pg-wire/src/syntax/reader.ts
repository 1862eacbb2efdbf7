import type { LochanError } from '@lochan/core';
import { Cursor, closingBracket, is } from '@lochan/sql/internal';
import type { Body, Expression, Query } from './tree.js';
import { isIn, startsQuery, wordSet } from './words.js';

/** Postgres's levels, from the loosest. MEMBERSHIP is that of BETWEEN, IN and LIKE, and OTHER that of `||` and `->`. */
export const PRECEDENCE = {
  OR: 1,
  AND: 2,
  NOT: 3,
  IS: 4,
  COMPARISON: 5,
  MEMBERSHIP: 6,
  OTHER: 7,
  SUM: 8,
  PRODUCT: 9,
  POWER: 10,
  ZONE: 11,
  COLLATE: 12,
  SIGN: 13,
} as const;

export const AFTER_QUERY = 'ORDER LIMIT OFFSET FETCH FOR UNION INTERSECT EXCEPT';
export const QUERY_ENDS = wordSet(AFTER_QUERY);
const MAX_DEPTH = 990;

/** A cursor through which the parts of the grammar, which contain each other, reach each other. */
export abstract class Reader extends Cursor {
  /** Of the expression being read. */
  depth = 0;

  abstract readExpression(above: number): Expression;
  abstract readPrimary(suffixes: boolean): Expression;
  abstract readQuery(): Query;

  deepen(): void {
    if (++this.depth > MAX_DEPTH) throw this.tooDeep();
  }

  tooDeep(): LochanError {
    return this.error('limit_exceeded', 'The expression is too deep. Use WITH to split it.');
  }
}

export const parseExpression = (cursor: Reader): Expression => cursor.readExpression(0);
export const parsePrimary = (cursor: Reader, suffixes = true): Expression => cursor.readPrimary(suffixes);
export const parseQuery = (cursor: Reader): Query => cursor.readQuery();

/** An expression that stops before IN, LIKE and the comparisons. */
export const parseOperand = (cursor: Reader): Expression => cursor.readExpression(PRECEDENCE.MEMBERSHIP);

/** The items up to a closing bracket. DuckDB lets a comma end them. */
export function parseItems<T>(cursor: Reader, close: string, item: (cursor: Reader) => T): T[] {
  const items: T[] = [];
  while (!cursor.at(close)) {
    items.push(item(cursor));
    if (!cursor.accept(',')) break;
  }
  cursor.expect(close);
  return items;
}

/** Whether the bracket at the cursor holds a query, as `((SELECT 1) UNION SELECT 2)` does and `((SELECT 1) + 2)` does not. */
export function atQueryInBrackets(cursor: Reader): boolean {
  const { tokens } = cursor;
  for (let open = cursor.index; is(tokens[open], '('); open++) {
    if (startsQuery(tokens[open + 1], tokens[open + 2])) return true;
    if (!is(tokens[open + 1], '(')) return false;
    const after = tokens[closingBracket(tokens, open + 1) + 1];
    if (!is(after, ')') && !isIn(after, QUERY_ENDS)) return false;
  }
  return false;
}

export function parseQueryInBrackets(cursor: Reader): Query {
  cursor.expect('(');
  const query = parseQuery(cursor);
  cursor.expect(')');
  return query;
}

export function parseValues(cursor: Reader): Body<'values'> {
  cursor.expect('VALUES');
  const rows: Expression[][] = [];
  do {
    cursor.expect('(');
    rows.push(parseItems(cursor, ')', parseExpression));
  } while (is(cursor.peek(1), '(') && cursor.accept(','));
  return { node: 'values', rows };
}

/** A query that is only this body. */
export function queryOf(body: Body): Query {
  return { node: 'query', with: undefined, body, order: [], limit: undefined, isPercent: false, skip: undefined };
}
