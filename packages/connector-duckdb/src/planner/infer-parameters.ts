import { BIGINT, type DuckDBType, DuckDBTypeId, INTEGER, INTERVAL, LIST, VARCHAR } from '@duckdb/node-api';
import { shownType } from '@lochan/engine-duckdb/internal';
import {
  closingBracket,
  type Fragment,
  generated,
  is,
  isName,
  parameterIndex,
  render,
  sql,
  type Token,
} from '@lochan/sql/internal';
import type { ResultColumn } from '../session/api.js';
import type { StatementContext } from '../session/state.js';
import { preparedColumns, withPrepared } from './duckdb-calls.js';
import { columnTypeOf } from './parameters.js';
import { rawToken } from './source.js';

type Types = readonly (DuckDBType | undefined)[];
/** From the type that DuckDB finds for a parameter in the rewritten query, to its type in the real one. */
type Adjustments = Map<number, (found: DuckDBType) => DuckDBType>;

const ARITHMETIC = ['+', '-', '*', '/', '//', '%'];
const NOT_FUNCTIONS = ['SELECT', 'WHERE', 'AND', 'OR', 'NOT', 'ON', 'WHEN', 'THEN', 'ELSE', 'BY', 'HAVING', 'BETWEEN'];

/** Where the column, number, call or bracket that ends at `last` starts. */
function operandStart(tokens: Fragment, last: number): number | undefined {
  let start = last;
  if (is(tokens[last], ')')) {
    start = tokens.findLastIndex(
      (token, index) => index < last && is(token, '(') && closingBracket(tokens, index) === last,
    );
    if (isName(tokens[start - 1]) && !is(tokens[start - 1], ...NOT_FUNCTIONS)) start--;
  } else if (!isName(tokens[last]) && tokens[last]?.kind !== 'number') return undefined;
  while (is(tokens[start - 1], '.', '::')) start -= 2;
  return start;
}

function operandEnd(tokens: Fragment, first: number): number | undefined {
  if (!isName(tokens[first]) && tokens[first]?.kind !== 'number') return undefined;
  let end = first;
  while (is(tokens[end + 1], '.')) end += 2;
  if (tokens[end + 1]?.kind === 'string') return undefined;
  return is(tokens[end + 1], '(') ? closingBracket(tokens, end + 1) : end;
}

/** What is added to a date is days, and to a time an interval. */
function addendOf(type: DuckDBType): DuckDBType {
  if (type.typeId === DuckDBTypeId.DATE) return INTEGER;
  return String(type).startsWith('TIME') ? INTERVAL : type;
}

/** Rewrites a query so that DuckDB can type its parameters: `a + $1` becomes `coalesce(a, $1)`. It is never run. */
function withHints(query: Fragment, adjustments: Adjustments): Fragment {
  const tokens = [...query];
  for (let at = tokens.length - 1; at >= 0; at--) {
    const token = tokens[at] as Token;
    if (token.kind !== 'parameter' || is(tokens[at + 1], '::')) continue;
    const index = parameterIndex(token);
    const replace = (start: number, end: number, by: Fragment) => {
      tokens.splice(start, end + 1 - start, ...by);
      at = start;
    };
    const start = is(tokens[at - 1], ...ARITHMETIC) ? operandStart(tokens, at - 2) : undefined;
    const end = is(tokens[at + 1], ...ARITHMETIC) ? operandEnd(tokens, at + 2) : undefined;
    const column = columnTypeOf(token);
    // A further cast of the bare parameter would make its type unknown again.
    if (column) replace(at, at, sql`coalesce(CAST(${token} AS ${generated(shownType(column))}), NULL)`);
    else if (is(tokens[at - 1], 'LIMIT', 'OFFSET'))
      replace(at, at, sql`CAST(${token} AS ${generated(String(BIGINT))})`);
    else if (is(tokens[at - 2], 'ANY', 'ALL', 'SOME') && is(tokens[at - 1], '(') && is(tokens[at + 1], ')')) {
      adjustments.set(index, LIST);
      replace(at - 2, at + 1, [token]);
    } else if (start !== undefined) {
      adjustments.set(index, addendOf);
      replace(start, at, sql`coalesce(${tokens.slice(start, at - 1)}, ${token})`);
    } else if (end !== undefined) replace(at, end, sql`coalesce(${tokens.slice(at + 2, end + 1)}, ${token})`);
  }
  return tokens;
}

/** Renders a query with parameters cast to their known types, and named, since DuckDB allows no gaps in numbers. */
function withTypes(query: Fragment, types: Types): string {
  return render(
    query.map((token) => {
      if (token.kind !== 'parameter') return token;
      const index = parameterIndex(token);
      return rawToken(types[index] ? `CAST($p${index} AS ${types[index]})` : `$p${index}`);
    }),
  );
}

/** Infers from the query the types of the parameters that `known` leaves undefined. */
export async function inferParameters(context: StatementContext, query: Fragment, known: Types): Promise<Types> {
  if (!query.some((token) => token.kind === 'parameter' && !known[parameterIndex(token)])) return known;
  const adjustments: Adjustments = new Map();
  const types = [...known];
  // A query that does not bind tells nothing; its fault is reported when its columns are asked for, or when it runs.
  await withPrepared(context, withTypes(withHints(query, adjustments), known), (prepared) => {
    for (let position = 1; position <= prepared.parameterCount; position++) {
      const index = Number(prepared.parameterName(position).slice(1));
      if ([DuckDBTypeId.INVALID, DuckDBTypeId.ANY, DuckDBTypeId.SQLNULL].includes(prepared.parameterTypeId(position)))
        continue;
      const found = prepared.parameterType(position);
      types[index] ??= adjustments.get(index)?.(found) ?? found;
    }
  }).catch(() => undefined);
  return types;
}

/** The result columns of a query with unbound parameters: tried as VARCHAR if untyped, then as NULL. */
export function columnsWithParameters(
  context: StatementContext,
  query: Fragment,
  types: Types,
): Promise<ResultColumn[]> {
  const asText = types.map((type) => type ?? VARCHAR);
  return withPrepared(context, withTypes(query, asText), preparedColumns).catch(() => {
    const nulls = query.map((token) => {
      if (token.kind !== 'parameter') return token;
      const type = types[parameterIndex(token)];
      return rawToken(type && type.typeId !== DuckDBTypeId.VARCHAR ? `CAST(NULL AS ${type})` : 'NULL', token.offset);
    });
    const planned = { sql: render(nulls), tokens: nulls, scans: [], lakeReads: 0 };
    context.planned.push(planned);
    return withPrepared(context, planned.sql, preparedColumns);
  });
}
