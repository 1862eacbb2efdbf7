// Four ways lead from rows that know their buckets to files. Small buckets are sorted by one query and encoded in
// JavaScript. Many of middling size are sorted and written by one COPY. A few large ones are each sorted and written by
// a query of their own. Many large ones are sorted into a temporary table first, since scanning all rows once for each
// would cost more.
import { bucketId, type FileEntry, type PartitionKey, sumOf, type Table, takesFastPath } from '@lochan/core/internal';

import { ascending, valueColumns } from '../merge-engines/row-columns.js';
import { canEncode, canSplit } from './file-formats.js';
import type { BucketRows } from './file-writer.js';
import type { FileTarget } from './new-files.js';
import { BUCKET_NUMBER } from './split-copy.js';
import { variableBytesSql } from './stored-columns.js';
import type { WriteContext } from './write-context.js';

const FEW_BUCKETS = 16;
/** Up to these numbers of rows, a bucket is small: among few buckets, and among many. */
const SMALL_AMONG_FEW = 2048;
const SMALL_AMONG_MANY = 32_768;
/** With more rows to a bucket on average, DuckDB's faster encoding pays: in one COPY, and in a COPY for each. */
const MIN_MEAN_SPLIT_ROWS = 1000;
const MAX_MEAN_ENCODED_ROWS = 4000;
/** JavaScript takes rows 2,048 at a time, which must fit its memory. */
const MAX_ENCODED_ROW_BYTES = 64 << 10;

export type BucketCount = Omit<BucketRows, 'sql'>;

type BucketContext = Pick<WriteContext, 'workspace' | 'writer' | 'partitions'> & { readonly view: { table: Table } };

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
  /** The sequence number of every row. Without it, the rows of a primary-key table must have their own _seq. */
  readonly sequence?: bigint;
}

/** Counts the rows of each bucket in a query with _part and _bucket. */
export async function countByBucket({ workspace }: BucketContext, sql: string): Promise<BucketCount[]> {
  const counts = await workspace.rows(`SELECT _part, _bucket, count(*) FROM (${sql}) GROUP BY _part, _bucket`);
  return counts.map(([part, bucket, count]) => ({
    part: Number(part),
    bucket: Number(bucket),
    rowCount: Number(count),
  }));
}

/** Like `countByBucket` for staged rows in fixed buckets, without a query where they can only be in one. */
export async function countFixedBuckets(
  context: BucketContext,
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
  return `FROM (${sql}) WHERE ${BUCKET_NUMBER} IN (SELECT unnest(CAST('[${ids}]' AS BIGINT[])))`;
}

function meanRows(buckets: readonly BucketCount[]): number {
  return sumOf(buckets, ({ rowCount }) => rowCount) / buckets.length;
}

async function shouldEncode(
  { workspace, view: { table } }: BucketContext,
  rows: BucketedRows,
  small: readonly BucketCount[],
  target: FileTarget,
): Promise<boolean> {
  if (small.length === 0 || !canEncode(table, target)) return false;
  // What one COPY has left out is encoded too, rather than scan all the rows once for each such bucket.
  const pays = meanRows(small) <= MAX_MEAN_ENCODED_ROWS || small.length * 4 < rows.buckets.length;
  if (!takesFastPath('encoded-buckets', pays)) return false;
  const widest = await workspace.count(`SELECT max(${variableBytesSql(table)}) FROM (${rowsIn(rows, small)})`);
  return widest <= MAX_ENCODED_ROW_BYTES;
}

/** Writes rows as the new files of their buckets. */
export async function writeBucketed(
  context: BucketContext,
  rows: BucketedRows,
  target: FileTarget,
): Promise<FileEntry[]> {
  const { workspace, writer, view, partitions } = context;
  const { sequence, merge = (sql) => sql } = rows;
  const numbered = (sql: string) =>
    sequence === undefined ? sql : `SELECT *, CAST(${sequence} AS BIGINT) AS _seq FROM (${sql})`;
  const versions = view.table.shape.isKeyed ? ['_kind', ...(sequence === undefined ? ['_seq'] : [])] : [];
  const columns = [valueColumns(view.table), ...versions].join(', ');
  const sorted = (wanted: readonly BucketCount[], first: readonly string[]) => {
    const isInOrder = rows.isOrdered && wanted.length === 1;
    const order = isInOrder ? '' : `ORDER BY ${ascending([...first, ...rows.order])}`;
    return numbered(
      `SELECT ${[columns, ...first].join(', ')} FROM (${merge(numbered(rowsIn(rows, wanted)))}) ${order}`,
    );
  };
  const byBucket = (wanted: readonly BucketCount[]) => sorted(wanted, ['_part', '_bucket']);

  const most = rows.buckets.length > FEW_BUCKETS ? SMALL_AMONG_MANY : SMALL_AMONG_FEW;
  const left = new Set(rows.buckets);
  const smallLeft = () => [...left].filter(({ rowCount }) => rowCount <= most);
  const files: FileEntry[][] = [];

  const middling = smallLeft();
  const splitPays = middling.length > FEW_BUCKETS && meanRows(middling) >= MIN_MEAN_SPLIT_ROWS;
  if (middling.length > 0 && canSplit(view.table, target) && takesFastPath('split-copy', splitPays)) {
    files.push(await writer.writeSplit(byBucket(middling), target));
    const written = new Set(files.flat().map(bucketId));
    for (const own of middling)
      if (written.has(bucketId({ partition: partitions.keyOf(own.part), bucket: own.bucket }))) left.delete(own);
  }
  const small = smallLeft();
  if (await shouldEncode(context, rows, small, target)) {
    files.push(await writer.writeSorted(byBucket(small), target));
    for (const own of small) left.delete(own);
  }
  const large = [...left];
  if (large.length === 0) return files.flat();
  const copied = takesFastPath('few-buckets', large.length <= FEW_BUCKETS)
    ? await writer.writeBuckets(
        large.map((bucket) => ({ ...bucket, sql: sorted([bucket], []) })),
        target,
      )
    : await workspace.scoped(async (scope) =>
        writer.writeTempTable(await scope.createTempTable(byBucket(large)), target),
      );
  return [...files.flat(), ...copied];
}
