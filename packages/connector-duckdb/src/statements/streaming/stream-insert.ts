import { LochanError } from '@lochan/core/internal';
import type { StagedChanges, Workspace } from '@lochan/engine-duckdb/internal';
import { feedName, netChanges, openFeed, readsLog } from '@lochan/engine-duckdb/internal';
import { planQuery } from '../../planner/plan-query.js';
import { openStreamScope } from '../../session/open-stream-scope.js';
import type { Reply } from '../../session/reply.js';
import { notifyNow, type StatementContext } from '../../session/state.js';
import type { StreamScope } from '../../session/stream-scope.js';
import type { Destination, RowsOfKind } from './destination.js';
import { planStream, type StreamPlan } from './stream-plan.js';
import { throwIfStopped } from './stream-query.js';

/** A position that moved without rows, as past a compaction, is committed at most this often. */
const IDLE_COMMIT_MILLIS = 60_000;

function checkSourceAndDestination({ table, rowKinds, hasFilter }: StreamPlan, { root, refusal }: Destination): void {
  const refuse = (message: string) => new LochanError('not_supported', message);
  const asRows = `To store each change as a row, read ${table.displayName}$audit_log.`;
  if (root === table.branchRoot && !readsLog(table) && !table.options.get('read.stream.availableNow'))
    throw refuse(`A stream of ${table.displayName} into itself would never end. Use batch mode.`);
  if (rowKinds || !table.shape.isKeyed) return;
  if (refusal && table.options.get('merge-engine') !== 'first-row')
    throw refuse(`The stream of ${table.displayName} has updates and deletes. ${refusal} ${asRows}`);
  if (hasFilter && readsLog(table))
    throw refuse(
      `The log lacks the old form of an updated row, so a filter would leave stale rows. Read the files. ${asRows}`,
    );
}

/** The user's query runs once for each kind of change, as it would lose a column of kinds. */
async function* changesOf(workspace: Workspace, plan: StreamPlan, batch: StagedChanges): AsyncGenerator<RowsOfKind> {
  if (batch.rows.rowCount === 0) return;
  const layers = plan.rowKinds
    ? [{ kind: 0, sql: `FROM ${batch.rows.name}` }]
    : await netChanges(workspace, batch, !readsLog(plan.table));
  for (const { kind, sql } of layers) {
    await plan.setBatch(sql);
    yield { kind, sql: plan.sql };
  }
}

async function copyStream(context: StatementContext, scope: StreamScope, destination: Destination): Promise<number> {
  const plan = await planStream(context, scope, destination.query, { isWritten: true });
  checkSourceAndDestination(plan, destination);
  const { table } = plan;
  const name = feedName(table);
  const output = await destination.open(scope, name && `${table.displayName}/${name}`);
  const feed = await openFeed(scope.workspace, table, {
    from: table.options.get('consumer.ignore-progress') ? undefined : output.position,
    needsOldRows: !plan.rowKinds,
    keepsColumns: true,
    signal: scope.signal,
    notify: (message) => notifyNow(context, message),
  });
  scope.onClose(() => feed.close());
  let rowCount = 0;
  let storedMillis = Date.now();
  for (let batch = await feed.next(); batch; batch = await feed.next()) {
    const staged = batch;
    if (staged.rows.rowCount === 0 && Date.now() - storedMillis < IDLE_COMMIT_MILLIS) continue;
    const position = staged.positionAfter(staged.rows.rowCount);
    rowCount += await scope.workspace.scoped((workspace) => output.store(changesOf(workspace, plan, staged), position));
    await feed.acknowledge(position);
    storedMillis = Date.now();
  }
  throwIfStopped(context, scope);
  return rowCount;
}

/** An INSERT that stores each batch of a stream as it comes, until it is cancelled or the stream ends. */
export async function streamInsert(context: StatementContext, destination: Destination): Promise<Reply> {
  const command = 'INSERT';
  if (context.mode !== 'execute') {
    await planQuery(context, destination.query, { isWritten: true });
    return { command };
  }
  const scope = await openStreamScope(context.session, context.signal);
  try {
    return { command, rowCount: await scope.runExclusive(() => copyStream(context, scope, destination)) };
  } finally {
    await scope.close();
  }
}
