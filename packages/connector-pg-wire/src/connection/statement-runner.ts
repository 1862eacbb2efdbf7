import { setTimeout as sleep } from 'node:timers/promises';
import { LochanError } from '@lochan/core';
import type { StatementSource } from '@lochan/sql';
import type { Activity } from '../client/backends.js';
import type { Client } from '../client/client.js';
import type { Command } from '../client/command.js';
import { millisOf } from '../client/settings.js';
import { withoutSecrets } from '../client/without-secrets.js';
import { abortable } from '../protocol/abortable.js';
import { reportOf } from './error-report.js';

/** What the server reports of each statement, once it has ended. Parameter values are never included. */
export interface StatementRecord {
  readonly time: Date;
  /** The number that `pg_backend_pid()` gives the client. */
  readonly connection: number;
  readonly user: string;
  /** As the client sent it, but for the values of options that hold secrets. */
  readonly sql: string;
  readonly millis: number;
  /** The command tag, such as `INSERT 0 3`, if it succeeded. */
  readonly tag?: string;
  readonly error?: { readonly sqlState: string; readonly message: string };
}

/** How long DuckDB gets to stop a cancelled statement, before the client is answered without it. */
const ABANDON_MILLIS = 100;

/** Runs a client's work so that it can be cancelled, can time out, and is recorded. */
export class StatementRunner {
  /** The running statement, or the last one. */
  activity: Activity | undefined;
  private current: AbortController | undefined;

  constructor(
    private readonly client: Client,
    private readonly record: (record: StatementRecord) => void,
  ) {
    const { closed } = client.channel;
    closed.addEventListener('abort', () => this.interrupt(closed.reason));
  }

  /** Makes the work under way, if any, fail with `reason`. */
  interrupt(reason: unknown): void {
    this.current?.abort(reason);
  }

  checkTransaction({ effect }: Command): void {
    if (this.client.session.transactionStatus !== 'failed' || effect === 'ends') return;
    throw new LochanError(
      'transaction_failed',
      'current transaction is aborted, commands ignored until end of transaction block',
    );
  }

  /** Settles as `work` does, or fails soon after `signal` aborts if DuckDB is inside a call that it cannot leave. */
  private async answerOnTime<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
    const { client } = this;
    const ended = work.then(
      () => true,
      () => true,
    );
    let hasEnded = await abortable(ended, signal).catch(() => false);
    while (!hasEnded) {
      hasEnded = await Promise.race([ended, sleep(ABANDON_MILLIS, false)]);
      if (hasEnded || !client.session.abandonStatement()) continue;
      client.abandoned = ended;
      if (await client.session.replaceConnection(ended)) client.abandoned = undefined;
      throw signal.reason;
    }
    return work;
  }

  /** `work` gives the command tag to record, or undefined for Parse, Describe and the like, which are not logged. */
  async run(source: StatementSource | undefined, work: (signal: AbortSignal) => Promise<string | undefined>) {
    const { client } = this;
    const controller = new AbortController();
    const { signal } = controller;
    const timeout = millisOf(client.setting('statement_timeout') ?? '0');
    const timedOut = () =>
      controller.abort(new LochanError('cancelled', 'canceling statement due to statement timeout'));
    const timer = timeout > 0 ? setTimeout(timedOut, timeout) : undefined;
    const started = performance.now();
    const record = (result: Pick<StatementRecord, 'tag' | 'error'>): void => {
      if (!source) return;
      const [sql, millis] = [withoutSecrets(source), performance.now() - started];
      this.record({ time: new Date(), connection: client.id, user: client.user, sql, millis, ...result });
    };
    this.current = controller;
    const start = Date.now();
    const transactionStart =
      client.session.transactionStatus === 'idle' ? start : (this.activity?.transactionStart ?? start);
    const activity: Activity = { source, start, transactionStart };
    this.activity = activity;
    try {
      client.channel.closed.throwIfAborted();
      if (client.abandoned) await abortable(client.abandoned, signal);
      client.abandoned = undefined;
      const tag = await this.answerOnTime(work(signal), signal);
      if (tag !== undefined) record({ tag });
    } catch (thrown) {
      const isInterruption = signal.aborted && !(thrown instanceof LochanError && thrown.code === 'commit_unknown');
      const error: unknown = isInterruption ? signal.reason : thrown;
      const { sqlState, message } = reportOf(error);
      record({ error: { sqlState, message } });
      throw error;
    } finally {
      clearTimeout(timer);
      this.current = undefined;
      activity.end = Date.now();
    }
  }
}
