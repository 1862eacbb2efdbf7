// The expressions that operators join: literals, names, calls, and whatever stands in brackets.
import { closingBracket, is, isName, type Token } from '@lochan/sql/internal';
import { call, parseCall } from './call.js';
import { duckdb, parseDuckDbPrimary, parseLabelled, parseStar } from './duckdb-forms.js';
import { atQueryInBrackets, parseExpression, parseItems, parseQueryInBrackets, type Reader } from './reader.js';
import type { Expression } from './tree.js';
import { parseIntervalUnits, parseTypeName } from './type-name.js';
import { isIn, isReserved, wordSet } from './words.js';

const VALUE_WORDS = wordSet(`CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP CURRENT_USER
  SESSION_USER CURRENT_ROLE USER CURRENT_CATALOG CURRENT_SCHEMA`);
const LONG_TYPES = wordSet('DOUBLE CHAR CHARACTER VARCHAR NUMERIC DECIMAL BIT TIME TIMESTAMP TIMESTAMPTZ INTERVAL');

function parseCase(cursor: Reader, offset: number): Expression {
  const operand = cursor.at('WHEN') ? undefined : parseExpression(cursor);
  const branches: [Expression, Expression][] = [];
  do {
    cursor.expect('WHEN');
    const condition = parseExpression(cursor);
    cursor.expect('THEN');
    branches.push([condition, parseExpression(cursor)]);
  } while (cursor.at('WHEN'));
  const otherwise = cursor.accept('ELSE') ? parseExpression(cursor) : undefined;
  cursor.expect('END');
  return { node: 'case', operand, branches, otherwise, offset };
}

function parseArray(cursor: Reader): Expression {
  const { offset } = cursor;
  cursor.expect('[');
  const items = parseItems(
    cursor,
    ']',
    (): Expression => (cursor.at('[') ? parseArray(cursor) : parseExpression(cursor)),
  );
  return { node: 'array', items, offset };
}

/** `date '2024-01-01'`, or `interval '1 2' day to hour`. */
function parseTypedLiteral(cursor: Reader): Expression | undefined {
  const { index, offset } = cursor;
  if (cursor.peek(1)?.kind !== 'string' && !isIn(cursor.peek(), LONG_TYPES)) return undefined;
  const isCall = is(cursor.peek(1), '(') && cursor.peek(2)?.kind !== 'number';
  const type = isCall ? undefined : parseTypeName(cursor);
  if (type && cursor.peek()?.kind === 'string') {
    const operand: Expression = { node: 'literal', token: cursor.next(), offset };
    const hasUnits = type.name === 'interval' && type.modifiers.length === 0;
    return { node: 'cast', operand, type: hasUnits ? { ...type, ...parseIntervalUnits(cursor) } : type, offset };
  }
  cursor.index = index;
  return undefined;
}

function parseKeywordForm(cursor: Reader, word: Token): Expression | undefined {
  const { offset } = word;
  if (is(word, 'NULL', 'TRUE', 'FALSE')) return { node: 'literal', token: cursor.next(), offset };
  if (cursor.accept('CASE')) return parseCase(cursor, offset);
  if (cursor.accept('CAST', '(')) {
    const operand = parseExpression(cursor);
    cursor.expect('AS');
    const type = parseTypeName(cursor);
    cursor.expect(')');
    return { node: 'cast', operand, type, offset };
  }
  if (cursor.accept('ROW', '(')) return { node: 'row', items: parseItems(cursor, ')', parseExpression), offset };
  if (is(word, 'ARRAY', 'EXISTS')) {
    cursor.index++;
    if (is(word, 'ARRAY') && cursor.at('[')) return parseArray(cursor);
    const form = is(word, 'ARRAY') ? 'array' : 'exists';
    if (atQueryInBrackets(cursor)) return { node: 'subquery', form, query: parseQueryInBrackets(cursor), offset };
    cursor.index--;
  }
  if (isIn(word, VALUE_WORDS) && !is(cursor.peek(1), '(', '.')) return call(cursor.next().value.toLowerCase(), offset);
  return undefined;
}

function parseNamed(cursor: Reader): Expression {
  const { offset, index } = cursor;
  const first = cursor.peek();
  // Spark's `array(1, 2)`, and the lake's database `default`.
  const isLakeName = cursor.at('ARRAY', '(') || cursor.at('DEFAULT', '.');
  if (!isName(first) || (isReserved(first) && !isLakeName)) throw cursor.expected('an expression');
  const parts = [cursor.next()];
  while (cursor.at('.') && isName(cursor.peek(1))) {
    cursor.index++;
    parts.push(cursor.next());
  }
  if (cursor.accept('.', '*')) return parseStar(cursor, parts, offset);
  if (cursor.at('(')) return parseCall(cursor, parts);
  if (cursor.peek()?.kind !== 'string' || parts.length !== 2) return { node: 'name', parts, offset };
  cursor.index = index;
  const type = parseTypeName(cursor);
  return { node: 'cast', operand: { node: 'literal', token: cursor.next(), offset }, type, offset };
}

function parseAtom(cursor: Reader): Expression {
  const { offset } = cursor;
  const token = cursor.peek();
  if (!token) throw cursor.expected('an expression');
  if (token.kind === 'string') return { node: 'literal', token: cursor.next(), offset };
  const special = parseDuckDbPrimary(cursor);
  if (special) return special;
  if (token.kind === 'parameter') return { node: 'parameter', token: cursor.next(), offset };
  if (token.kind === 'number' || token.kind === 'binary') return { node: 'literal', token: cursor.next(), offset };
  if (cursor.accept('*')) return parseStar(cursor, [], offset);
  if (atQueryInBrackets(cursor))
    return { node: 'subquery', form: 'value', query: parseQueryInBrackets(cursor), offset };
  if (cursor.accept('(')) {
    const items = parseItems(cursor, ')', parseLabelled);
    return items.length === 1 ? (items[0] as Expression) : { node: 'row', items, offset };
  }
  const form = token.kind === 'word' ? parseKeywordForm(cursor, token) : undefined;
  return form ?? (isName(token) && !isReserved(token) ? parseTypedLiteral(cursor) : undefined) ?? parseNamed(cursor);
}

function parseSubscript(cursor: Reader, operand: Expression): Expression {
  const { offset, index } = cursor;
  const close = closingBracket(cursor.tokens, index);
  const open = cursor.next();
  const bound = () => (cursor.at(':') || cursor.at(']') ? undefined : parseExpression(cursor));
  const from = bound();
  if (from && cursor.accept(']')) return { node: 'subscript', operand, index: from, offset };
  cursor.expect(':');
  const to = bound();
  if (cursor.accept(']')) return { node: 'slice', operand, from, to, offset };
  // DuckDB's slice with a step.
  cursor.index = close + 1;
  return duckdb(offset, operand, open, ...cursor.tokens.slice(index + 1, close + 1));
}

/** Reads a value, and unless `suffixes` is false its casts, subscripts and fields. */
export function readPrimary(cursor: Reader, suffixes: boolean): Expression {
  let operand = parseAtom(cursor);
  for (let count = 0; suffixes; count++) {
    const { offset } = cursor;
    if (count > 200) throw cursor.tooDeep();
    if (cursor.accept('::')) operand = { node: 'cast', operand, type: parseTypeName(cursor), offset };
    else if (cursor.at('[')) operand = parseSubscript(cursor, operand);
    else if (cursor.accept('.')) {
      const name = cursor.next();
      operand = cursor.at('(') ? parseCall(cursor, [name], operand) : { node: 'field', operand, name, offset };
    } else break;
  }
  return operand;
}
