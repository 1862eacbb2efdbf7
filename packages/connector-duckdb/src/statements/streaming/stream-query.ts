import type { DuckDBDataChunk, DuckDBMaterializedResult } from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';
import type { Feed } from '@lochan/engine-duckdb/internal';
import { IS_ADDITION, openFeed } from '@lochan/engine-duckdb/internal';
import type { Statement } from '@lochan/sql';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { planQuery } from '../../planner/plan-query.js';
import { interruptible } from '../../session/interrupt.js';
import { openStreamScope } from '../../session/open-stream-scope.js';
import type { Reply, StreamingRows } from '../../session/reply.js';
import { notifyNow, type StatementContext, throwIfCancelled } from '../../session/state.js';
import type { StreamScope } from '../../session/stream-scope.js';
import { planStream, type StreamPlan } from './stream-plan.js';

/** Fails if the statement's stream was stopped from outside, and did not reach its end. */
export function throwIfStopped(context: StatementContext, scope: StreamScope): void {
  throwIfCancelled(context.signal);
  if (scope.signal.aborted) throw new LochanError('cancelled', 'The stream was closed, or its session was.');
}

function chunksOf(context: StatementContext, scope: StreamScope, plan: StreamPlan, feed: Feed): StreamingRows['next'] {
  let current: { result: DuckDBMaterializedResult | undefined; next: number; position: string } | undefined;
  async function next(sql: string): Promise<DuckDBDataChunk | undefined> {
    for (;;) {
      if (current?.result && current.next < current.result.chunkCount) return current.result.getChunk(current.next++);
      if (current) await feed.acknowledge(current.position);
      const batch = await feed.next();
      if (!batch) return undefined;
      const { name, rowCount } = batch.rows;
      if (rowCount > 0) await plan.setBatch(`FROM ${name}${plan.rowKinds ? '' : ` WHERE ${IS_ADDITION}`}`);
      const result = rowCount > 0 ? await scope.connection.run(sql) : undefined;
      current = { result, next: 0, position: batch.positionAfter(rowCount) };
    }
  }
  return async (sql) => {
    throwIfStopped(context, scope);
    const chunk = await scope.runExclusive(() => interruptible(scope.connection, scope.signal, () => next(sql)));
    if (!chunk) throwIfStopped(context, scope);
    return chunk;
  };
}

/** A SELECT that runs until it is cancelled. Where it starts is fixed before it returns. */
export async function streamQuery(context: StatementContext, { query }: Statement<'query'>): Promise<Reply> {
  const command = 'SELECT';
  if (context.mode !== 'execute')
    return { command, query: await planQuery({ ...context, streams: 'empty' }, query, { isResult: true }) };
  const scope = await openStreamScope(context.session, context.signal);
  return scope.runOrClose(async () => {
    const plan = await planStream(context, scope, query, { isResult: true });
    const columns = await columnsOf(
      { ...context, session: { ...context.session, connection: scope.connection } },
      plan,
    );
    const feed = await openFeed(scope.workspace, plan.table, {
      from: undefined,
      needsOldRows: false,
      keepsColumns: true,
      signal: scope.signal,
      notify: (message) => notifyNow(context, message),
    });
    scope.onClose(() => feed.close());
    const next = chunksOf(context, scope, plan, feed);
    return { command, endless: { sql: plan.sql, columns, next, close: () => scope.close() } };
  });
}
