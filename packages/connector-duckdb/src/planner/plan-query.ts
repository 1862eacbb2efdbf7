import { type Fragment, joinFragments, sql } from '@lochan/sql/internal';
import type { PlannedQuery, StatementContext } from '../session/state.js';
import { bindParameters } from './parameters.js';
import { Planner, type PlanOptions } from './planner.js';
import type { Constant } from './table-source.js';

/** Rewrites a query on lake tables into SQL that DuckDB can run. See planner.ts. */
export function planQuery(
  context: StatementContext,
  query: Fragment,
  options: PlanOptions = {},
): Promise<PlannedQuery> {
  return new Planner(context, options, (expressions) => evaluate(context, expressions)).plan(query);
}

/** Strings and whole numbers need no trip to DuckDB. */
function plainConstant([token, ...rest]: Fragment): Constant | undefined {
  if (rest.length > 0) return undefined;
  if (token?.kind === 'string') return token.value;
  return token?.kind === 'number' && /^\d{1,15}$/.test(token.text) ? Number(token.text) : undefined;
}

/** The values of expressions that name no column. In describe mode, those with parameters are undefined. */
export async function evaluate(
  context: StatementContext,
  expressions: readonly Fragment[],
): Promise<(Constant | undefined)[]> {
  const plain = expressions.map((expression) => plainConstant(bindParameters(expression, context.parameters)));
  if (!plain.includes(undefined)) return plain;
  const query = await planQuery(
    context,
    sql`SELECT ${joinFragments(expressions.map((expression) => sql`(${expression})`))}`,
  );
  if (query.tokens.some((token) => token.kind === 'parameter')) return plain;
  const reader = await context.session.connection.runAndReadAll(query.sql);
  return reader.getRows()[0] ?? [];
}
