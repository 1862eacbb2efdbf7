import { type RewriteTask, sumOf, type Table } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import type { BucketRows, FileWriter } from '../write/file-writer.js';

/** One task of a compaction. The writer knows the task's partition as number 0. */
export interface Rewrite {
  readonly table: Table;
  readonly task: RewriteTask;
  readonly workspace: Workspace;
  readonly writer: FileWriter;
}

/** Wraps a query as the rows of the compaction task's bucket, for `FileWriter.writeBuckets`. */
export function rowsOfTask({ bucket, inputs }: RewriteTask, sql: string): BucketRows {
  return { part: 0, bucket, sql, rowCount: sumOf(inputs, ({ file }) => file.rowCount) };
}
