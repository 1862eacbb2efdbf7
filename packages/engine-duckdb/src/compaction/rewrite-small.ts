// A query costs some milliseconds however few rows it has. So the small buckets of a table with many partitions are
// merged by one query, sorted by bucket and key, and its result is cut into their files.
import {
  bucketId,
  groupBy,
  type PlannedFile,
  type RewriteResult,
  type RewriteTask,
  required,
  sectionsOf,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { keyTerms, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { mergeSections } from '../read/merge-on-read.js';
import { scanFiles } from '../read/scan-files.js';
import type { FileWriter } from '../write/file-writer.js';
import type { PartitionNumbers } from '../write/partition-numbers.js';
import { countByBucket, writeBucketed } from '../write/write-buckets.js';
import { keptRows, targetOf } from './rewrite.js';

const SMALL_ROWS = 32_768;
const SMALL_BYTES = 4 << 20;
/** The files of one batch are sorted in memory. */
const BATCH_BYTES = 32 << 20;

const bytesOf = ({ inputs }: RewriteTask) => sumOf(inputs, ({ file }) => file.fileSize);

/** Whether the task is too small to keep DuckDB's threads busy. */
export function isSmallTask(task: RewriteTask): boolean {
  return sumOf(task.inputs, ({ file }) => file.rowCount) <= SMALL_ROWS && bytesOf(task) <= SMALL_BYTES;
}

/** The groups of tasks that `rewriteTogether` can do at once. */
export function batchesOf(table: Table, tasks: readonly RewriteTask[]): RewriteTask[][] {
  if (!table.shape.isKeyed) return [];
  // The rows of two tasks in one bucket must not share a file, as a file that stays may lie between them.
  const alone = [...groupBy(tasks, bucketId).values()].flatMap((own) => (own.length === 1 ? own : []));
  const plain = alone.filter((task) => task.older.length === 0 && task.changelog === 'none' && !task.keepsInputs);
  const alike = groupBy(plain.filter(isSmallTask), (task) =>
    JSON.stringify([targetOf(task, 'data-file'), task.dropsRetractions, task.expiry !== undefined]),
  );
  return [...alike.values()]
    .flatMap((group) => {
      let bytes = 0;
      const batchOf = (task: RewriteTask) => {
        bytes += bytesOf(task);
        return Math.floor(bytes / BATCH_BYTES);
      };
      return [...groupBy(group, batchOf).values()];
    })
    .filter((batch) => takesFastPath('batched-rewrites', batch.length > 1));
}

export interface BatchRewrite {
  readonly table: Table;
  readonly workspace: Workspace;
  readonly writer: FileWriter;
  readonly partitions: PartitionNumbers;
}

/** Rewrites each task of a batch as one sorted run. */
export async function rewriteTogether(
  { table, workspace, writer, partitions }: BatchRewrite,
  batch: readonly RewriteTask[],
): Promise<RewriteResult> {
  const labels = {
    _part: ({ partition }: PlannedFile) => partitions.numberOf(partition),
    _bucket: ({ bucket }: PlannedFile) => bucket,
  };
  const sections = batch.flatMap(({ inputs }) => sectionsOf(table, inputs));
  const lone = sections.filter(({ length }) => length === 1).flat();
  const overlapping = sections.filter(({ length }) => length > 1);
  const parts = await Promise.all([
    ...(lone.length > 0 ? [scanFiles(table, lone, { labels })] : []),
    ...(overlapping.length > 0 ? [mergeSections(table, overlapping, { labels })] : []),
  ]);
  const first = required(batch[0]);
  const rows = keptRows(table, first, unionAll(parts));
  const merged = await workspace.createTempTable(
    `SELECT ${valueColumns(table)}, _seq, _kind, _part, _bucket FROM (${rows})`,
  );
  const [sql, context] = [`FROM ${merged.name}`, { workspace, writer, partitions, view: { table } }];
  const bucketed = { sql, buckets: await countByBucket(context, sql), order: keyTerms(table) };
  const added = await writeBucketed(context, bucketed, targetOf(first, 'data-file'));
  return { added, changelog: [], replaced: [] };
}
