// Operators, by Postgres's precedence. DuckDB's differs: it reads `a AND doc->>'b'` as `(a AND doc)->>'b'`.
import { is, isName, type Token } from '@lochan/sql/internal';
import { call } from './call.js';
import { PRECEDENCE, parsePrimary, type Reader } from './reader.js';
import type { Expression } from './tree.js';
import { isReserved, lowerName } from './words.js';

const { OR, AND, NOT, IS, COMPARISON, MEMBERSHIP, OTHER, SUM, PRODUCT, POWER, ZONE, COLLATE, SIGN } = PRECEDENCE;

const levels = (level: number, operators: string) => operators.split(' ').map((name) => [name, level] as const);
const LEVELS = new Map<string, number>([
  ...levels(OR, 'OR'),
  ...levels(AND, 'AND'),
  ...levels(IS, 'IS ISNULL NOTNULL'),
  ...levels(COMPARISON, '= == <> != < <= > >='),
  ...levels(MEMBERSHIP, 'BETWEEN IN LIKE ILIKE SIMILAR GLOB OVERLAPS'),
  ...levels(SUM, '+ -'),
  ...levels(PRODUCT, '* / // %'),
  ...levels(POWER, '^ **'),
  ...levels(COLLATE, 'COLLATE'),
]);
const SYNONYMS: Readonly<Record<string, string>> = { '!=': '<>', '==': '=', '**': '^' };
const isOperator = (token: Token | undefined): boolean =>
  token?.kind === 'symbol' && /^[-+*/<>=~!@#%^&|?]+$/.test(token.text) && token.text !== '=>';

/** How tightly the operator at the cursor binds, or 0 if there is none. */
function levelAt(cursor: Reader): number {
  const [token, next] = [cursor.peek(), cursor.peek(1)];
  if (token?.text === ',' || token?.text === ')') return 0;
  // The sign of DuckDB's `LIMIT 10%`.
  if (is(token, '%') && (!next || is(next, ')', 'OFFSET'))) return 0;
  if (token?.kind === 'symbol') return LEVELS.get(token.text) ?? (isOperator(token) ? OTHER : 0);
  // A key word that ends a select item is its alias.
  if (token?.kind !== 'word' || ((!next || is(next, ',', 'FROM')) && !token.value.endsWith('NULL'))) return 0;
  if (is(token, 'NOT')) return is(next, 'NULL') ? IS : LEVELS.get(next?.value ?? '') === MEMBERSHIP ? MEMBERSHIP : 0;
  if (cursor.at('AT', 'TIME', 'ZONE')) return ZONE;
  return cursor.at('OPERATOR', '(') ? OTHER : (LEVELS.get(token.value) ?? 0);
}

function parseOperatorName(cursor: Reader): string {
  if (!cursor.accept('OPERATOR', '(')) return cursor.next().text;
  if (lowerName(cursor.peek()) === 'pg_catalog') cursor.index += 2;
  const { text } = cursor.next();
  cursor.expect(')');
  return text;
}

const operation = (operator: string, offset: number, ...operands: Expression[]): Expression => ({
  node: 'operator',
  operator: SYNONYMS[operator] ?? operator,
  operands,
  offset,
});

const logic = (operator: 'AND' | 'OR' | 'NOT', offset: number, ...operands: Expression[]): Expression => ({
  node: 'logic',
  operator,
  operands,
  offset,
});

function parsePrefixed(cursor: Reader): Expression {
  const { offset } = cursor;
  const token = cursor.peek();
  if (token?.kind !== 'symbol' && token?.kind !== 'word') return parsePrimary(cursor);
  if (cursor.accept('NOT')) return logic('NOT', offset, readExpression(cursor, NOT - 1));
  const isPrefix = isOperator(token) && !is(token, '*', '#') && LEVELS.get(token?.text ?? '') !== COMPARISON;
  if (!isPrefix && !cursor.at('OPERATOR', '(')) return parsePrimary(cursor);
  const operator = parseOperatorName(cursor);
  const operand = readExpression(cursor, operator === '-' || operator === '+' ? SIGN : OTHER);
  if (operator !== '-' || operand.node !== 'literal' || !/^[\d.]/.test(operand.token.text))
    return operation(operator, offset, operand);
  const text = `-${operand.token.text}`;
  return { node: 'literal', token: { kind: 'number', text, value: text, offset }, offset };
}

function parseRight(cursor: Reader, written: string, left: Expression, level: number, offset: number): Expression {
  const quantifier = is(cursor.peek(1), '(') ? cursor.acceptAny('ANY', 'SOME', 'ALL') : undefined;
  if (!quantifier) return operation(written, offset, left, readExpression(cursor, level));
  const operator = SYNONYMS[written] ?? written;
  return { node: 'quantified', operator, left, right: parsePrimary(cursor, false), all: quantifier === 'ALL', offset };
}

function parseIs(cursor: Reader, operand: Expression, offset: number): Expression {
  if (cursor.accept('ISNULL')) return { node: 'is', operand, test: 'NULL', negated: false, offset };
  if (cursor.accept('NOTNULL') || cursor.accept('NOT', 'NULL'))
    return { node: 'is', operand, test: 'NULL', negated: true, offset };
  cursor.expect('IS');
  const negated = cursor.accept('NOT');
  if (cursor.accept('DISTINCT', 'FROM'))
    return { node: 'distinct', left: operand, right: readExpression(cursor, IS), negated, offset };
  const test = cursor.acceptAny('NULL', 'TRUE', 'FALSE', 'UNKNOWN');
  if (!test) throw cursor.expected('NULL, TRUE, FALSE, UNKNOWN or DISTINCT FROM');
  return { node: 'is', operand, test, negated, offset };
}

function parseBetween(cursor: Reader, operand: Expression, offset: number): Expression {
  const isSymmetric = cursor.acceptAny('SYMMETRIC', 'ASYMMETRIC') === 'SYMMETRIC';
  const low = readExpression(cursor, MEMBERSHIP);
  cursor.expect('AND');
  const high = readExpression(cursor, MEMBERSHIP);
  const within = (from: Expression, to: Expression) => operation('BETWEEN', offset, operand, from, to);
  return isSymmetric ? logic('OR', offset, within(low, high), within(high, low)) : within(low, high);
}

function parseIn(cursor: Reader, operand: Expression, offset: number): Expression {
  const isList = cursor.at('(');
  const right = parsePrimary(cursor, !isList);
  if (right.node === 'subquery' || !isList)
    return isList
      ? { node: 'quantified', operator: '=', left: operand, right, all: false, offset }
      : call('contains', offset, right, operand);
  const isOne = right.node !== 'row' || (operand.node === 'row' && right.items[0]?.node !== 'row');
  return { node: 'in', operand, list: isOne ? [right] : right.items, offset };
}

function parseMembership(cursor: Reader, left: Expression, offset: number): Expression {
  const negated = cursor.accept('NOT');
  const word = cursor.next().value;
  const not = (test: Expression) => (negated ? logic('NOT', offset, test) : test);
  const marker = () => (cursor.accept('ESCAPE') ? [readExpression(cursor, MEMBERSHIP)] : []);
  if (word === 'BETWEEN') return not(parseBetween(cursor, left, offset));
  if (word === 'IN') return not(parseIn(cursor, left, offset));
  if (word === 'GLOB') return not(operation('~~~', offset, left, readExpression(cursor, MEMBERSHIP)));
  if (word === 'OVERLAPS') {
    const periods = [left, parsePrimary(cursor)].flatMap((row) => (row.node === 'row' ? row.items : [row]));
    return call('overlaps', offset, ...periods);
  }
  if (word === 'SIMILAR') {
    cursor.expect('TO');
    const pattern = call('similar_to_escape', offset, readExpression(cursor, MEMBERSHIP), ...marker());
    return not(operation('~', offset, left, pattern));
  }
  const like = parseRight(cursor, `${negated ? '!' : ''}~~${word === 'ILIKE' ? '*' : ''}`, left, MEMBERSHIP, offset);
  const [character] = marker();
  if (!character || like.node !== 'operator') return like;
  return { ...like, operands: [left, call('like_escape', offset, ...like.operands.slice(1), character)] };
}

function parseInfix(cursor: Reader, left: Expression, level: number): Expression {
  const { offset } = cursor;
  if (level === OR || level === AND) {
    const operator = level === OR ? 'OR' : 'AND';
    const operands = [left];
    while (cursor.accept(operator)) operands.push(readExpression(cursor, level));
    return { node: 'logic', operator, operands, offset };
  }
  if (level === IS) return parseIs(cursor, left, offset);
  if (level === MEMBERSHIP) return parseMembership(cursor, left, offset);
  if (cursor.accept('AT', 'TIME', 'ZONE')) return call('timezone', offset, readExpression(cursor, ZONE), left);
  if (cursor.accept('COLLATE')) {
    const start = cursor.index;
    cursor.qualifiedName();
    return { node: 'collate', operand: left, collation: cursor.tokens.slice(start, cursor.index), offset };
  }
  const operator = parseOperatorName(cursor);
  const next = cursor.peek();
  const isPostfix = operator === '!' && (!next || is(next, ')', ',') || (isName(next) && isReserved(next)));
  return isPostfix ? call('factorial', offset, left) : parseRight(cursor, operator, left, level, offset);
}

/** Reads an expression whose operators all bind more tightly than `above`. */
export function readExpression(cursor: Reader, above: number): Expression {
  const outer = cursor.depth;
  cursor.deepen();
  let left = parsePrefixed(cursor);
  for (let level = levelAt(cursor); level > above; level = levelAt(cursor)) {
    if (cursor.at('SIMILAR') && !cursor.at('SIMILAR', 'TO')) break;
    cursor.deepen();
    left = parseInfix(cursor, left, level);
  }
  cursor.depth = outer;
  return left;
}
