import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { LochanError } from '@lochan/core';
import { messageOf } from '@lochan/core/internal';
import { type Answer, query, readAnswer } from './client-messages.js';
import type { WorkerReply, WorkerRequest, WorkerStart, WorkerStarted } from './worker-messages.js';

/** A Postgres in a worker thread. It takes one request at a time. */
export class PostgresWorker {
  private readonly worker: Worker;
  private readonly stopping = new AbortController();
  private cancelFlags: WorkerStarted;

  constructor(image: WorkerStart['image']) {
    const workerData: WorkerStart = { image };
    const path = createRequire(import.meta.url).resolve('#catalog-worker');
    // The WebAssembly runtime writes to stdout and stderr, which must not reach the server's own.
    this.worker = new Worker(path, { workerData, execArgv: [], stdout: true, stderr: true });
    this.worker.stdout.resume();
    this.worker.stderr.resume();
    const fail = (cause: unknown) =>
      this.stopping.abort(
        new LochanError('io_error', `The catalog's Postgres stopped: ${messageOf(cause)}`, { cause }),
      );
    this.worker.on('error', fail).on('exit', (code) => fail(`exit code ${code}`));
  }

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  async started(): Promise<void> {
    this.cancelFlags = await this.reply<WorkerStarted>();
  }

  /** Makes the running query fail at its next check for interrupts, or with false, withdraws that request. */
  setCancelled(isCancelled: boolean): void {
    if (!this.cancelFlags) return;
    const { doingCommandRead, queryCancelPending, interruptPending } = this.cancelFlags;
    Atomics.store(doingCommandRead, 0, Number(!isCancelled));
    Atomics.store(queryCancelPending, 0, Number(isCancelled));
    Atomics.store(interruptPending, 0, Number(isCancelled));
  }

  private async reply<T>(): Promise<T> {
    const { signal } = this.stopping;
    try {
      const [reply] = await once(this.worker, 'message', { signal });
      return reply as T;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    }
  }

  private request(request: WorkerRequest): Promise<WorkerReply> {
    this.worker.postMessage(request);
    return this.reply();
  }

  async exchange(...messages: Uint8Array[]): Promise<Answer> {
    return readAnswer(await this.request({ kind: 'exchange', messages }));
  }

  /** Runs the statements as one transaction, unless they open their own. */
  run(statements: readonly string[]): Promise<Answer> {
    return this.exchange(query(statements.join(';\n')));
  }

  async save(): Promise<Uint8Array<ArrayBuffer>> {
    return new Uint8Array(await this.request({ kind: 'save' }));
  }

  /** A request under way fails with `reason`. */
  async stop(reason: unknown): Promise<void> {
    this.stopping.abort(reason);
    await this.worker.terminate();
  }
}
