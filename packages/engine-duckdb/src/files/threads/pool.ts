// The process's worker threads. They start when tasks wait, end after some idle seconds, and keep the process alive only
// while they have a task.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LochanError, messageOf } from '@lochan/core/internal';
import { concurrencyLimit } from '../concurrency-limit.js';
import { errorOf, type Reply } from './replies.js';
import type { Task } from './tasks.js';

export const THREAD_COUNT = Math.min(availableParallelism(), 8);
const IDLE_MILLIS = 10_000;

interface Thread {
  readonly worker: Worker;
  /** A worker keeps the time zone of its start, and ORC's legacy timestamps depend on it. */
  readonly zone: string | undefined;
  idleTimer?: NodeJS.Timeout;
}

const inThreadSlot = concurrencyLimit(THREAD_COUNT);
const idle = new Set<Thread>();

function findEntry(): string | undefined {
  try {
    const built = dirname(createRequire(import.meta.url).resolve('@lochan/engine-duckdb/internal'));
    return [join(built, 'files', 'threads', 'worker.js')].find(existsSync);
  } catch {
    return undefined;
  }
}

let entry: { readonly path: string | undefined } | undefined;

/** False where a bundler has left the workers' entry behind. The calling thread must then do the work. */
export function hasWorkers(): boolean {
  entry ??= { path: findEntry() };
  return entry.path !== undefined;
}

function retire(thread: Thread): void {
  idle.delete(thread);
  clearTimeout(thread.idleTimer);
  void thread.worker.terminate();
}

function takeThread(): Thread {
  for (const thread of idle) if (thread.zone !== process.env.TZ) retire(thread);
  // The one that worked last has the most compiled code, and the others can then end.
  const thread = [...idle].at(-1);
  if (thread) {
    idle.delete(thread);
    clearTimeout(thread.idleTimer);
    thread.worker.ref();
    return thread;
  }
  const started: Thread = { worker: new Worker(entry?.path ?? '', { execArgv: [] }), zone: process.env.TZ };
  started.worker.on('error', () => retire(started));
  started.worker.on('exit', (code) => started.worker.emit('error', new Error(`it ended with code ${code}`)));
  return started;
}

async function ask(task: Task, moved: readonly ArrayBuffer[]): Promise<Reply> {
  const thread = takeThread();
  try {
    thread.worker.postMessage(task, [...moved]);
    const [reply] = await once(thread.worker, 'message');
    thread.worker.unref();
    thread.idleTimer = setTimeout(retire, IDLE_MILLIS, thread).unref();
    idle.add(thread);
    return reply;
  } catch (cause) {
    retire(thread);
    const code = (cause as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'out_of_memory' : 'internal';
    throw new LochanError(
      code,
      `The thread that was to ${task.kind} an ${task.format} file failed: ${messageOf(cause)}.`,
      { cause },
    );
  }
}

/** Does a task on a worker, if `hasWorkers()`. The `moved` memory goes to the worker, and is empty here afterwards. */
export async function runOnWorker(task: Task, moved: readonly ArrayBuffer[] = []): Promise<Uint8Array[]> {
  const reply = await inThreadSlot(() => ask(task, moved));
  if ('failure' in reply) throw errorOf(reply.failure);
  return reply.result;
}
