// Three ways lead from rows that know their buckets to files. Many small buckets are sorted by one query and encoded in
// JavaScript. A few large ones are each sorted and written by a query of their own. Many large ones are sorted into a
// temporary table first, since scanning all rows once for each would cost more.
import { type FileEntry, type PartitionKey, type Table, takesFastPath } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { ascending, valueColumns } from '../merge-engines/row-columns.js';
import { type BucketRows, canEncode } from './file-writer.js';
import type { FileTarget } from './new-files.js';
import { variableBytesSql } from './stored-columns.js';
import type { WriteContext } from './write-context.js';

const FEW_BUCKETS = 16;
/** Up to these numbers of rows, a bucket is small: among few buckets, and among many. */
const SMALL_AMONG_FEW = 2048;
const SMALL_AMONG_MANY = 32_768;
/** JavaScript takes rows 2,048 at a time, which must fit its memory. */
const MAX_ENCODED_ROW_BYTES = 64 << 10;

export type BucketCount = Omit<BucketRows, 'sql'>;

export interface BucketedRows {
  /** Gives the engine's columns with _part and _bucket, and those that `order` names. */
  readonly sql: string;
  /** The buckets that may have rows. */
  readonly buckets: readonly BucketCount[];
  /** What orders the rows of a bucket. */
  readonly order: readonly string[];
  /** Whether `sql` gives them in that order. */
  readonly isOrdered?: boolean;
  /** Merges a query of whole buckets into the rows to store. */
  merge?(sql: string): string;
  /** With a key, the sequence number of every row. */
  readonly sequence?: bigint;
}

/** Counts the rows of each bucket in a query with _part and _bucket. */
export async function countByBucket({ workspace }: WriteContext, sql: string): Promise<BucketCount[]> {
  const counts = await workspace.rows(`SELECT _part, _bucket, count(*) FROM (${sql}) GROUP BY _part, _bucket`);
  return counts.map(([part, bucket, count]) => ({
    part: Number(part),
    bucket: Number(bucket),
    rowCount: Number(count),
  }));
}

/** Like `countByBucket` for staged rows in fixed buckets, without a query where they can only be in one. */
export async function countFixedBuckets(
  context: WriteContext,
  sql: string,
  written: readonly PartitionKey[],
  rowCount: number,
): Promise<BucketCount[]> {
  const [only, another] = written;
  if (only === undefined || another !== undefined || context.view.table.options.get('bucket') > 1)
    return countByBucket(context, sql);
  return [{ part: context.partitions.numberOf(only), bucket: 0, rowCount }];
}

function rowsIn({ sql, buckets }: BucketedRows, wanted: readonly BucketCount[]): string {
  if (wanted.length === buckets.length) return sql;
  const [only] = wanted;
  if (only && wanted.length === 1) return `FROM (${sql}) WHERE _part = ${only.part} AND _bucket = ${only.bucket}`;
  const ids = wanted.map(({ part, bucket }) => (BigInt(part) << 32n) + BigInt(bucket));
  return `FROM (${sql}) WHERE (CAST(_part AS BIGINT) << 32) + _bucket IN (SELECT unnest(CAST('[${ids}]' AS BIGINT[])))`;
}

/** Whether every row of the query is small enough for `writeSorted`. */
export async function hasEncodableRows(workspace: Workspace, table: Table, sql: string): Promise<boolean> {
  return (await workspace.count(`SELECT max(${variableBytesSql(table)}) FROM (${sql})`)) <= MAX_ENCODED_ROW_BYTES;
}

async function smallBuckets(context: WriteContext, rows: BucketedRows, target: FileTarget): Promise<BucketCount[]> {
  const { workspace, view } = context;
  if (!canEncode(view.table, target)) return [];
  const most = rows.buckets.length > FEW_BUCKETS ? SMALL_AMONG_MANY : SMALL_AMONG_FEW;
  const small = rows.buckets.filter(({ rowCount }) => takesFastPath('encoded-buckets', rowCount <= most));
  if (small.length === 0) return small;
  return (await hasEncodableRows(workspace, view.table, rowsIn(rows, small))) ? small : [];
}

/** Writes rows as the new files of their buckets. */
export async function writeBucketed(
  context: WriteContext,
  rows: BucketedRows,
  target: FileTarget,
): Promise<FileEntry[]> {
  const { workspace, writer, view } = context;
  const { sequence, merge = (sql) => sql } = rows;
  const numbered = (sql: string) =>
    sequence === undefined ? sql : `SELECT *, CAST(${sequence} AS BIGINT) AS _seq FROM (${sql})`;
  const columns = `${valueColumns(view.table)}${sequence === undefined ? '' : ', _kind'}`;
  const sorted = (wanted: readonly BucketCount[], first: readonly string[]) => {
    const isInOrder = rows.isOrdered && wanted.length === 1;
    const order = isInOrder ? '' : `ORDER BY ${ascending([...first, ...rows.order])}`;
    return numbered(
      `SELECT ${[columns, ...first].join(', ')} FROM (${merge(numbered(rowsIn(rows, wanted)))}) ${order}`,
    );
  };
  const byBucket = (wanted: readonly BucketCount[]) => sorted(wanted, ['_part', '_bucket']);

  const small = new Set(await smallBuckets(context, rows, target));
  const large = rows.buckets.filter((bucket) => !small.has(bucket));
  const encoded = small.size > 0 ? await writer.writeSorted(byBucket([...small]), target) : [];
  if (large.length === 0) return encoded;
  const copied = takesFastPath('few-buckets', large.length <= FEW_BUCKETS)
    ? await writer.writeBuckets(
        large.map((bucket) => ({ ...bucket, sql: sorted([bucket], []) })),
        target,
      )
    : await workspace.scoped(async (scope) =>
        writer.writeTempTable(await scope.createTempTable(byBucket(large)), target),
      );
  return [...encoded, ...copied];
}
