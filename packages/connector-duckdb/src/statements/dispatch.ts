import { LochanError } from '@lochan/core/internal';
import { is, render, type Statement, type StatementKind } from '@lochan/sql/internal';
import { nativeReply, runNative } from '../planner/native-statement.js';
import { bindParameters } from '../planner/parameters.js';
import { planQuery } from '../planner/plan-query.js';
import { isStreamInBatchError } from '../planner/stream-source.js';
import { refuseIfConfined } from '../session/confinement.js';
import { type Reply, textReply } from '../session/reply.js';
import type { StatementContext } from '../session/state.js';
import { call } from './call.js';
import { alter } from './ddl/alter-table.js';
import { alterTags } from './ddl/alter-tags.js';
import { createTable } from './ddl/create-table.js';
import { drop } from './ddl/drop.js';
import { createCatalog, createDatabase, use } from './ddl/namespaces.js';
import { createView } from './ddl/temporary.js';
import { copy } from './dml/copy.js';
import { mergeInto } from './dml/merge-into.js';
import { truncate } from './dml/truncate.js';
import { deleteRows, update } from './dml/update-delete.js';
import { reset, set, showSetting } from './settings.js';
import { analyze } from './show/analyze.js';
import { refresh } from './show/refresh.js';
import { showObjects } from './show/show-objects.js';
import { showTable } from './show/show-table.js';
import { timedPlanWithoutPaths } from './show/timed-plan.js';
import { routeInsert } from './streaming/route-insert.js';
import { streamQuery } from './streaming/stream-query.js';
import { begin, endTransaction, savepoint, setTransaction } from './transaction.js';

const WRITES: readonly StatementKind[] = ['insert', 'update', 'delete', 'merge'];
/** The statements whose handlers change nothing unless the context's mode is `execute`. */
const DESCRIBABLE: readonly StatementKind[] = [
  ...WRITES,
  'query',
  'explain',
  'call',
  'show-setting',
  'show-objects',
  'show-table',
];

async function query(context: StatementContext, statement: Statement<'query'>): Promise<Reply> {
  try {
    return { command: 'SELECT', query: await planQuery(context, statement.query, { isResult: true }) };
  } catch (error) {
    if (isStreamInBatchError(error)) return streamQuery(context, statement);
    throw error;
  }
}

async function duckdb(context: StatementContext, { command, source }: Statement<'duckdb'>): Promise<Reply> {
  const [, object] = source.tokens;
  if (command === 'CREATE' && is(object, 'INDEX', 'UNIQUE')) {
    throw new LochanError(
      'not_supported',
      'A lake table has no indexes. Files are skipped by its primary key, its partitions and their statistics.',
    );
  }
  const label =
    command === 'CREATE' || command === 'DROP' ? source.text.split(/\s+/, 2).join(' ').toUpperCase() : command;
  refuseIfConfined(context.session.options, label);
  const readsTables = command === 'COPY' ? is(object, '(') : is(object, 'VARIABLE');
  return readsTables
    ? runNative(context, command)
    : nativeReply(context, command, render(bindParameters(source.tokens, context.parameters)));
}

async function explain(context: StatementContext, { analyze: timed, statement }: Statement<'explain'>): Promise<Reply> {
  if (statement.kind !== 'query' && (timed || !WRITES.includes(statement.kind))) {
    throw new LochanError('not_supported', 'EXPLAIN takes a query or a write, and EXPLAIN ANALYZE only a query.');
  }
  const reply = (lines: string[]) =>
    textReply(
      'EXPLAIN',
      ['QUERY PLAN'],
      lines.map((line) => [line]),
    );
  await dispatch({ ...context, mode: context.mode === 'describe' ? 'describe' : 'explain' }, statement);
  const planned = context.planned.at('returning' in statement && statement.returning ? -2 : -1);
  if (context.mode === 'describe' || !planned) return reply([]);
  const scans = planned.scans.map(
    ({ table, filesRead, totalFiles }) =>
      `${table}: ${filesRead} of ${totalFiles} files read, ${totalFiles - filesRead} skipped`,
  );
  if (timed && context.session.options.confined)
    return reply([...scans, ...(await timedPlanWithoutPaths(context.session.connection, planned.sql))]);
  const reader = await context.session.connection.runAndReadAll(`EXPLAIN ${timed ? 'ANALYZE ' : ''}${planned.sql}`);
  // A timed plan starts with the text of our rewritten query.
  const plan = String(reader.getRows().at(-1)?.[1]).replace(`EXPLAIN ANALYZE ${planned.sql.replaceAll('\n', ' ')}`, '');
  return reply([...scans, ...plan.split('\n').filter(Boolean)]);
}

const HANDLERS: {
  readonly [Kind in StatementKind]: (context: StatementContext, statement: Statement<Kind>) => Promise<Reply>;
} = {
  query,
  explain,
  call,
  duckdb,
  copy,
  insert: routeInsert,
  update,
  delete: deleteRows,
  merge: mergeInto,
  truncate,
  'create-table': createTable,
  'create-view': createView,
  'create-database': createDatabase,
  'create-catalog': createCatalog,
  'alter-table': alter,
  'alter-tags': alterTags,
  refresh,
  drop,
  analyze,
  use,
  set,
  reset,
  'show-setting': showSetting,
  'show-objects': showObjects,
  'show-table': showTable,
  begin,
  'set-transaction': setTransaction,
  commit: endTransaction,
  rollback: endTransaction,
  savepoint,
};

/** Calls the statement's handler, which executes, describes or explains it according to the context's mode. */
export async function dispatch(context: StatementContext, written: Statement): Promise<Reply> {
  const statement = context.session.options.hooks?.statement?.(written) ?? written;
  if (context.mode !== 'execute' && !DESCRIBABLE.includes(statement.kind)) return { command: statement.kind };
  const handler = HANDLERS[statement.kind] as (context: StatementContext, statement: Statement) => Promise<Reply>;
  return handler({ ...context, statement }, statement);
}
