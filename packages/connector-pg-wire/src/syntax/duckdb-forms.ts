// Expressions that Postgres lacks. They are parsed so that the expressions inside them are translated too.
import { type Cursor, closingBracket, type Fragment, is, isName, sql, type Token } from '@lochan/sql/internal';
import { parseExpression, parseItems, parsePrimary, type Reader } from './reader.js';
import type { Expression, Phrase } from './tree.js';
import { parseTypeName } from './type-name.js';
import { isIn, wordSet } from './words.js';

const UNIT = /^((YEAR|QUARTER|MONTH|WEEK|DAY|HOUR|MINUTE|(MILLI|MICRO)?SECOND|DECADE)S?|CENTUR(Y|IES)|MILLENNI(UM|A))$/;
const POSTGRES_UNITS = wordSet('YEAR MONTH DAY HOUR MINUTE SECOND');
const NO_WORDS = wordSet('-');
const COMPREHENSION_WORDS = wordSet('FOR IN IF');

/** An expression node for syntax that DuckDB has and Postgres lacks. */
export const duckdb = (offset: number, ...phrase: Phrase): Expression<'duckdb'> => ({ node: 'duckdb', phrase, offset });

/** Consumes the next `count` tokens and returns them. */
export function take(cursor: Cursor, count: number): Fragment {
  return Array.from({ length: count }, () => cursor.next());
}

/** Consumes the tokens from an opening bracket through its closing one, without parsing them. */
export function takeBrackets(cursor: Reader): Fragment {
  return take(cursor, closingBracket(cursor.tokens, cursor.index) + 1 - cursor.index);
}

/** Expressions between commas, colons, labels and the given key words, up to a closing bracket or a stop. */
export function parsePhrase(cursor: Reader, words: ReadonlySet<string>, stops = NO_WORDS): Phrase {
  const phrase: (Token | Expression)[] = [];
  for (let token = cursor.peek(); token && !is(token, ')', ']', '}') && !isIn(token, stops); token = cursor.peek()) {
    if (is(token, 'AS')) phrase.push(...take(cursor, 2));
    else if (is(token, ',', ':') || isIn(token, words)) phrase.push(cursor.next());
    else phrase.push(parseExpression(cursor));
  }
  return phrase;
}

/** Parses a bracketed mix of tokens and expressions, and keeps both brackets. */
export function parseBracketedPhrase(cursor: Reader, words = NO_WORDS): Phrase {
  return [cursor.next(), ...parsePhrase(cursor, words), cursor.next()];
}

/** An expression that may have a label, as in Spark's `struct(1 AS a)`. */
export function parseLabelled(cursor: Reader): Expression {
  const value = parseExpression(cursor);
  return cursor.at('AS') ? duckdb(value.offset, value, ...take(cursor, 2)) : value;
}

/** Parses what DuckDB allows after `*`: EXCLUDE, REPLACE, RENAME and a pattern of column names. */
export function parseStar(cursor: Reader, qualifier: Fragment, offset: number): Expression {
  const changes: (Token | Expression)[] = [];
  while (is(cursor.peek(), 'EXCLUDE', 'REPLACE', 'RENAME')) {
    const isReplace = cursor.at('REPLACE');
    changes.push(cursor.next());
    if (cursor.at('(')) changes.push(...(isReplace ? parseBracketedPhrase(cursor) : takeBrackets(cursor)));
    else changes.push(parseLabelled(cursor));
  }
  // A pattern after a star chooses columns by name.
  while (is(cursor.peek(), 'NOT', 'LIKE', 'ILIKE', 'GLOB', 'SIMILAR', 'TO') || cursor.peek()?.kind === 'string')
    changes.push(cursor.next());
  return { node: 'star', qualifier, changes, offset };
}

