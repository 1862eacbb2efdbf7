import { ResultReturnType } from '@duckdb/node-api';
import { type Fragment, is, nameToken, render } from '@lochan/sql/internal';
import type { Reply } from '../session/reply.js';
import type { StatementContext } from '../session/state.js';
import { planQuery } from './plan-query.js';

/** Passes a statement to DuckDB, after replacing the lake tables that it reads with their SQL. */
export async function runNative(
  context: StatementContext,
  command: string,
  tokens: Fragment = context.statement.source.tokens,
): Promise<Reply> {
  const planned = await planQuery(context, tokens);
  const returnsRows = 'returning' in context.statement && context.statement.returning !== undefined;
  if (context.mode !== 'execute') return returnsRows ? { command, query: planned } : { command };
  return nativeReply(context, command, planned.sql);
}

/** Runs SQL in DuckDB as it is, and wraps its rows or row count in a Reply. */
export async function nativeReply(context: StatementContext, command: string, sql: string): Promise<Reply> {
  const result = await context.session.connection.run(sql);
  if (result.returnType === ResultReturnType.CHANGED_ROWS) return { command, rowCount: result.rowsChanged };
  return result.returnType === ResultReturnType.QUERY_RESULT
    ? { command, result, rowCount: result.rowCount }
    : { command };
}

/** Runs DDL on a DuckDB table. Only its trailing query is planned: column types would pass for constructors. */
export async function runNativeDdl(
  context: StatementContext,
  command: string,
  query: Fragment | undefined,
): Promise<Reply> {
  const { statement, session } = context;
  const { tokens } = statement.source;
  const head = query ? tokens.slice(0, -query.length) : tokens;
  const frame = head.map((token, at) => (is(token, 'PG_TEMP') && is(head[at + 1], '.') ? nameToken('temp') : token));
  const checked = (await session.options.hooks?.query?.(frame, { statement, isResult: false })) ?? frame;
  const rows = query && (await planQuery(context, query));
  const { rowCount } = await nativeReply(context, command, `${render(checked)} ${rows?.sql ?? ''}`);
  return { command, rowCount };
}
