import { availableParallelism } from 'node:os';
import { allFinished, mapConcurrently, type RewriteResult, type RewriteTask, type Table } from '@lochan/core/internal';
import type { WithWorkspace } from '../connection/workspace.js';
import { FileWriter } from '../write/file-writer.js';
import { PartitionNumbers } from '../write/partition-numbers.js';
import { rewriteAppend } from './rewrite-append.js';
import { rewriteKeyed } from './rewrite-keyed.js';
import { type BatchRewrite, batchesOf, isSmallTask, rewriteTogether } from './rewrite-small.js';

/** Each query that is under way takes one of Node's four worker threads, and file I/O needs them too. */
const SMALL_TASKS_AT_ONCE = Math.min(3, availableParallelism() + 1);
/** One batch is merged while the files of another are written. */
const BATCHES_AT_ONCE = 2;

/** Does the tasks of a compaction: small ones together or side by side, and large ones in turn. A failure leaves no file. */
export async function rewriteAll(
  withWorkspace: WithWorkspace,
  table: Table,
  tasks: readonly RewriteTask[],
): Promise<RewriteResult[]> {
  const writers: FileWriter[] = [];
  const withWriter = <T>(action: (rewrite: BatchRewrite) => Promise<T>) =>
    withWorkspace((workspace) => {
      const partitions = new PartitionNumbers(table);
      const writer = new FileWriter(workspace, table, partitions);
      writers.push(writer);
      return action({ table, workspace, writer, partitions });
    });
  const rewriteOne = (task: RewriteTask) =>
    withWriter(({ workspace, writer, partitions }) => {
      partitions.numberOf(task.partition);
      return (table.shape.isKeyed ? rewriteKeyed : rewriteAppend)({ table, task, workspace, writer });
    });
  try {
    const batches = batchesOf(table, tasks);
    const rewriteBatch = (batch: RewriteTask[]) => withWriter((rewrite) => rewriteTogether(rewrite, batch));
    const together = await mapConcurrently(batches, rewriteBatch, BATCHES_AT_ONCE);
    const done = new Set(batches.flat());
    const left = tasks.filter((task) => !done.has(task));
    const [small, large] = [left.filter(isSmallTask), left.filter((task) => !isSmallTask(task))];
    return [
      ...together,
      ...(await mapConcurrently(small, rewriteOne, SMALL_TASKS_AT_ONCE)),
      ...(await mapConcurrently(large, rewriteOne, 1)),
    ];
  } catch (error) {
    await allFinished(writers.map((writer) => writer.discard()));
    throw error;
  }
}
