import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import type { Description } from '@lochan/connector-duckdb/internal';
import { type Fragment, generated, is, nesting, parameterIndex, sql, type Token } from '@lochan/sql/internal';
import { isNestedType } from '../decode/text-input.js';
import { replaceAll } from '../rewrite/token-walk.js';
import { duckTypeName, type PgType } from '../types/pg-type.js';
import { castTo, inferredLiteral, isFirm } from './literal.js';

/** Describes the statement that these tokens spell. */
export type Describer = (tokens: Fragment) => Promise<Description>;

export function substitute(tokens: Fragment, value: (index: number, token: Token) => Fragment): Fragment {
  return replaceAll(tokens, (_, at) => {
    const token = tokens[at] as Token;
    return token.kind === 'parameter' ? { end: at + 1, tokens: value(parameterIndex(token), token) } : undefined;
  });
}

/** At a parameter that can be anything, as in `SELECT $1` or `$1 IS NULL`, DuckDB gives up on all the others. */
function tellsNoType(tokens: Fragment, at: number): boolean {
  const [before, after] = [tokens[at - 1], tokens[at + 1]];
  if (is(after, 'IS'))
    return is(before, '(', 'OR', 'AND', 'WHERE', 'WHEN', 'SELECT') && is(tokens[at + 2], 'NULL', 'NOT');
  if (!is(tokens[0], 'SELECT') || !is(before, 'SELECT', ',') || (after && !is(after, ',', 'AS', 'FROM'))) return false;
  return tokens.slice(0, at).reduce((depth, token) => depth + nesting(token), 0) === 0;
}

/** The types of the parameters and columns, with the client's own types taken as given. */
export async function inferTypes(
  tokens: Fragment,
  declared: readonly (PgType | undefined)[],
  describe: Describer,
): Promise<Description> {
  const probe = replaceAll(tokens, (_, at) => {
    const token = tokens[at] as Token;
    if (token.kind !== 'parameter') return undefined;
    const type = declared[parameterIndex(token)];
    if (type && isFirm(type)) return { end: at + 1, tokens: castTo([token], duckTypeName(type)) };
    return tellsNoType(tokens, at) ? { end: at + 1, tokens: sql`CAST(NULL AS VARCHAR)` } : undefined;
  });
  return describe(probe);
}

const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>=', '@>', '<@', '&&'];
const BEFORE_VALUE_LIST = ['VALUES', 'IN', 'ANY', 'ALL', 'SOME', ','];

/** The indexes of the tokens that pass `test`, and that a column gives a type: compared with it, or listed for it. */
function typedPlaces(tokens: Fragment, test: (token: Token) => boolean): number[] {
  const found: number[] = [];
  const inValueList: boolean[] = [];
  for (const [at, token] of tokens.entries()) {
    const [before, after] = [tokens[at - 1], tokens[at + 1]];
    if (nesting(token) > 0) inValueList.push(is(token, '(') && is(before, ...BEFORE_VALUE_LIST));
    else if (nesting(token) < 0) inValueList.pop();
    if (!test(token) || (after?.kind === 'symbol' && !is(after, ',', ')'))) continue;
    if (is(before, ...COMPARISONS) || (inValueList.at(-1) && is(before, '(', ','))) found.push(at);
  }
  return found;
}

/** Whether each parameter stands where DuckDB gives plain text the right type by itself, as it cannot in `n + '1'`. */
export function takesPlainText(tokens: Fragment): boolean {
  const isParameter = (token: Token) => token.kind === 'parameter';
  return typedPlaces(tokens, isParameter).length === tokens.filter(isParameter).length;
}

function readsDifferently(text: string, type: DuckDBType): boolean {
  return isNestedType(type) || type.typeId === DuckDBTypeId.BLOB || text.endsWith(' BC');
}

/** Gives literals such as `'{1,2}'` and `'\x00ff'` the value that they have in Postgres, by asking for their types. */
export async function typeLiterals(
  tokens: Fragment,
  declared: readonly (PgType | undefined)[],
  describe: Describer,
): Promise<Fragment> {
  const places = typedPlaces(tokens, ({ kind, value }) => kind === 'string' && /^(\{.*\}|\\x.*|\d.* BC)$/s.test(value));
  if (places.length === 0) return tokens;
  const numbers = new Map(places.map((at, index) => [at, declared.length + index]));
  const lifted = tokens.flatMap((token, at) => {
    const index = numbers.get(at);
    return index === undefined ? token : generated(`$${index + 1}`, token.offset);
  });
  const { parameters } = await inferTypes(lifted, declared, describe);
  return tokens.flatMap((token, at) => {
    const type = parameters[numbers.get(at) ?? -1];
    return type && readsDifferently(token.value, type) ? inferredLiteral(token.value, type, token.offset) : token;
  });
}
