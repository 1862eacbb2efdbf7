import { closingBracket, is, isName, sql, type Token } from '@lochan/sql/internal';
import { parseSortKeys, parseWindow } from './call.js';
import { parsePhrase, take } from './duckdb-forms.js';
import { parseAlias, parseSource, takeSample } from './from.js';
import {
  AFTER_QUERY,
  atQueryInBrackets,
  parseExpression,
  parseItems,
  parseQuery,
  parseQueryInBrackets,
  parseValues,
  QUERY_ENDS,
  type Reader,
} from './reader.js';
import type { Body, CommonTable, Expression, Phrase, Query, SelectItem, With } from './tree.js';
import { isIn, startsQuery, wordSet } from './words.js';

const CLAUSES = wordSet(`FROM INTO WHERE GROUP HAVING WINDOW QUALIFY USING SELECT WITH ON RETURNING ${AFTER_QUERY}`);
const PIVOT_WORDS = wordSet('ON USING GROUP BY INTO NAME VALUE VALUES');

const one = (offset: number): Expression => ({ node: 'literal', token: sql`1`[0] as Token, offset });

const atClauseEnd = (cursor: Reader): boolean => cursor.done || cursor.at(')') || isIn(cursor.peek(), CLAUSES);

/** Items between commas, up to the next clause. DuckDB lets a comma end them. */
function parseClauseItems<T>(cursor: Reader, item: (cursor: Reader) => T): T[] {
  const items: T[] = [];
  while (!atClauseEnd(cursor)) {
    items.push(item(cursor));
    if (!cursor.accept(',')) break;
  }
  return items;
}

function parseSelectItem(cursor: Reader): SelectItem {
  const prefix = is(cursor.peek(1), ':') && !cursor.at('[') ? take(cursor, 2)[0] : undefined;
  const value = parseExpression(cursor);
  const hasAlias = cursor.accept('AS') || (isName(cursor.peek()) && !atClauseEnd(cursor));
  if (hasAlias && !isName(cursor.peek()) && cursor.peek()?.kind !== 'string') throw cursor.expected('a name');
  return { value, alias: hasAlias ? cursor.next() : prefix };
}

export const parseSelectItems = (cursor: Reader): SelectItem[] => parseClauseItems(cursor, parseSelectItem);

function parseGrouping(cursor: Reader): Phrase {
  const isSets = cursor.at('GROUPING', 'SETS');
  const isList = is(cursor.peek(), 'ROLLUP', 'CUBE') && is(cursor.peek(1), '(');
  const after = cursor.at('(') ? cursor.tokens[closingBracket(cursor.tokens, cursor.index) + 1] : undefined;
  const isSet = cursor.at('(') && !atQueryInBrackets(cursor) && (!after || is(after, ',', ')') || isIn(after, CLAUSES));
  if (cursor.at('ALL')) return [cursor.next()];
  if (!isSets && !isList && !isSet) return [parseExpression(cursor)];
  const head = take(cursor, isSets ? 3 : isList ? 2 : 1);
  return [...head, ...withCommas(parseItems(cursor, ')', parseGrouping)), ...sql`)`];
}

const withCommas = (items: readonly Phrase[]): Phrase =>
  items.flatMap((item, at) => (at ? [...sql`,`, ...item] : item));

function parseSelect(cursor: Reader): Body {
  const { offset } = cursor;
  const isInExists = is(cursor.peek(-2), 'EXISTS');
  const clause = (word: string) => (cursor.accept(word) ? parseExpression(cursor) : undefined);
  const sources = () => [parseSource(cursor), ...(cursor.accept(',') ? parseClauseItems(cursor, parseSource) : [])];
  let from = cursor.acceptAny('FROM', 'TABLE') ? sources() : [];
  let items: SelectItem[] = [{ value: { node: 'star', qualifier: [], changes: [], offset }, alias: undefined }];
  let distinct: boolean | Expression[] = false;
  if (cursor.accept('SELECT')) {
    if (cursor.peek()?.kind === 'hint')
      throw cursor.error('syntax_error', 'An OPTIONS hint belongs right after the name of a table.');
    distinct = cursor.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
    if (distinct && cursor.accept('ON', '(')) distinct = parseItems(cursor, ')', parseExpression);
    items = parseSelectItems(cursor);
    // DuckDB needs an item, and EXISTS ignores it.
    if (items.length === 0 && isInExists) items = [{ value: one(offset), alias: undefined }];
  }
  if (cursor.at('INTO')) throw cursor.error('not_supported', 'SELECT INTO is not supported. Use CREATE TABLE AS.');
  if (from.length === 0 && cursor.accept('FROM')) from = sources();
  let sample = cursor.at('USING', 'SAMPLE') ? takeSample(cursor) : [];
  const where = clause('WHERE');
  const group = cursor.accept('GROUP', 'BY') ? withCommas(parseClauseItems(cursor, parseGrouping)) : [];
  const having = clause('HAVING');
  const namedWindow = () => [take(cursor, 2)[0] as Token, parseWindow(cursor)] as const;
  const windows = cursor.accept('WINDOW') ? cursor.list(namedWindow) : [];
  const qualify = clause('QUALIFY');
  if (cursor.at('USING', 'SAMPLE')) sample = takeSample(cursor);
  return { node: 'select', distinct, items, from, where, group, having, windows, qualify, sample };
}

