import { LochanError } from '@lochan/core';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import type { BoundValue, Format } from '../protocol/frontend.js';
import { BACKENDS_SETTING, type BackendSignal, parseSignals, SIGNALS_QUERY } from './activity-ddl.js';
import { CLIENT_OID } from './base-image.js';
import { type Answer, bind, describeStatement, execute, parse, query, sync } from './client-messages.js';
import { roleOf } from './mirror-contents.js';
import type { PostgresWorker } from './postgres-worker.js';

/** All clients take turns on the one Postgres, so none may keep it for long. */
const QUERY_MILLIS = 60_000;
/** Postgres is stopped, and started again for the next query, if it ignores a cancel for this long. */
const CANCEL_MILLIS = 5000;
const CANCEL_REPEAT_MILLIS = 20;
const RESULT_BYTES = 128 << 20;
const FETCH_ROWS = 2000;
const STATEMENT = 'catalog_query';

/** Finds the lake tables in a parsed query: parsing locks every table named, and theirs are the only OIDs above ours. */
const LAKE_TABLES_NAMED = `SELECT relation::regclass::text FROM pg_catalog.pg_locks WHERE relation > ${CLIENT_OID}`;

export interface CatalogAnswer extends Answer {
  /** The calls of `pg_cancel_backend` and `pg_terminate_backend`. */
  readonly signals?: readonly BackendSignal[];
}

export interface CatalogQuery {
  readonly sql: string;
  readonly oids: readonly number[];
  readonly settings: Readonly<Record<string, string>>;
  /** Without it, the query is only described. */
  readonly binding?: { readonly values: readonly BoundValue[]; readonly formats: readonly Format[] };
}

async function fetchAll(postgres: PostgresWorker, rows: Answer['rows']): Promise<void> {
  for (let bytes = 0, more = true; more; ) {
    const page = await postgres.exchange(execute(FETCH_ROWS));
    rows.push(...page.rows);
    for (const row of page.rows) for (const value of row) bytes += 64 + (value?.length ?? 0);
    if (bytes > RESULT_BYTES) {
      throw new LochanError('limit_exceeded', `A catalog query may return at most ${RESULT_BYTES >> 20} MiB.`);
    }
    more = page.suspended;
  }
}

async function runAsClient(postgres: PostgresWorker, user: string, request: CatalogQuery): Promise<CatalogAnswer> {
  const settings = Object.entries(request.settings).map(
    ([name, value]) => `SELECT pg_lochan.set_config(${quoteText(name)}, ${quoteText(value)}, true) IS NULL`,
  );
  await postgres.run(['BEGIN READ ONLY', ...settings, `SET LOCAL SESSION AUTHORIZATION ${quoteName(roleOf(user))}`]);
  const answer = await postgres.exchange(parse(STATEMENT, request.sql, request.oids), describeStatement(STATEMENT));
  const [named] = (await postgres.exchange(sync(), query(LAKE_TABLES_NAMED))).rows;
  if (named) {
    throw new LochanError(
      'not_supported',
      `A query cannot use both the Postgres catalog and the table ${named[0]}. Ask for each in a query of its own.`,
    );
  }
  if (!request.binding) return answer;
  await postgres.exchange(bind(STATEMENT, request.binding.values, request.binding.formats));
  await fetchAll(postgres, answer.rows);
  if (!(BACKENDS_SETTING in request.settings)) return answer;
  const [recorded] = (await postgres.exchange(sync(), query(SIGNALS_QUERY))).rows;
  return { ...answer, signals: parseSignals(recorded?.[0]?.toString() ?? '') };
}

/** Readies Postgres for the next client, or stops it if that fails. */
async function resetSession(postgres: PostgresWorker): Promise<void> {
  if (postgres.isStopped) return;
  postgres.setCancelled(false);
  const timer = setTimeout(() => postgres.stop(undefined), QUERY_MILLIS);
  await postgres.exchange(sync(), query('ROLLBACK'), query('DEALLOCATE ALL')).catch((error) => postgres.stop(error));
  clearTimeout(timer);
}

/** Runs a client's query in a read-only transaction, with its role's rights, until it ends, times out or `signal` aborts. */
export async function runQuery(
  postgres: PostgresWorker,
  user: string,
  request: CatalogQuery,
  signal: AbortSignal,
): Promise<CatalogAnswer> {
  signal.throwIfAborted();
  let reason: unknown;
  const timers: NodeJS.Timeout[] = [];
  const cancel = (why: unknown): void => {
    reason ??= why;
    postgres.setCancelled(true);
    // Postgres drops a cancel that arrives between two messages.
    timers.push(setInterval(() => postgres.setCancelled(true), CANCEL_REPEAT_MILLIS));
    timers.push(setTimeout(() => postgres.stop(reason), CANCEL_MILLIS));
  };
  const tooLong = () => new LochanError('cancelled', `A catalog query may run for ${QUERY_MILLIS / 1000} seconds.`);
  timers.push(setTimeout(() => cancel(tooLong()), QUERY_MILLIS));
  const onAbort = () => cancel(signal.reason);
  signal.addEventListener('abort', onAbort);
  try {
    return await runAsClient(postgres, user, request);
  } catch (error) {
    throw reason ?? error;
  } finally {
    for (const timer of timers) clearTimeout(timer);
    signal.removeEventListener('abort', onAbort);
    await resetSession(postgres);
  }
}
