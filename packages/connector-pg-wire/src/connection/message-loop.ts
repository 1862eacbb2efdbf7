import { LochanError } from '@lochan/core';
import { hasCode } from '@lochan/core/internal';
import type { Activity, Backend } from '../client/backends.js';
import type { Client } from '../client/client.js';
import { millisOf } from '../client/settings.js';
import { readyForQuery, type TransactionStatus } from '../protocol/backend.js';
import type { Frame } from '../protocol/channel.js';
import { type FrontendMessage, isQueryMessage, readMessage } from '../protocol/frontend.js';
import { reportOf } from './error-report.js';
import { ExtendedQuery } from './extended-query.js';
import { simpleQuery } from './simple-query.js';
import { type StatementRecord, StatementRunner } from './statement-runner.js';

/** Receives what the server logs and counts. */
export interface Observer {
  statement(record: StatementRecord): void;
  /** Called with an internal error (XX000). */
  bug(error: unknown): void;
}

/** COPY data that was on its way when the COPY failed. */
const STRAY_COPY_TYPES = ['d', 'c', 'f'];
/** A long pipeline yields to the event loop this often, so that other clients are served. */
const YIELD_MILLIS = 10;

/** Handles the messages of one client, from its first ReadyForQuery until it leaves. */
export class MessageLoop implements Backend {
  readonly id: number;
  readonly user: string;
  readonly catalog: string;
  readonly start = Date.now();
  readonly address: Backend['address'];
  private readonly runner: StatementRunner;
  private readonly extended: ExtendedQuery;
  /** Ends the wait for the next message. */
  private readonly ending = new AbortController();
  private skipsToSync = false;
  private isReady = true;

  constructor(
    private readonly client: Client,
    private readonly observer: Observer,
  ) {
    ({ id: this.id, user: this.user, catalog: this.catalog } = client);
    this.address = client.channel.address;
    this.runner = new StatementRunner(client, observer.statement);
    this.extended = new ExtendedQuery(client, this.runner);
  }

  get applicationName(): string {
    return this.client.setting('application_name') ?? '';
  }

  get transactionStatus(): TransactionStatus {
    return this.client.session.transactionStatus;
  }

  get activity(): Activity | undefined {
    return this.runner.activity;
  }

  cancel(reason = new LochanError('cancelled', 'canceling statement due to user request')): void {
    this.runner.interrupt(reason);
  }

  end(reason: LochanError, now: boolean): void {
    this.ending.abort(reason);
    if (!now) return;
    this.runner.interrupt(reason);
    this.client.channel.abandon();
  }

  /** Returns when the client leaves. An error that it throws ends the connection. */
  async run(): Promise<void> {
    const { channel } = this.client;
    await this.ready();
    for (let yieldAt = 0; ; ) {
      const frame = await this.nextFrame();
      if (!frame || frame.type === 'X' || channel.closed.aborted) return;
      this.isReady = false;
      await this.handle(frame);
      if (channel.isFull) await channel.flush();
      if (performance.now() < yieldAt) continue;
      await new Promise(setImmediate);
      yieldAt = performance.now() + YIELD_MILLIS;
    }
  }

  private async nextFrame(): Promise<Frame | undefined> {
    const { client } = this;
    const { signal } = this.ending;
    if (this.isReady) signal.throwIfAborted();
    const isIdleInside = this.isReady && client.session.transactionStatus !== 'idle';
    const limit = isIdleInside ? millisOf(client.setting('idle_in_transaction_session_timeout') ?? '0') : 0;
    const tooIdle = () => new LochanError('idle_timeout', 'terminating connection due to idle-in-transaction timeout');
    const timer = limit > 0 ? setTimeout(() => this.ending.abort(tooIdle()), limit) : undefined;
    try {
      return await client.channel.readFrame(client.shared.messageBytes, signal);
    } finally {
      clearTimeout(timer);
    }
  }

  private async handle(frame: Frame): Promise<void> {
    if (frame.type === 'S') return this.finish();
    if (frame.type === 'H') return this.client.channel.flush();
    if (STRAY_COPY_TYPES.includes(frame.type)) return;
    if (!isQueryMessage(frame)) {
      throw new LochanError('protocol_violation', `There is no message of type ${frame.type.charCodeAt(0)}.`);
    }
    if (this.skipsToSync) return;
    let message: FrontendMessage | undefined;
    try {
      message = readMessage(frame);
      await this.dispatch(message);
    } catch (error) {
      this.fail(error, message?.kind === 'Query' ? message.sql : this.extended.script);
      this.skipsToSync = true;
      this.client.channel.send();
    }
    if (frame.type === 'Q') await this.finish();
  }

  private async dispatch(message: FrontendMessage): Promise<void> {
    const { extended } = this;
    switch (message.kind) {
      case 'Query':
        return simpleQuery(this.client, this.runner, message.sql);
      case 'Parse':
        return extended.Parse(message);
      case 'Bind':
        return extended.Bind(message);
      case 'Describe':
        return extended.Describe({ ...message, kind: 'Describe' });
      case 'Execute':
        return extended.Execute(message);
      case 'Close':
        return extended.Close({ ...message, kind: 'Close' });
    }
  }

  private fail(error: unknown, script: string): void {
    if (hasCode(error, 'shutting_down')) throw error;
    const told = reportOf(error, script);
    if (told.sqlState === 'XX000') this.observer.bug(error);
    this.client.session.failTransaction();
    this.client.report(told, script);
  }

  /** Ends the implicit transaction of a Query message or a pipeline. */
  private async finish(): Promise<void> {
    const { client } = this;
    this.skipsToSync = false;
    try {
      // The transaction of an abandoned statement has failed, and is rolled back when DuckDB lets go.
      if (client.abandoned)
        client.abandoned = client.abandoned.then(() => client.session.endImplicit()).catch(this.observer.bug);
      else client.notify(await client.session.endImplicit());
      await client.syncSearchPath();
    } catch (error) {
      this.fail(error, '');
    }
    if (client.session.transactionStatus === 'idle') client.portals.endTransaction();
    await this.ready();
  }

  private async ready(): Promise<void> {
    const { channel, session } = this.client;
    this.client.reportSettings();
    readyForQuery(channel.out, session.transactionStatus);
    this.isReady = true;
    await channel.flush();
    channel.out.shrink();
  }
}
