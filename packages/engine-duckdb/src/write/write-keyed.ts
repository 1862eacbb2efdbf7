import { type FileChanges, type FileEntry, liveFiles } from '@lochan/core/internal';
import { withCallbacks } from '../connection/row-callbacks.js';
import type { TempTable } from '../connection/workspace.js';
import { applyMergeEngine } from '../merge-engines/merge-rows.js';
import { keyTerms, valueColumns } from '../merge-engines/row-columns.js';
import { routeAcrossPartitions } from './cross-partition.js';
import { DynamicBuckets } from './dynamic-buckets.js';
import { type LayeredRows, layersOf } from './layers.js';
import { mayRepeatKeys } from './repeated-keys.js';
import { type BucketCount, countByBucket, countFixedBuckets, writeBucketed } from './write-buckets.js';
import {
  existingFilesIn,
  fixedBucketSql,
  NEW_CHANGELOG,
  NEW_DATA,
  nextSequence,
  partitionsIn,
  type WriteContext,
} from './write-context.js';

async function writeRouted(
  context: WriteContext,
  rows: LayeredRows,
  buckets: readonly BucketCount[],
  firstSequence: bigint,
): Promise<Partial<FileChanges>> {
  const { table } = context.view;
  const order = keyTerms(table);
  const merge = (sql: string) =>
    rows.mayRepeat
      ? applyMergeEngine(table, { sql, within: ['_part', '_bucket'], arrival: ['_order'], mayRetract: rows.mayRetract })
      : sql;
  const layers: FileEntry[][] = [];
  for (const sql of await layersOf(context.workspace, table, rows)) {
    // A file has one row for each key, so all its rows can share one sequence number.
    const sequence = firstSequence + BigInt(layers.length);
    layers.push(await writeBucketed(context, { sql, buckets, order, merge, sequence }, NEW_DATA));
  }
  const added = layers.flat();
  if (table.options.get('changelog-producer') !== 'input') return { added };
  const input = { sql: rows.sql, buckets, order: [...order, '_order'], sequence: firstSequence };
  return { added, changelog: await writeBucketed(context, input, NEW_CHANGELOG) };
}

/** Writes staged rows to level 0 of a primary-key table. */
export async function writeKeyed(
  context: WriteContext,
  staged: TempTable,
  mayRetract: boolean,
): Promise<Partial<FileChanges>> {
  const { view, workspace, sequenceGap } = context;
  const { table } = view;
  const inBucket = (bucket: string) =>
    `SELECT ${valueColumns(table)}, _kind, _part, ${bucket} AS _bucket, rowid AS _order FROM ${staged.name}`;
  if (table.shape.bucketMode === 'cross-partition') {
    const sql = await routeAcrossPartitions(context, inBucket('0'));
    const sequence = nextSequence(await liveFiles(view));
    return writeRouted(context, { sql, mayRepeat: true, mayRetract }, await countByBucket(context, sql), sequence);
  }
  const written = await partitionsIn(context, staged);
  const sequence = nextSequence(await existingFilesIn(context, written)) + sequenceGap;
  const mayRepeat = await mayRepeatKeys(workspace, table, staged);
  const write = (bucket: string, buckets: readonly BucketCount[]) =>
    writeRouted(context, { sql: inBucket(bucket), mayRepeat, mayRetract }, buckets, sequence);
  if (table.shape.bucketMode !== 'dynamic') {
    const bucket = fixedBucketSql(context);
    return write(bucket, await countFixedBuckets(context, inBucket(bucket), written, staged.rowCount));
  }
  const dynamic = await DynamicBuckets.load(context, written);
  const { buckets, callback } = await dynamic.assignStaged(workspace, staged);
  const [only, another] = new Set(buckets.map(({ bucket }) => bucket));
  return withCallbacks((expose) =>
    dynamic.withIndexFiles(() => write(another === undefined ? `${only}` : expose(callback)(['rowid']), buckets)),
  );
}
