import { ResultReturnType } from '@duckdb/node-api';
import { type Fragment, is, nameToken, render } from '@lochan/sql/internal';
import type { Reply } from '../session/reply.js';
import type { Run } from '../session/state.js';
import { planQuery } from './plan-query.js';

/** Passes a statement to DuckDB, after replacing the lake tables that it reads with their SQL. */
export async function runNative(
  run: Run,
  command: string,
  tokens: Fragment = run.statement.source.tokens,
): Promise<Reply> {
  const planned = await planQuery(run, tokens);
  const returnsRows = 'returning' in run.statement && run.statement.returning !== undefined;
  if (run.mode !== 'execute') return returnsRows ? { command, query: planned } : { command };
  return nativeReply(run, command, planned.sql);
}

/** Runs SQL in DuckDB as it is, and wraps its rows or row count in a Reply. */
export async function nativeReply(run: Run, command: string, sql: string): Promise<Reply> {
  const result = await run.session.connection.run(sql);
  if (result.returnType === ResultReturnType.CHANGED_ROWS) return { command, rowCount: result.rowsChanged };
  return result.returnType === ResultReturnType.QUERY_RESULT
    ? { command, result, rowCount: result.rowCount }
    : { command };
}

/** Runs DDL on a DuckDB table. Only its trailing query is planned: column types would pass for constructors. */
export async function runDefinition(run: Run, command: string, query: Fragment | undefined): Promise<Reply> {
  const { statement, session } = run;
  const { tokens } = statement.source;
  const head = query ? tokens.slice(0, -query.length) : tokens;
  const frame = head.map((token, at) => (is(token, 'PG_TEMP') && is(head[at + 1], '.') ? nameToken('temp') : token));
  const checked = (await session.options.hooks?.query?.(frame, { statement, isResult: false })) ?? frame;
  const rows = query && (await planQuery(run, query));
  const { rowCount } = await nativeReply(run, command, `${render(checked)} ${rows?.sql ?? ''}`);
  return { command, rowCount };
}
