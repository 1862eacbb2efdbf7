import { LochanError } from '@lochan/core';
import { is, type StatementSource } from '@lochan/sql/internal';
import type { Client } from '../client/client.js';
import type { Command } from '../client/command.js';
import { millisOf } from '../client/settings.js';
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

const SECRET_KEY = /password|secret|token|credential|access.?key/i;

function withoutSecrets({ script, text, tokens }: StatementSource): string {
  if (!SECRET_KEY.test(text)) return text;
  const start = tokens[0]?.offset ?? 0;
  let [shown, from] = ['', start];
  for (const [at, token] of tokens.entries()) {
    const key = tokens[is(tokens[at - 1], '=', 'TO') ? at - 2 : at - 1];
    if (token.kind !== 'string' || !(SECRET_KEY.test(key?.value ?? '') || /password=/i.test(token.value))) continue;
    shown += `${script.slice(from, token.offset)}'***'`;
    from = token.offset + token.text.length;
  }
  return shown + script.slice(from, start + text.length);
}

/** Runs a client's work so that it can be cancelled, can time out, and is recorded. */
export class StatementRunner {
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
    try {
      client.channel.closed.throwIfAborted();
      const tag = await work(signal);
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
    }
  }
}
