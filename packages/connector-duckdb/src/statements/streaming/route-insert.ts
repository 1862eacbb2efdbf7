import { LochanError } from '@lochan/core/internal';
import type { Statement } from '@lochan/sql';
import { statementError } from '../../planner/duckdb-calls.js';
import { planQuery } from '../../planner/plan-query.js';
import { isStreamInBatchError } from '../../planner/stream-source.js';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notifyNow, type StatementContext } from '../../session/state.js';
import { withEvolvedSchema } from '../dml/evolve-schema.js';
import { insert } from '../dml/insert.js';
import { findTarget, type Target } from '../dml/target.js';
import { refuseBatchOnlyClauses, sinkDestination, tableDestination, tableRows } from './destination.js';
import { prepareSinkInsert, type SinkAddress, sinkAddressOf, sinkRows } from './sink-target.js';
import { streamInsert } from './stream-insert.js';
import { TableWriter } from './table-writer.js';
import { checkUpsert } from './write-rules.js';

type Insert = Statement<'insert'>;

const command = 'INSERT';

/** For an INSERT that commits by itself: refuses an explicit transaction, and commits an implicit one. */
async function leaveTransaction(context: StatementContext, what: string): Promise<void> {
  if (context.mode !== 'execute') return;
  if (context.session.transaction?.isExplicit)
    throw new LochanError('transaction_state', `An INSERT ${what} cannot be part of a transaction. COMMIT first.`);
  await beforeSchemaChange(context, command);
}

async function insertIntoSink(context: StatementContext, statement: Insert, address: SinkAddress): Promise<Reply> {
  await leaveTransaction(context, 'into another database');
  const { writer, query } = await prepareSinkInsert(context, statement, address);
  const planned = await planQuery(context, query, { isWritten: true });
  if (context.mode !== 'execute') return { command };
  let rowCount = 0;
  async function* rows() {
    try {
      yield* sinkRows(context.session.connection, planned.sql, 'add', context.signal, (count) => {
        rowCount = count;
      });
    } catch (error) {
      throw statementError(context, error);
    }
  }
  await writer.write(rows());
  return { command, rowCount };
}

async function insertIntoLog(context: StatementContext, statement: Insert, target: Target): Promise<Reply> {
  const planned = await planQuery(context, await tableRows(context, statement, target), { isWritten: true });
  if (context.mode !== 'execute') return { command };
  const writer = await TableWriter.open(context.session, {
    statement,
    user: undefined,
    isComplete: false,
    signal: context.signal ?? new AbortController().signal,
    notify: (message) => notifyNow(context, message),
  });
  try {
    const rowCount = await writer.add(target, `SELECT *, 0 FROM (${planned.sql})`);
    if (rowCount > 0) await writer.checkpoint(undefined, undefined);
    return { command, rowCount };
  } finally {
    await writer.close();
    context.openTables.invalidate(target.table.location.root);
  }
}

async function insertBatch(context: StatementContext, statement: Insert): Promise<Reply> {
  const target = await findTarget(context, statement.target);
  if (target) checkUpsert(target);
  if (!target?.options.get('arctic.emit.mode').log) return insert(context, statement);
  refuseBatchOnlyClauses(statement, 'An INSERT into the log');
  await leaveTransaction(context, 'into the log');
  if (!target.options.get('write.merge-schema')) return insertIntoLog(context, statement, target);
  return withEvolvedSchema(context, statement, target, (named, merged) => insertIntoLog(context, named, merged));
}

/** Sends an INSERT to a table's files, its log or another database, once or for as long as its stream runs. */
export async function routeInsert(context: StatementContext, statement: Insert): Promise<Reply> {
  const address = sinkAddressOf(context, statement);
  try {
    return await (address ? insertIntoSink(context, statement, address) : insertBatch(context, statement));
  } catch (error) {
    if (!isStreamInBatchError(error)) throw error;
  }
  await leaveTransaction(context, 'from a stream');
  const shaping: StatementContext = { ...context, streams: 'empty' };
  return streamInsert(
    shaping,
    await (address ? sinkDestination(shaping, statement, address) : tableDestination(shaping, statement)),
  );
}
