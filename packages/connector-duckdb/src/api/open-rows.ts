import { DuckDBMaterializedResult, type DuckDBResult, ResultReturnType } from '@duckdb/node-api';
import { LochanError, takesFastPath } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { columnName, preparedColumns, statementError, withPrepared } from '../planner/duckdb-calls.js';
import { trackedCall } from '../session/abandoned-calls.js';
import type { ResultColumn } from '../session/api.js';
import type { ExecuteOptions } from '../session/host-api.js';
import { interruptible } from '../session/interrupt.js';
import type { Reply, StreamingRows } from '../session/reply.js';
import { dropScratch, scratchName, scratchTableOf } from '../session/scratch-table.js';
import { type StatementContext, throwIfCancelled } from '../session/state.js';
import { ResultStream } from './result-stream.js';

export interface OpenRows {
  readonly columns: readonly ResultColumn[];
  readonly stream: ResultStream;
}

type Project = ExecuteOptions['project'];

function resultColumns(result: DuckDBResult): ResultColumn[] {
  return result.columnNames().map((name, index) => ({ name: columnName(name), type: result.columnType(index) }));
}

function projected(sql: string, columns: readonly ResultColumn[], project: NonNullable<Project>): string {
  const values = columns.map((column, index) => project(`c${index}`, column, index));
  if (values.every((value) => value === undefined)) return sql;
  const list = values.map((value, index) => `${value ?? `c${index}`} AS p${index}`).join(', ');
  return `SELECT ${list} FROM (${sql}) AS result(${columns.map((_, index) => `c${index}`).join(', ')})`;
}

/** Reruns a query whose stream failed, to get its error: DuckDB's driver ends such a stream silently. */
async function streamFailure({ session }: StatementContext, sql: string | undefined): Promise<never> {
  if (sql !== undefined) await session.connection.run(`SELECT max(hash(COLUMNS(*))) FROM (${sql})`);
  throw new LochanError('io_error', 'The query failed before all its rows were read. Run it again.');
}

function streamOf(
  context: StatementContext,
  result: DuckDBResult,
  sql: string | undefined,
  release: () => void,
): ResultStream {
  let isWanted = true;
  let rowsLeft = result instanceof DuckDBMaterializedResult ? result.rowCount : Number.POSITIVE_INFINITY;
  const fetch = async () => {
    if (rowsLeft <= 0) return undefined;
    const chunk = await trackedCall(context.session.connection, result.fetchChunk());
    rowsLeft -= chunk?.rowCount ?? 0;
    if (chunk && chunk.rowCount > 0) return chunk;
    if (!isWanted || result.returnType !== ResultReturnType.INVALID) return undefined;
    throwIfCancelled(context.signal);
    return streamFailure(context, sql);
  };
  return new ResultStream({
    fetch: () =>
      interruptible(context.session.connection, context.signal, fetch).catch(async (error) =>
        Promise.reject(await context.openTables.diagnoseExpiry(statementError(context, error))),
      ),
    release() {
      isWanted = false;
      release();
    },
  });
}

async function startQuery(
  context: StatementContext,
  query: string,
  project: Project,
  whole: boolean,
  release: () => void,
): Promise<OpenRows> {
  const { connection } = context.session;
  const described = project && (await withPrepared(context, query, preparedColumns));
  const sql = project && described ? projected(query, described, project) : query;
  const result = await (whole ? connection.run(sql) : connection.stream(sql));
  return {
    columns: described ?? resultColumns(result),
    stream: streamOf(context, result, whole ? undefined : sql, release),
  };
}

/** Rows that DuckDB has already computed go through a table, where they can be projected. */
async function storeResult(
  { session: { connection } }: StatementContext,
  result: DuckDBResult,
  table: string,
): Promise<string> {
  const columns = resultColumns(result);
  await connection.run(
    `CREATE TEMP TABLE ${table} (${columns.map(({ name, type }, index) => `${quoteName(`${index}:${name}`)} ${type}`).join(', ')})`,
  );
  const appender = await connection.createAppender(scratchTableOf(table), 'main', 'temp');
  for (const chunk of await result.fetchAllChunks()) appender.appendDataChunk(chunk);
  appender.closeSync();
  return `SELECT ${columns.map(({ name }, index) => `#${index + 1} AS ${quoteName(name)}`).join(', ')} FROM ${table}`;
}

function endlessRows(
  context: StatementContext,
  { sql, columns, next, close }: StreamingRows,
  project: Project,
): OpenRows {
  const query = project ? projected(sql, columns, project) : sql;
  let isWanted = true;
  const stream = new ResultStream({
    isEndless: true,
    fetch: () => next(query).catch((error) => (isWanted ? Promise.reject(statementError(context, error)) : undefined)),
    release() {
      isWanted = false;
      close().catch(() => undefined);
    },
  });
  return { columns, stream };
}

/** Opens the result stream of a reply, if it has rows. `release` is called once their files are no longer needed. */
export async function openRows(
  context: StatementContext,
  reply: Reply,
  project: Project,
  release: () => void,
): Promise<OpenRows | undefined> {
  const { result, endless } = reply;
  if (endless) {
    release();
    return endlessRows(context, endless, project);
  }
  if (result && !project)
    return { columns: resultColumns(result), stream: streamOf(context, result, undefined, release) };
  const scratch = result ? scratchName() : reply.scratch;
  try {
    const sql = result && scratch ? await storeResult(context, result, scratch) : reply.query?.sql;
    // The result of a write or a procedure stands even if the signal fires now.
    const signal = reply.command === 'SELECT' ? context.signal : undefined;
    // A streamed result takes five calls into DuckDB, and one that is computed whole takes two.
    const whole = scratch !== undefined || (reply.query?.hasFewRows === true && takesFastPath('whole-result'));
    const start = (query: string) => startQuery({ ...context, signal }, query, project, whole, release);
    return sql === undefined ? undefined : await interruptible(context.session.connection, signal, () => start(sql));
  } finally {
    if (scratch !== undefined) await dropScratch(context.session.connection, scratch);
  }
}
