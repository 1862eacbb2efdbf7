import { LochanError } from '@lochan/core/internal';
import type { Statement } from '@lochan/sql';
import { statementError } from '../../planner/duckdb-calls.js';
import { planQuery } from '../../planner/plan-query.js';
import { meetsStream } from '../../planner/stream-source.js';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notifyNow, type Run } from '../../session/state.js';
import { withMergedSchema } from '../dml/evolve-schema.js';
import { insert } from '../dml/insert.js';
import { findTarget, type Target } from '../dml/target.js';
import { refuseClauses, sinkDestination, tableDestination, tableRows } from './destination.js';
import { prepareSinkInsert, type SinkAddress, sinkAddressOf, sinkRows } from './sink-target.js';
import { streamInsert } from './stream-insert.js';
import { TableWriter } from './table-writer.js';
import { checkUpsert } from './write-rules.js';

type Insert = Statement<'insert'>;

const command = 'INSERT';

/** For an INSERT that commits by itself: refuses an explicit transaction, and commits an implicit one. */
async function leaveTransaction(run: Run, what: string): Promise<void> {
  if (run.mode !== 'execute') return;
  if (run.session.transaction?.isExplicit)
    throw new LochanError('transaction_state', `An INSERT ${what} cannot be part of a transaction. COMMIT first.`);
  await beforeSchemaChange(run, command);
}

async function insertIntoSink(run: Run, statement: Insert, address: SinkAddress): Promise<Reply> {
  await leaveTransaction(run, 'into another database');
  const { writer, query } = await prepareSinkInsert(run, statement, address);
  const planned = await planQuery(run, query, { isWritten: true });
  if (run.mode !== 'execute') return { command };
  let rowCount = 0;
  async function* rows() {
    try {
      yield* sinkRows(run.session.connection, planned.sql, 'add', run.signal, (count) => {
        rowCount = count;
      });
    } catch (error) {
      throw statementError(run, error);
    }
  }
  await writer.write(rows());
  return { command, rowCount };
}

async function logRows(run: Run, statement: Insert, target: Target): Promise<Reply> {
  const planned = await planQuery(run, await tableRows(run, statement, target), { isWritten: true });
  if (run.mode !== 'execute') return { command };
  const writer = await TableWriter.open(run.session, {
    statement,
    user: undefined,
    isComplete: false,
    signal: run.signal ?? new AbortController().signal,
    notify: (message) => notifyNow(run, message),
  });
  try {
    const rowCount = await writer.add(target, `SELECT *, 0 FROM (${planned.sql})`);
    if (rowCount > 0) await writer.checkpoint(undefined, undefined);
    return { command, rowCount };
  } finally {
    await writer.close();
    run.openTables.forget(target.table.location.root);
  }
}

async function insertBatch(run: Run, statement: Insert): Promise<Reply> {
  const target = await findTarget(run, statement.target);
  if (target) checkUpsert(target);
  if (!target?.options.get('arctic.emit.mode').log) return insert(run, statement);
  refuseClauses(statement, 'An INSERT into the log');
  await leaveTransaction(run, 'into the log');
  if (!target.options.get('write.merge-schema')) return logRows(run, statement, target);
  return withMergedSchema(run, statement, target, (named, merged) => logRows(run, named, merged));
}

/** Sends an INSERT to a table's files, its log or another database, once or for as long as its stream runs. */
export async function routeInsert(run: Run, statement: Insert): Promise<Reply> {
  const address = sinkAddressOf(run, statement);
  try {
    return await (address ? insertIntoSink(run, statement, address) : insertBatch(run, statement));
  } catch (error) {
    if (!meetsStream(error)) throw error;
  }
  await leaveTransaction(run, 'from a stream');
  const shaping: Run = { ...run, streams: 'empty' };
  return streamInsert(
    shaping,
    await (address ? sinkDestination(shaping, statement, address) : tableDestination(shaping, statement)),
  );
}
