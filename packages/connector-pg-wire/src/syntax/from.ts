import { Cursor, type Fragment, is, isName, parseTableReference, type Token } from '@lochan/sql/internal';
import { parseBracketedPhrase, take, takeBrackets } from './duckdb-forms.js';
import {
  atQueryInBrackets,
  parseExpression,
  parseItems,
  parsePrimary,
  parseQueryInBrackets,
  parseValues,
  queryOf,
  type Reader,
} from './reader.js';
import type { Alias, Expression, Source } from './tree.js';
import { parseTypeName } from './type-name.js';
import { isIn, isReserved, lowerName, wordSet } from './words.js';

const JOIN_WORDS = wordSet('NATURAL INNER LEFT RIGHT FULL OUTER CROSS ASOF POSITIONAL SEMI ANTI');
const AFTER_SOURCE = wordSet('JOIN TABLESAMPLE PIVOT UNPIVOT QUALIFY');
const PIVOT_WORDS = wordSet('FOR GROUP BY');
const VALUE_FUNCTION = /^(CURRENT_(DATE|TIME|TIMESTAMP|USER|SCHEMA|CATALOG)|LOCALTIME(STAMP)?)$/;

/** A name, with the columns that may follow it. */
export function parseAlias(cursor: Cursor): Alias {
  if (!isName(cursor.peek()) && cursor.peek()?.kind !== 'string') throw cursor.expected('a name');
  const name = cursor.next();
  const column = () => ({ name: cursor.next(), type: is(cursor.peek(), ',', ')') ? undefined : parseTypeName(cursor) });
  return { name, columns: cursor.at('(') ? cursor.parenthesized(column) : [] };
}

function parseOptionalAlias(cursor: Reader): Alias | undefined {
  const next = cursor.peek();
  const isBare = isName(next) && !isReserved(next) && !isIn(next, JOIN_WORDS) && !isIn(next, AFTER_SOURCE);
  return cursor.accept('AS') || isBare ? parseAlias(cursor) : undefined;
}

function parseTable(cursor: Reader, prefix: Alias | undefined): Source {
  const start = cursor.index;
  const { reference, alias } = parseTableReference(cursor);
  const tokens = cursor.tokens.slice(start, cursor.index).filter((token) => !alias.includes(token));
  const written =
    alias.length > 0 ? parseAlias(new Cursor(cursor.script, alias.slice(Number(is(alias[0], 'AS'))))) : prefix;
  return { node: 'table', name: reference.name.parts, reference: tokens, alias: written };
}

function parseFunctions(cursor: Reader, prefix: Alias | undefined): Source {
  const one = (): Expression<'call'> => {
    const made = parsePrimary(cursor, false);
    if (made.node !== 'call') throw cursor.error('syntax_error', 'Syntax error: expected a table.', made.offset);
    return made;
  };
  const calls = cursor.accept('ROWS', 'FROM', '(') ? parseItems(cursor, ')', one) : [one()];
  const ordinality = cursor.accept('WITH', 'ORDINALITY');
  return { node: 'functions', calls, ordinality, alias: parseOptionalAlias(cursor) ?? prefix };
}

function atFunction(cursor: Reader): boolean {
  let last = 0;
  while (is(cursor.peek(last + 1), '.')) last += 2;
  if (cursor.at('ROWS', 'FROM') || VALUE_FUNCTION.test(cursor.peek()?.text.toUpperCase() ?? '')) return true;
  return is(cursor.peek(last + 1), '(') && !lowerName(cursor.peek(last))?.startsWith('paimon_');
}

