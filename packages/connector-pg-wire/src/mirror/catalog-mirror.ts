import { LochanError } from '@lochan/core';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import type { BoundValue, Format } from '../protocol/frontend.js';
import { CLIENT_OID, startEmpty, startFrom } from './base-image.js';
import { type Answer, bind, describeStatement, execute, parse, query, sync } from './client-messages.js';
import { type LakeView, MirrorContents, roleOf } from './mirror-contents.js';
import type { PostgresWorker } from './postgres-worker.js';

const IDLE_MILLIS = 120_000;
/** All clients take turns on the one Postgres, so none may keep it for long. */
const QUERY_MILLIS = 60_000;
const REQUEST_BYTES = 1 << 20;
const RESULT_BYTES = 128 << 20;
const FETCH_ROWS = 2000;
const STATEMENT = 'catalog_query';

/** Finds the lake tables in a parsed query: parsing locks every table named, and theirs are the only OIDs above ours. */
const LAKE_TABLES_NAMED = `SELECT relation::regclass::text FROM pg_catalog.pg_locks WHERE relation > ${CLIENT_OID}`;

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

async function runAsClient(postgres: PostgresWorker, user: string, request: CatalogQuery): Promise<Answer> {
  const settings = Object.entries(request.settings).map(
    ([name, value]) => `SELECT pg_lochan.set_config(${quoteText(name)}, ${quoteText(value)}, true)`,
  );
  try {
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
    return answer;
  } finally {
    if (!postgres.isStopped) await postgres.exchange(sync(), query('ROLLBACK'), query('DEALLOCATE ALL'));
  }
}

/**
 * Answers queries on `pg_catalog` and `information_schema` from a real Postgres that holds an empty table for each of
 * the lake's. It starts on first need. When idle it is saved, so that OIDs last, and stopped.
 */
export class CatalogMirror {
  private postgres: PostgresWorker | undefined;
  private contents = new MirrorContents();
  private saved: { image: Uint8Array<ArrayBuffer>; contents: MirrorContents } | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly idleMillis = IDLE_MILLIS,
  ) {}

  get isRunning(): boolean {
    return this.postgres?.isStopped === false;
  }

  private enqueue<T>(action: () => Promise<T>): Promise<T> {
    const result = this.queue.then(action);
    this.queue = result.catch(() => {});
    return result;
  }

  private async started(): Promise<PostgresWorker> {
    if (this.postgres && this.isRunning) return this.postgres;
    this.contents = this.saved?.contents.copy() ?? new MirrorContents();
    this.postgres = await (this.saved ? startFrom(this.saved.image) : startEmpty(this.onError));
    await this.postgres.run([
      'SET client_min_messages = error',
      'SET log_min_messages = panic',
      'SET enable_seqscan = on',
    ]);
    return this.postgres;
  }

  async ask(view: LakeView, request: CatalogQuery, signal: AbortSignal): Promise<Answer> {
    const size = request.binding?.values.reduce((sum, { bytes }) => sum + (bytes?.length ?? 0), 0) ?? 0;
    if (size + request.sql.length > REQUEST_BYTES) {
      throw new LochanError('limit_exceeded', `A catalog query may have at most ${REQUEST_BYTES} bytes.`);
    }
    return this.enqueue(async () => {
      clearTimeout(this.idle);
      signal.throwIfAborted();
      try {
        const postgres = await this.started();
        await this.contents.update(postgres, view, this.onError);
        return await this.interruptibly(postgres, signal, () => runAsClient(postgres, view.user, request));
      } finally {
        this.idle = setTimeout(
          () => this.enqueue(() => this.saveAndStop()).catch(this.onError),
          this.idleMillis,
        ).unref();
      }
    });
  }

  private async interruptibly<T>(postgres: PostgresWorker, signal: AbortSignal, action: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    const tooLong = () => new LochanError('cancelled', `A catalog query may run for ${QUERY_MILLIS / 1000} seconds.`);
    let timer = setTimeout(() => postgres.stop(tooLong()), QUERY_MILLIS);
    // A restart is slow, so a cancelled query first gets a moment to finish.
    const cancel = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => postgres.stop(signal.reason), 500);
    };
    signal.addEventListener('abort', cancel);
    try {
      return await action();
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', cancel);
    }
  }

  private async saveAndStop(): Promise<void> {
    if (!this.postgres || !this.isRunning) return;
    await this.contents.prepareToSave(this.postgres);
    this.saved = { image: await this.postgres.save(), contents: this.contents.copy() };
    await this.postgres.stop(undefined);
  }

  close(): Promise<void> {
    return this.enqueue(async () => {
      clearTimeout(this.idle);
      await this.postgres?.stop(undefined);
    });
  }
}
