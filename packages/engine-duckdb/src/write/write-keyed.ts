import {
  type FileChanges,
  type FileEntry,
  liveFiles,
  type PartitionKey,
  required,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';

import { applyMergeEngine } from '../merge-engines/merge-rows.js';
import { ascending, keyTerms, valueColumns } from '../merge-engines/row-columns.js';
import { routeAcrossPartitions } from './cross-partition.js';
import { type BucketSql, withDynamicBuckets } from './dynamic-buckets.js';
import type { BucketRows } from './file-writer.js';
import { type LayeredRows, layersOf } from './layers.js';
import { mayRepeatKeys, type StagedRows } from './repeated-keys.js';
import {
  existingFilesIn,
  fixedBucketSql,
  NEW_DATA,
  nextSequence,
  partitionsIn,
  type WriteContext,
} from './write-context.js';

/** Up to this many buckets, scanning the staged rows once for each costs less than holding a sorted copy. */
const FEW_BUCKETS = 8;

/** Sorts the rows of many buckets for the files of a primary-key table. */
function byBucketAndKey(table: Table, sql: string, thenBy: readonly string[] = []): string {
  const order = ascending(['_part', '_bucket', ...keyTerms(table), ...thenBy]);
  return `SELECT ${valueColumns(table)}, _seq, _kind, _part, _bucket FROM (${sql}) ORDER BY ${order}`;
}

interface RoutedRows extends LayeredRows {
  readonly isOneRow?: boolean;
  /** The buckets that have rows, if they are few. */
  readonly fewBuckets?: readonly Omit<BucketRows, 'sql'>[];
}

async function writeRouted(
  { workspace, writer, view: { table } }: WriteContext,
  rows: RoutedRows,
  firstSequence: bigint,
): Promise<Partial<FileChanges>> {
  // A file has one row for each key, so all its rows can share one sequence number.
  const numbered = (sql: string, layer: number) =>
    `SELECT *, CAST(${firstSequence + BigInt(layer)} AS BIGINT) AS _seq FROM (${sql})`;
  const merged = (sql: string) =>
    rows.mayRepeat ? applyMergeEngine(table, { sql, within: ['_part', '_bucket'], arrival: ['_order'] }) : sql;
  const added: FileEntry[] = [];
  for (const [layer, sql] of (await layersOf(workspace, table, rows)).entries()) {
    const buckets = rows.fewBuckets?.map((own, _, all) => {
      const where = all.length > 1 ? `WHERE _part = ${own.part} AND _bucket = ${own.bucket}` : '';
      const unsorted = merged(numbered(`FROM (${sql}) ${where}`, layer));
      const order = rows.isOneRow ? '' : `ORDER BY ${ascending(keyTerms(table))}`;
      const sorted = `SELECT ${valueColumns(table)}, _kind FROM (${unsorted}) ${order}`;
      return { ...own, sql: numbered(sorted, layer) };
    });
    const files = buckets
      ? writer.writeBuckets(buckets, NEW_DATA)
      : writer.writeTempTable(
          await workspace.createTempTable(byBucketAndKey(table, merged(numbered(sql, layer)))),
          NEW_DATA,
        );
    added.push(...(await files));
  }
  if (table.options.get('changelog-producer') !== 'input') return { added };
  const input = await workspace.createTempTable(byBucketAndKey(table, numbered(rows.sql, 0), ['_order']));
  return { added, changelog: await writer.writeTempTable(input, { ...NEW_DATA, kind: 'changelog-file' }) };
}

async function listFewBuckets(
  { workspace, partitions }: WriteContext,
  { name, rowCount, hashes }: StagedRows,
  written: readonly PartitionKey[],
  { sql, cheapCount }: BucketSql,
): Promise<RoutedRows['fewBuckets']> {
  if (cheapCount === undefined) return undefined;
  if (!takesFastPath('few-buckets', Math.min(cheapCount * written.length, rowCount) <= FEW_BUCKETS)) return undefined;
  const known = written.length === 1 && (cheapCount === 1 ? [0] : hashes.bucketsAmong(cheapCount));
  if (known) {
    const part = partitions.numberOf(required(written[0]));
    return known.map((bucket) => ({ part, bucket, rowCount: Math.ceil(rowCount / known.length) }));
  }
  const counts = await workspace.rows(`SELECT _part, ${sql} AS _own, count(*) FROM ${name} GROUP BY _part, _own`);
  return counts.map(([part, bucket, count]) => ({
    part: Number(part),
    bucket: Number(bucket),
    rowCount: Number(count),
  }));
}

/** Writes staged rows to level 0 of a primary-key table. */
export async function writeKeyed(
  context: WriteContext,
  staged: StagedRows,
  mayRetract: boolean,
): Promise<Partial<FileChanges>> {
  const { view, workspace, sequenceGap } = context;
  const { table } = view;
  const inBucket = (bucket: string) =>
    `SELECT ${valueColumns(table)}, _kind, _part, ${bucket} AS _bucket, rowid AS _order FROM ${staged.name}`;
  if (table.shape.bucketMode === 'cross-partition') {
    const sql = await routeAcrossPartitions(context, inBucket('0'));
    return writeRouted(context, { sql, mayRepeat: true, mayRetract }, nextSequence(await liveFiles(view)));
  }
  const written = await partitionsIn(context, staged);
  const sequence = nextSequence(await existingFilesIn(context, written)) + sequenceGap;
  const mayRepeat = await mayRepeatKeys(workspace, table, staged);
  const write = async (bucket: BucketSql) => {
    const fewBuckets = await listFewBuckets(context, staged, written, bucket);
    return writeRouted(
      context,
      { sql: inBucket(bucket.sql), mayRepeat, mayRetract, fewBuckets, isOneRow: staged.rowCount === 1 },
      sequence,
    );
  };
  if (table.shape.bucketMode === 'dynamic') return withDynamicBuckets(context, staged, written, write);
  return write({ sql: fixedBucketSql(context), cheapCount: table.options.get('bucket') });
}
