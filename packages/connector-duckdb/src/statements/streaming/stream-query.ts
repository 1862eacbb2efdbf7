import type { DuckDBDataChunk, DuckDBMaterializedResult } from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';
import type { Feed } from '@lochan/engine-duckdb/internal';
import { IS_ADDITION, openFeed } from '@lochan/engine-duckdb/internal';
import type { Statement } from '@lochan/sql';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { planQuery } from '../../planner/plan-query.js';
import { interruptible } from '../../session/interrupt.js';
import { openScope } from '../../session/open-scope.js';
import type { EndlessRows, Reply } from '../../session/reply.js';
import { notifyNow, type Run, throwIfCancelled } from '../../session/state.js';
import type { StreamScope } from '../../session/stream-scope.js';
import { planStream, type StreamPlan } from './stream-plan.js';

/** Fails if the statement's stream was stopped from outside, and did not reach its end. */
export function throwIfStopped(run: Run, scope: StreamScope): void {
  throwIfCancelled(run.signal);
  if (scope.signal.aborted) throw new LochanError('cancelled', 'The stream was closed, or its session was.');
}

function chunksOf(run: Run, scope: StreamScope, plan: StreamPlan, feed: Feed): EndlessRows['next'] {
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
    throwIfStopped(run, scope);
    const chunk = await scope.inTurn(() => interruptible(scope.connection, scope.signal, () => next(sql)));
    if (!chunk) throwIfStopped(run, scope);
    return chunk;
  };
}

/** A SELECT that runs until it is cancelled. Where it starts is fixed before it returns. */
export async function streamQuery(run: Run, { query }: Statement<'query'>): Promise<Reply> {
  const command = 'SELECT';
  if (run.mode !== 'execute')
    return { command, query: await planQuery({ ...run, streams: 'empty' }, query, { isResult: true }) };
  const scope = await openScope(run.session, run.signal);
  return scope.orClose(async () => {
    const plan = await planStream(run, scope, query, { isResult: true });
    const columns = await columnsOf({ ...run, session: { ...run.session, connection: scope.connection } }, plan);
    const feed = await openFeed(scope.workspace, plan.table, {
      from: undefined,
      needsOldRows: false,
      keepsColumns: true,
      signal: scope.signal,
      notify: (message) => notifyNow(run, message),
    });
    scope.onClose(() => feed.close());
    const next = chunksOf(run, scope, plan, feed);
    return { command, endless: { sql: plan.sql, columns, next, close: () => scope.close() } };
  });
}
