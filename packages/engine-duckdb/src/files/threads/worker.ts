// The entry of a worker thread. It is sent one task at a time.
import { parentPort } from 'node:worker_threads';
import { failureOf, type Reply } from './replies.js';
import { runTask, type Task } from './tasks.js';

const send = (reply: Reply, moved: ArrayBuffer[] = []) => parentPort?.postMessage(reply, moved);

parentPort?.on('message', (task: Task) =>
  runTask(task).then(
    (result) =>
      send(
        { result },
        result.map(({ buffer }) => buffer),
      ),
    (error) => send({ failure: failureOf(error) }),
  ),
);