/** `lambda x, i: body`, and where `arrow` allows it `x -> body`. */
export function parseLambda(cursor: Reader, arrow: boolean): Expression | undefined {
  const { offset, index, tokens } = cursor;
  const isKeyword = cursor.at('LAMBDA') && isName(cursor.peek(1)) && is(cursor.peek(2), ':', ',');
  const end = cursor.at('(') ? closingBracket(tokens, index) + 1 : index + 1;
  if (!isKeyword && !(arrow && is(tokens[end], '->'))) return undefined;
  const head = isKeyword ? cursor.fragment('a name', () => cursor.at(':')).slice(1) : take(cursor, end - index);
  cursor.next();
  const variables = head.filter(isName);
  const names = head.filter((token) => !is(token, '(', ')'));
  return { ...duckdb(offset, ...sql`lambda ${names}:`, parseExpression(cursor)), variables };
}

function parseList(cursor: Reader): Expression {
  const { offset } = cursor;
  const open = cursor.next();
  const first = cursor.at(']') ? [] : [parseExpression(cursor)];
  const head = cursor.at('FOR') ? cursor.fragment('a name', () => cursor.at('IN')) : [];
  const rest = parsePhrase(cursor, head.length > 0 ? COMPREHENSION_WORDS : NO_WORDS);
  const list = duckdb(offset, open, ...first, ...head);
  return { ...list, phrase: list.phrase.concat(rest, cursor.next()), variables: head.slice(1).filter(isName) };
}

function parseStruct(cursor: Reader): Expression {
  const { offset } = cursor;
  const open = cursor.next();
  const members = parseItems(cursor, '}', () => [...take(cursor, 2), parseExpression(cursor), ...sql`,`]);
  return duckdb(offset, open, ...members.flat().slice(0, -1), ...sql`}`);
}

/** `INTERVAL 3 DAY`, `INTERVAL (n) DAY` and `INTERVAL '3' DAYS`. */
function parseInterval(cursor: Reader): Expression | undefined {
  const { offset, index, tokens } = cursor;
  const amount = cursor.peek(1);
  const unit = tokens[is(amount, '(') ? closingBracket(tokens, index + 1) + 1 : index + 2];
  if (unit?.kind !== 'word' || !UNIT.test(unit.value) || isName(amount)) return undefined;
  if (amount?.kind === 'symbol' ? !is(amount, '(') : amount?.kind === 'string' && isIn(unit, POSTGRES_UNITS))
    return undefined;
  return duckdb(offset, cursor.next(), ...sql`(`, parsePrimary(cursor, false), ...sql`)`, cursor.next());
}

/** The value at the cursor, if it is written in a form of DuckDB's, Spark's or Flink's. */
export function parseDuckDbPrimary(cursor: Reader): Expression | undefined {
  const { offset } = cursor;
  const [token, next] = [cursor.peek() as Token, cursor.peek(1)];
  if (token.kind === 'number') {
    const hasSuffix = is(next, 'Y', 'S', 'L', 'F', 'D') && next?.offset === offset + token.text.length;
    return hasSuffix ? duckdb(offset, ...take(cursor, 2)) : undefined;
  }
  if (is(token, '[')) return parseList(cursor);
  if (is(token, '{')) return parseStruct(cursor);
  if (is(token, '#')) return duckdb(offset, ...take(cursor, 2));
  if (token.kind !== 'word')
    return is(token, '*') && is(next, 'COLUMNS') ? duckdb(offset, cursor.next(), parsePrimary(cursor)) : undefined;
  if (is(token, 'DEFAULT') && !is(next, '.')) return duckdb(offset, cursor.next());
  if (is(token, 'INTERVAL')) return parseInterval(cursor);
  if (is(token, 'MAP') && (is(next, '{') || (is(next, '[') && !is(cursor.peek(3), ']'))))
    return duckdb(offset, cursor.next(), ...parseBracketedPhrase(cursor));
  if (!cursor.at('TRY_CAST', '(')) return undefined;
  const head = take(cursor, 2);
  const operand = parseExpression(cursor);
  return duckdb(offset, ...head, operand, cursor.next(), ...parseTypeName(cursor).tokens, cursor.next());
}
