// Runs PGlite, a real Postgres in WebAssembly with a file system of its own in memory, off the main thread.
import { parentPort, workerData } from 'node:worker_threads';
import { PGlite } from '@electric-sql/pglite';
import { cancelFlagsOf, sharedMemoryOptions } from './shared-memory.js';
import type { WorkerReply, WorkerRequest, WorkerStart, WorkerStarted } from './worker-messages.js';

const ERROR_RESPONSE = 'E'.charCodeAt(0);
const SYNC = Uint8Array.of('S'.charCodeAt(0), 0, 0, 0, 4);

const { image } = workerData as WorkerStart;
const postgres = await PGlite.create(
  image ? { ...(await sharedMemoryOptions()), loadDataDir: new Blob([image], { type: 'application/x-gzip' }) } : {},
);

function hasError(reply: Buffer): boolean {
  for (let at = 0; at + 5 <= reply.length; at += 1 + reply.readUInt32BE(at + 1)) {
    if (reply[at] === ERROR_RESPONSE) return true;
  }
  return false;
}

/** PGlite takes one message at a time, and its reply is overwritten by the next. */
async function exchange(messages: readonly Uint8Array[]): Promise<Uint8Array> {
  const replies: Buffer[] = [];
  for (const message of messages) {
    const reply = Buffer.from(await postgres.execProtocolRaw(message, { syncToFs: false }));
    replies.push(reply);
    if (!hasError(reply)) continue;
    await postgres.execProtocolRaw(SYNC, { syncToFs: false });
    break;
  }
  return Buffer.concat(replies);
}

async function save(): Promise<Uint8Array> {
  await postgres.exec('CHECKPOINT');
  return new Uint8Array(await (await postgres.dumpDataDir('gzip')).arrayBuffer());
}

parentPort?.on('message', async (request: WorkerRequest) => {
  const reply: WorkerReply = await (request.kind === 'save' ? save() : exchange(request.messages));
  parentPort?.postMessage(reply);
});
parentPort?.postMessage((image && cancelFlagsOf(postgres)) satisfies WorkerStarted);
