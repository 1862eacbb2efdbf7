import { LochanError } from '@lochan/core';
import { abortable } from '../protocol/abortable.js';
import { startEmpty, startFrom } from './base-image.js';
import { type LakeView, MirrorContents } from './mirror-contents.js';
import { TableOids } from './object-ids.js';
import type { PostgresWorker } from './postgres-worker.js';
import { type CatalogAnswer, type CatalogQuery, runQuery } from './run-query.js';

const IDLE_MILLIS = 120_000;
const REQUEST_BYTES = 1 << 20;

/**
 * Answers queries on `pg_catalog` and `information_schema` from a real Postgres that holds an empty table for each of
 * the lake's. It starts on first need. When idle it is saved, so that OIDs last, and stopped.
 */
export class CatalogMirror {
  readonly tableOids = new TableOids();
  private postgres: PostgresWorker | undefined;
  private contents = new MirrorContents(this.tableOids);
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
    this.contents = this.saved?.contents.copy() ?? new MirrorContents(this.tableOids);
    this.postgres = await (this.saved ? startFrom(this.saved.image) : startEmpty(this.onError));
    await this.postgres.run([
      'SET client_min_messages = error',
      'SET log_min_messages = panic',
      'SET enable_seqscan = on',
    ]);
    return this.postgres;
  }

  async ask(view: LakeView, request: CatalogQuery, signal: AbortSignal): Promise<CatalogAnswer> {
    const size = request.binding?.values.reduce((sum, { bytes }) => sum + (bytes?.length ?? 0), 0) ?? 0;
    if (size + request.sql.length > REQUEST_BYTES) {
      throw new LochanError('limit_exceeded', `A catalog query may have at most ${REQUEST_BYTES} bytes.`);
    }
    const answer = this.enqueue(async () => {
      signal.throwIfAborted();
      clearTimeout(this.idle);
      try {
        const postgres = await this.started();
        await this.contents.update(postgres, view, this.onError);
        return await runQuery(postgres, view.user, request, signal);
      } finally {
        this.idle = setTimeout(
          () => this.enqueue(() => this.saveAndStop()).catch(this.onError),
          this.idleMillis,
        ).unref();
      }
    });
    // A query that waits for its turn, or for Postgres to start, is cancelled at once too.
    return abortable(answer, signal);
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
