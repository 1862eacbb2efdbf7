import { type RewriteResult, required } from '@lochan/core/internal';
import { scanFiles } from '../read/scan-files.js';
import { clusteredRows } from '../write/clustering.js';
import { assignSequenceNumbers } from '../write/write-context.js';
import { type Rewrite, rowsOfTask } from './rewrite.js';

/** Rewrites files of a table without a key as full files, without their deleted rows. */
export async function rewriteAppend({ table, task, writer }: Rewrite): Promise<RewriteResult> {
  const first = required(task.inputs[0]);
  const rows = await scanFiles(table, task.inputs, { ordered: true });
  const sorted = task.clustering ? clusteredRows(table, task.clustering, rows) : rows;
  const files = await writer.writeBuckets([rowsOfTask(task, sorted)], {
    kind: 'data-file',
    level: 0,
    byCompaction: true,
    totalBuckets: first.totalBuckets,
  });
  return { added: assignSequenceNumbers(files, () => first.file.minSequence), changelog: [], replaced: [] };
}
