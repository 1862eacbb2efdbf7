import { type RewriteTask, sumOf, type Table } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { IS_ADDITION } from '../merge-engines/row-columns.js';
import type { BucketRows, FileWriter } from '../write/file-writer.js';
import type { FileTarget } from '../write/new-files.js';
import { unexpiredRows } from './unexpired-rows.js';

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

/** Where the files of a primary-key table's task go. */
export function targetOf({ outputLevel, inputs }: RewriteTask, kind: FileTarget['kind']): FileTarget {
  return { kind, level: outputLevel, byCompaction: true, totalBuckets: inputs[0]?.totalBuckets };
}

/** Of a primary-key table's merged rows, those that the task stores. */
export function keptRows(table: Table, { dropsRetractions, expiry }: RewriteTask, merged: string): string {
  return unexpiredRows(table, dropsRetractions ? `SELECT * FROM (${merged}) WHERE ${IS_ADDITION}` : merged, expiry);
}