function parseSimpleBody(cursor: Reader): Body {
  if (cursor.at('(')) return { node: 'nested', query: parseQueryInBrackets(cursor) };
  if (is(cursor.peek(), 'SELECT', 'FROM', 'TABLE')) return parseSelect(cursor);
  if (cursor.at('VALUES')) {
    const values = parseValues(cursor);
    cursor.accept(',');
    return values;
  }
  if (is(cursor.peek(), 'INSERT', 'UPDATE', 'DELETE', 'MERGE'))
    throw cursor.error('not_supported', 'A write cannot stand inside WITH. Run it as a statement of its own.');
  if (cursor.at('WITH') || !startsQuery(cursor.peek(), cursor.peek(1))) throw cursor.expected('a query');
  const head = cursor.next();
  const isQuery = !/PIVOT/.test(head.value) && (cursor.at('(') || startsQuery(cursor.peek(), cursor.peek(1)));
  const subject = isQuery ? parseQuery(cursor) : parseSource(cursor);
  return { node: 'duckdb', head, subject, rest: parsePhrase(cursor, PIVOT_WORDS, QUERY_ENDS) };
}

function parseCombined(cursor: Reader, operators: string[], operand: () => Body): Body {
  let left = operand();
  while (is(cursor.peek(), ...operators)) {
    const start = cursor.index++;
    cursor.acceptAny('ALL', 'DISTINCT');
    cursor.accept('BY', 'NAME');
    left = { node: 'combined', left, words: cursor.tokens.slice(start, cursor.index), right: operand() };
  }
  return left;
}

function parseCommonTable(cursor: Reader): CommonTable {
  const alias = parseAlias(cursor);
  const atQuery = () => cursor.at('(') && is(cursor.peek(-1), 'AS', 'MATERIALIZED');
  const table = { alias, words: cursor.fragment('AS', atQuery), query: parseQueryInBrackets(cursor) };
  if (is(cursor.peek(), 'SEARCH', 'CYCLE'))
    throw cursor.error('not_supported', 'SEARCH and CYCLE are not supported. Keep the path in an array column.');
  return table;
}

export function parseWith(cursor: Reader): With | undefined {
  if (!cursor.accept('WITH')) return undefined;
  return { recursive: cursor.accept('RECURSIVE'), tables: cursor.list(() => parseCommonTable(cursor)) };
}

function parseLimits(cursor: Reader): Pick<Query, 'limit' | 'skip' | 'isPercent'> {
  let [limit, skip]: (Expression | undefined)[] = [];
  let isPercent = false;
  for (;;) {
    const { offset } = cursor;
    if (cursor.accept('LIMIT')) {
      limit = cursor.accept('ALL') ? undefined : parseExpression(cursor);
      isPercent = cursor.acceptAny('%', 'PERCENT') !== undefined;
    } else if (cursor.accept('OFFSET')) {
      skip = parseExpression(cursor);
      cursor.acceptAny('ROW', 'ROWS');
    } else if (cursor.accept('FETCH', 'FIRST') || cursor.accept('FETCH', 'NEXT')) {
      const isOne = is(cursor.peek(), 'ROW', 'ROWS');
      limit = isOne ? one(offset) : parseExpression(cursor);
      cursor.acceptAny('ROW', 'ROWS');
      if (cursor.at('WITH')) throw cursor.error('not_supported', 'WITH TIES is not supported. Filter on rank().');
      cursor.expect('ONLY');
    } else if (cursor.at('FOR') && !cursor.accept('FOR', 'READ', 'ONLY')) {
      throw cursor.error('not_supported', 'Rows cannot be locked. A transaction reads one snapshot without that.');
    } else return { limit, skip, isPercent };
  }
}

/** Parses a whole query: WITH, set operations, ORDER BY and limits. */
export function readQuery(cursor: Reader): Query {
  const common = parseWith(cursor);
  const intersection = () => parseCombined(cursor, ['INTERSECT'], () => parseSimpleBody(cursor));
  const body = parseCombined(cursor, ['UNION', 'EXCEPT'], intersection);
  return { node: 'query', with: common, body, order: parseSortKeys(cursor), ...parseLimits(cursor) };
}
