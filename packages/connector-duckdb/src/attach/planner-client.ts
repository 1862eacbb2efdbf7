// Synchronous planning for attach(). When DuckDB binds `FROM lake.sales.orders`, the view calls a scalar function that
// must return the table's SQL at once, although planning reads manifests asynchronously. So the request travels:
//   main thread (askAndBlock) -> worker thread (planner-relay.ts) -> child process (planner-process.ts)
// The main thread sleeps in Atomics.wait until the relay posts the reply and wakes it. The relay is needed because a
// blocked thread cannot receive a child's messages; the process, because waiting queries can fill Node's thread pool.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { type ErrorCode, LochanError } from '@lochan/core/internal';
import type { Numbered, PlannerAnswers, PlannerReply, PlannerRequest } from './messages.js';

function builtEntry(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('@lochan/connector-duckdb')), 'attach', `${name}.js`);
}

function unwrap<T>(reply: PlannerReply): T {
  if ('error' in reply) throw new LochanError(reply.error.code as ErrorCode, reply.error.message);
  return reply.answer as T;
}

/** Sends requests to the planner's process, asynchronously or blocking. While idle it lets the program exit. */
export class PlannerClient {
  readonly #channel = new MessageChannel();
  /** Counts the replies, so that a blocked thread can wait for the next. */
  readonly #signal = new Int32Array(new SharedArrayBuffer(4));
  readonly #waiting = new Map<number, (reply: PlannerReply) => void>();
  #nextId = 0;
  #ended: string | undefined;

  constructor() {
    const { port1, port2 } = this.#channel;
    const workerData = { port: port2, signal: this.#signal, entry: builtEntry('planner-process') };
    const relay = new Worker(builtEntry('planner-relay'), { workerData, transferList: [port2], execArgv: [] });
    relay.on('error', (error) => this.close(`The planner could not run: ${error.message}`));
    relay.unref();
    port1.on('message', (reply) => this.#settle(reply));
    port1.unref();
  }

  async ask<R extends PlannerRequest>(request: R): Promise<PlannerAnswers[R['kind']]> {
    return unwrap(await new Promise<PlannerReply>((resolve) => this.#send(request, resolve)));
  }

  askAndBlock<R extends PlannerRequest>(request: R): PlannerAnswers[R['kind']] {
    let reply: PlannerReply | undefined;
    this.#send(request, (received) => {
      reply = received;
    });
    while (reply === undefined) {
      const seen = Atomics.load(this.#signal, 0);
      const received = receiveMessageOnPort(this.#channel.port1);
      if (received) this.#settle(received.message);
      else Atomics.wait(this.#signal, 0, seen);
    }
    return unwrap(reply);
  }

  close(reason: string): void {
    this.#ended ??= reason;
    for (const id of this.#waiting.keys())
      this.#settle({ id, body: { error: { code: 'wrong_state', message: reason } } });
    this.#channel.port1.close();
  }

  #send(body: PlannerRequest, onReply: (reply: PlannerReply) => void): void {
    if (this.#ended) throw new LochanError('wrong_state', this.#ended);
    this.#waiting.set(this.#nextId, onReply);
    this.#channel.port1.ref();
    this.#channel.port1.postMessage({ id: this.#nextId++, body });
  }

  #settle({ id, body }: Numbered<PlannerReply>): void {
    this.#waiting.get(id)?.(body);
    this.#waiting.delete(id);
    if (this.#waiting.size === 0) this.#channel.port1.unref();
  }
}
