import type { OptionMap } from '@lochan/core/internal';
import { closingBracket, type Fragment, is, isName, type Token } from '../lexer/token.js';
import { parseArguments } from '../parser/call.js';
import type { Cursor } from '../parser/cursor.js';
import { parseHints } from '../parser/options.js';
import type { CallArgument, QualifiedName } from '../syntax/clauses.js';

/** VERSION AS OF or TIMESTAMP AS OF, with its expression. */
export interface TimeTravel {
  readonly kind: 'version' | 'timestamp';
  readonly value: Fragment;
}

/** A place where a query names a table, a file or one of the lake's table functions. */
export interface TableReference {
  readonly name: QualifiedName;
  /** Whether the name is a string, as in `FROM 'data.csv'`. */
  readonly isString: boolean;
  /** Set for a table function. */
  readonly arguments: readonly CallArgument[] | undefined;
  readonly travel: TimeTravel | undefined;
  readonly options: OptionMap;
}

/** The keywords that may follow a table, and so are not its alias. */
const NOT_ALIASES = (
  'WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT SELECT RETURNING SET JOIN INNER ' +
  'LEFT RIGHT FULL CROSS NATURAL ASOF POSITIONAL SEMI ANTI ON USING TABLESAMPLE PIVOT UNPIVOT FOR WHEN AT WITH INTO FROM'
).split(' ');

function skipBrackets(cursor: Cursor): void {
  if (cursor.at('(')) cursor.index = closingBracket(cursor.tokens, cursor.index) + 1;
}

/** A literal, a parameter, a call or an expression in parentheses, with any casts and `- INTERVAL ...` that follow. */
function parseTimeTravelValue(cursor: Cursor): Fragment {
  const start = cursor.index;
  do {
    if (cursor.done) throw cursor.expected('a version or a time');
    const first = cursor.at('(') ? undefined : cursor.next();
    if (is(first, 'INTERVAL')) {
      cursor.next();
      if (/^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|(MILLI)?SECOND)S?$/.test(cursor.peek()?.value ?? '')) cursor.next();
    } else if (first?.kind === 'word' && cursor.peek()?.kind === 'string') cursor.next();
    else skipBrackets(cursor);
  } while (cursor.acceptAny('+', '-', '::'));
  return cursor.tokens.slice(start, cursor.index);
}

function parseTimeTravel(cursor: Cursor): TimeTravel | undefined {
  if (cursor.at('AT', '(') && is(cursor.peek(2), 'VERSION', 'TIMESTAMP')) {
    cursor.index += 2;
    const kind = is(cursor.next(), 'VERSION') ? 'version' : 'timestamp';
    cursor.expect('=>');
    const value = cursor.expression();
    cursor.expect(')');
    return { kind, value };
  }
  const ahead = cursor.at('FOR') ? 1 : 0;
  const keyword = cursor.peek(ahead);
  if (!is(keyword, 'VERSION', 'SYSTEM_VERSION', 'TIMESTAMP', 'SYSTEM_TIME') || !is(cursor.peek(ahead + 1), 'AS'))
    return undefined;
  cursor.index += ahead + 2;
  cursor.expect('OF');
  return {
    kind: is(keyword, 'VERSION', 'SYSTEM_VERSION') ? 'version' : 'timestamp',
    value: parseTimeTravelValue(cursor),
  };
}

/** Takes the tokens of a table's alias, with AS and any column list. Empty if there is no alias. */
export function parseAlias(cursor: Cursor): Fragment {
  const start = cursor.index;
  const next = cursor.peek();
  if (cursor.accept('AS') || (isName(next) && !is(next, ...NOT_ALIASES))) {
    cursor.next();
    skipBrackets(cursor);
  }
  return cursor.tokens.slice(start, cursor.index);
}

/** Reads a reference with its alias, around which hints and time travel may stand in any order. */
export function parseTableReference(cursor: Cursor): { reference: TableReference; alias: Fragment } {
  const { kind, offset } = cursor.peek() as Token;
  const isString = kind === 'string';
  const name = isString ? { parts: [cursor.string()], offset } : cursor.qualifiedName();
  const callArguments = !isString && cursor.at('(') ? parseArguments(cursor) : undefined;
  let options: OptionMap = {};
  let travel: TimeTravel | undefined;
  let alias: Fragment = [];
  for (let start = -1; start !== cursor.index; ) {
    start = cursor.index;
    options = { ...options, ...parseHints(cursor) };
    travel ??= parseTimeTravel(cursor);
    if (alias.length === 0 && cursor.index === start) alias = parseAlias(cursor);
  }
  return { reference: { name, isString, arguments: callArguments, travel, options }, alias };
}
