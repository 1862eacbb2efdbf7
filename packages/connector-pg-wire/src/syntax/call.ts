import { type Fragment, is, isName, joinFragments, sql, stringToken, type Token } from '@lochan/sql/internal';
import { parseLabelled, parseLambda, parsePhrase, take } from './duckdb-forms.js';
import { parseExpression, parseOperand, type Reader } from './reader.js';
import type { Expression, SortKey, Window } from './tree.js';
import { isIn, lowerName, wordSet } from './words.js';

type Call = Expression<'call'>;

const TAKES_LAMBDA = /^((list|array)_)?(transform|apply|filter|reduce)$|^columns$/;
const FRAME_STARTS = wordSet('ROWS RANGE GROUPS');
const FRAME_WORDS = wordSet('BETWEEN UNBOUNDED PRECEDING FOLLOWING CURRENT ROW AND EXCLUDE GROUP TIES NO OTHERS');
const TRIMS = { BOTH: 'btrim', LEADING: 'ltrim', TRAILING: 'rtrim' } as const;
const SCHEMAS = wordSet('main system temp memory');

/** A call that stands for other syntax. */
export function call(name: string, offset: number, ...operands: Expression[]): Call {
  return { node: 'call', name, head: [], operands, offset };
}

const text = (value: string, offset: number): Expression => ({
  node: 'literal',
  token: stringToken(value, offset),
  offset,
});

export function parseSortKeys(cursor: Reader): SortKey[] {
  if (!cursor.accept('ORDER', 'BY')) return [];
  return cursor.list(() => {
    const { offset } = cursor;
    const value: Expression = cursor.at('ALL')
      ? { node: 'duckdb', phrase: [cursor.next()], offset }
      : parseExpression(cursor);
    const isDescending = cursor.accept('USING', '>') || cursor.accept('DESC');
    if (!isDescending && !cursor.accept('USING', '<')) cursor.accept('ASC');
    const nulls = cursor.at('NULLS') ? take(cursor, 2) : [];
    return { value, direction: isDescending ? sql`DESC ${nulls}` : nulls };
  });
}

export function parseWindow(cursor: Reader): Window {
  cursor.expect('(');
  const first = cursor.peek();
  const hasBase = isName(first) && !is(first, 'PARTITION', 'ORDER') && !isIn(first, FRAME_STARTS);
  const base = hasBase ? cursor.next() : undefined;
  const partition = cursor.accept('PARTITION', 'BY') ? cursor.list(() => parseExpression(cursor)) : [];
  const order = parseSortKeys(cursor);
  const frame = isIn(cursor.peek(), FRAME_STARTS) ? [cursor.next(), ...parsePhrase(cursor, FRAME_WORDS)] : [];
  cursor.expect(')');
  return { base, partition, order, frame };
}

/** The operands that follow each of these key words, in this order, where they are given. */
function after(cursor: Reader, ...words: string[]): Expression[] {
  return words.flatMap((word) => (cursor.accept(word) ? [parseExpression(cursor)] : []));
}

/** The calls of standard SQL whose operands stand between key words. Undefined if this one uses commas. */
function parseKeywordCall(cursor: Reader, name: string, offset: number): Call | undefined {
  if (name === 'extract' && is(cursor.peek(1), 'FROM'))
    return call(name, offset, text(cursor.next().value, offset), ...after(cursor, 'FROM'));
  if (name === 'trim') {
    const side = TRIMS[cursor.acceptAny('BOTH', 'LEADING', 'TRAILING') ?? 'BOTH'];
    const first = cursor.at('FROM') ? [] : cursor.list(() => parseExpression(cursor));
    const subject = cursor.accept('FROM') ? cursor.list(() => parseExpression(cursor)) : [];
    return call(side, offset, ...subject, ...first);
  }
  if (name !== 'position' && name !== 'substring' && name !== 'overlay') return undefined;
  const first = name === 'position' ? parseOperand(cursor) : parseExpression(cursor);
  if (cursor.accept('IN')) return call(name, offset, parseOperand(cursor), first);
  if (cursor.accept(',')) return call(name, offset, first, ...cursor.list(() => parseExpression(cursor)));
  if (!cursor.at('FOR'))
    return call(name, offset, first, ...after(cursor, 'SIMILAR', 'ESCAPE', 'PLACING', 'FROM', 'FOR'));
  const [count, from] = after(cursor, 'FOR', 'FROM');
  const one: Expression = { node: 'literal', token: sql`1`[0] as Token, offset };
  return call(name, offset, first, from ?? one, count as Expression);
}

function parseArguments(cursor: Reader, start: Call): Call {
  const distinct = cursor.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
  const operands = [...start.operands];
  let variadic = false;
  while (!is(cursor.peek(), ')', 'ORDER')) {
    variadic = cursor.accept('VARIADIC');
    const { offset } = cursor;
    if (is(cursor.peek(1), '=>', ':=') && isName(cursor.peek())) {
      const [name] = take(cursor, 2);
      operands.push({ node: 'named', name: name as Token, value: parseExpression(cursor), offset });
    } else {
      const mayBeArrow = TAKES_LAMBDA.test(start.name) && (operands.length > 0 || start.name === 'columns');
      operands.push(parseLambda(cursor, mayBeArrow) ?? parseLabelled(cursor));
    }
    if (!cursor.accept(',')) break;
  }
  const order = parseSortKeys(cursor);
  return { ...start, operands, distinct, variadic, order, nulls: is(cursor.peek(1), 'NULLS') ? take(cursor, 2) : [] };
}

function parseSuffixes(cursor: Reader, made: Call): Call {
  const inBrackets = <T>(inside: T): T => {
    cursor.expect(')');
    return inside;
  };
  const withinGroup = cursor.accept('WITHIN', 'GROUP', '(') ? inBrackets(parseSortKeys(cursor)) : [];
  const hasFilter = cursor.accept('FILTER', '(', 'WHERE') || cursor.accept('FILTER', '(');
  const filter = hasFilter ? inBrackets(parseExpression(cursor)) : undefined;
  const over = cursor.accept('OVER') ? (cursor.at('(') ? parseWindow(cursor) : cursor.next()) : undefined;
  return { ...made, withinGroup, filter, over };
}

/** Reads a call from its opening bracket. DuckDB's `x.f(y)` becomes `f(x, y)`, and `main.f(x)` names its own `f`. */
export function parseCall(cursor: Reader, parts: Fragment, receiver?: Expression): Call {
  const last = parts.at(-1) as Token;
  const { offset } = parts[0] as Token;
  const schema = parts.length > 1 ? lowerName(parts[0]) : undefined;
  const isDuckDbs = SCHEMAS.has(schema ?? '');
  const isMethod = schema !== undefined && schema !== 'pg_catalog' && !isDuckDbs;
  const first: Expression | undefined = isMethod ? { node: 'name', parts: parts.slice(0, -1), offset } : receiver;
  const name = `${isDuckDbs ? `${schema}.` : ''}${lowerName(last)}`;
  const head = joinFragments(
    (isDuckDbs ? parts : [last]).map((part) => [part]),
    sql`.`,
  );
  cursor.expect('(');
  const special = first || schema || cursor.at(')') ? undefined : parseKeywordCall(cursor, name, offset);
  const made = special ?? parseArguments(cursor, { ...call(name, offset, ...(first ? [first] : [])), head });
  cursor.expect(')');
  return parseSuffixes(cursor, made);
}
