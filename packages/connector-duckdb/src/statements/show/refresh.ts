import { joinFragments, nameToken, type Statement, sql } from '@lochan/sql/internal';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { planQuery } from '../../planner/plan-query.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';

/** Handles REFRESH TABLE by checking that the table exists: no table stays open between transactions. */
export async function refresh(context: StatementContext, { table }: Statement<'refresh'>): Promise<Reply> {
  const relation = joinFragments(
    table.parts.map((part) => [nameToken(part, table.offset)]),
    sql`.`,
  );
  await columnsOf(context, await planQuery(context, sql`SELECT * FROM ${relation}`, { shapeOnly: true }));
  return { command: 'REFRESH' };
}