function parseSimpleSource(cursor: Reader): Source {
  // DuckDB finds out by itself which subqueries are lateral.
  cursor.accept('LATERAL');
  cursor.accept('ONLY');
  const hasPrefix = isName(cursor.peek()) && is(cursor.peek(1), ':');
  const prefix = hasPrefix ? { name: take(cursor, 2)[0] as Token, columns: [] } : undefined;
  if (cursor.at('VALUES', '(') || atQueryInBrackets(cursor)) {
    const query = cursor.at('(') ? parseQueryInBrackets(cursor) : queryOf(parseValues(cursor));
    return { node: 'subquery', query, alias: parseOptionalAlias(cursor) ?? prefix };
  }
  if (cursor.accept('(')) {
    const source = parseSource(cursor);
    cursor.expect(')');
    return { node: 'group', source, alias: parseOptionalAlias(cursor) ?? prefix };
  }
  const first = cursor.peek();
  // The lake's first database is called `default`, so a reserved word may name a table.
  if (first?.kind !== 'string' && (!isName(first) || is(first, 'SELECT', 'WHERE'))) throw cursor.expected('a table');
  return atFunction(cursor) ? parseFunctions(cursor, prefix) : parseTable(cursor, prefix);
}

/** DuckDB's `USING SAMPLE 10%` or `TABLESAMPLE reservoir(5 ROWS)`, which hold only constants. */
export function takeSample(cursor: Reader): Fragment {
  const start = cursor.index;
  cursor.index += cursor.at('USING') ? 3 : 2;
  if (is(cursor.peek(-1), '(')) cursor.index--;
  cursor.acceptAny('%', 'PERCENT', 'ROWS');
  while (cursor.at('(') || cursor.accept('REPEATABLE')) takeBrackets(cursor);
  return cursor.tokens.slice(start, cursor.index);
}

function parseSample(cursor: Reader, source: Source): Source {
  const isPostgres = is(cursor.peek(1), 'SYSTEM', 'BERNOULLI') && !is(cursor.peek(4), '%', 'PERCENT', 'ROWS');
  if (!isPostgres) return { node: 'suffixed', source, suffix: takeSample(cursor), keepsColumns: true };
  const method = take(cursor, 2)[1] as Token;
  const percent = parsePrimary(cursor, false);
  const seed = cursor.accept('REPEATABLE') ? parsePrimary(cursor, false) : undefined;
  return { node: 'sample', source, method, percent, seed };
}

function parsePivot(cursor: Reader, source: Source): Source {
  const head = cursor.fragment('PIVOT', () => cursor.at('('));
  const inside = parseBracketedPhrase(cursor, PIVOT_WORDS);
  const start = cursor.index;
  parseOptionalAlias(cursor);
  const suffix = [...head, ...inside, ...cursor.tokens.slice(start, cursor.index)];
  return { node: 'suffixed', source, suffix, keepsColumns: false };
}

const atJoin = (cursor: Reader): boolean => cursor.at('JOIN') || isIn(cursor.peek(), JOIN_WORDS);

function parseJoin(cursor: Reader, left: Source): Source {
  const start = cursor.index;
  while (isIn(cursor.peek(), JOIN_WORDS)) cursor.index++;
  cursor.expect('JOIN');
  const words = cursor.tokens.slice(start, cursor.index);
  const hasCondition = !words.some((word) => is(word, 'NATURAL', 'CROSS', 'POSITIONAL'));
  let right = parseSimpleSource(cursor);
  if (cursor.at('TABLESAMPLE')) right = parseSample(cursor, right);
  while (hasCondition && atJoin(cursor)) right = parseJoin(cursor, right);
  const on = hasCondition && cursor.accept('ON') ? parseExpression(cursor) : undefined;
  const using =
    hasCondition && !on && cursor.accept('USING', '(') ? parseItems(cursor, ')', () => cursor.next()) : undefined;
  if (hasCondition && !on && !using) throw cursor.expected('ON or USING');
  return { node: 'join', left, words, right, on, using };
}

/** Reads one item of a FROM clause, with all that is joined to it. */
export function parseSource(cursor: Reader): Source {
  let source = parseSimpleSource(cursor);
  for (;;) {
    if (cursor.at('TABLESAMPLE')) source = parseSample(cursor, source);
    else if (is(cursor.peek(), 'PIVOT', 'UNPIVOT')) source = parsePivot(cursor, source);
    else if (atJoin(cursor)) source = parseJoin(cursor, source);
    else return source;
  }
}
