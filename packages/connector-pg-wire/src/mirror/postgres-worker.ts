import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { LochanError } from '@lochan/core';
import { messageOf } from '@lochan/core/internal';
import { type Answer, query, readAnswer } from './client-messages.js';
import type { WorkerReply, WorkerRequest, WorkerStart } from './worker-messages.js';

/** A Postgres in a worker thread. It takes one request at a time, and only stopping it ends a running query. */
export class PostgresWorker {
  private readonly worker: Worker;
  private readonly stopping = new AbortController();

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

  /** The next reply. The first says that Postgres has started. */
  async reply(): Promise<WorkerReply> {
    const { signal } = this.stopping;
    try {
      const [reply] = await once(this.worker, 'message', { signal });
      return reply as WorkerReply;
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
