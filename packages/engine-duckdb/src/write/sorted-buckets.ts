import { ResultReturnType } from '@duckdb/node-api';
import { columnAs, columnBytes, LochanError, type ScalarType, sumOf, type Table } from '@lochan/core/internal';
import { duckDbError } from '../connection/duckdb-error.js';
import type { Workspace } from '../connection/workspace.js';
import { readChunk } from '../files/columnar/read-vector.js';
import { slotsOfRange } from '../files/columnar/shred.js';
import type { BatchRows } from '../files/encoder/encode-column.js';
import { storedValue } from '../files/parquet/write-parquet.js';
import { exactType } from '../sql-text/sql-type.js';

/** The rows of one bucket, or a part of them, in memory and in the order of its files. */
export interface BucketBatches {
  readonly part: number;
  readonly bucket: number;
  readonly batches: readonly BatchRows[];
}

/** A bucket with more is given in parts. */
const MAX_BUCKET_BYTES = 64 << 20;

function selectStored({ schema, shape }: Table, sql: string): string {
  const values = schema.fields.map(({ type }, i) => {
    const exact = `CAST(c${i} AS ${exactType(type)})`;
    return storedValue(exact, type as ScalarType) ?? exact;
  });
  const versions = shape.isKeyed ? ['CAST(_seq AS BIGINT)', 'CAST(_kind AS TINYINT)'] : [];
  return `SELECT ${[...values, ...versions].join(', ')}, CAST(_part AS INTEGER), CAST(_bucket AS INTEGER) FROM (${sql})`;
}

/**
 * Streams a query of scalar columns that is sorted by _part and _bucket, bucket by bucket. Nothing else may run on the
 * connection meanwhile.
 */
export async function* sortedBuckets(
  { connection }: Workspace,
  table: Table,
  sql: string,
): AsyncGenerator<BucketBatches> {
  const result = await connection.stream(selectStored(table, sql)).catch((error) => Promise.reject(duckDbError(error)));
  const types = result.columnTypes();
  let open: { part: number; bucket: number; batches: BatchRows[] } | undefined;
  let openBytes = 0;
  let fetching = result.fetchChunk();
  try {
    for (let chunk = await fetching; chunk?.rowCount; chunk = await fetching) {
      fetching = result.fetchChunk();
      const { rowCount } = chunk;
      const columns = readChunk(chunk, types);
      // Frees its strings now: the garbage collector does not know how much memory a chunk holds.
      chunk.reset();
      const [parts, buckets] = [columnAs('fixed', columns.at(-2)).values, columnAs('fixed', columns.at(-1)).values];
      const rowBytes = sumOf(columns, columnBytes) / rowCount;
      for (let start = 0, end = 1; start < rowCount; start = end++) {
        const [part, bucket] = [parts[start] as number, buckets[start] as number];
        while (end < rowCount && parts[end] === part && buckets[end] === bucket) end++;
        if (open?.part !== part || open.bucket !== bucket || openBytes > MAX_BUCKET_BYTES) {
          if (open) yield open;
          [open, openBytes] = [{ part, bucket, batches: [] }, 0];
        }
        open.batches.push({ columns, rows: slotsOfRange(start, end).rows });
        openBytes += rowBytes * (end - start);
      }
    }
  } finally {
    await fetching.catch(() => undefined);
  }
  // A stream that fails or is interrupted just ends, and only this tells it from a complete one.
  if (result.returnType === ResultReturnType.INVALID)
    throw new LochanError('io_error', `The rows for ${table.displayName} could not all be sorted. Write them again.`);
  if (open) yield open;
}
