import { rmSync } from 'node:fs';
import { type ColumnBatch, LochanError, messageOf, required } from '@lochan/core/internal';
import { RecordBatch, type Schema, type Table } from 'apache-arrow';
import { quoteName, quoteReadPath } from '../../sql-text/quote.js';
import { batchesToParquet } from '../columnar/batches-to-parquet.js';
import { asFileError, CACHE_REMEDY } from '../file-error.js';
import { scratchPath } from '../local-cache.js';
import { arrowToColumn } from './arrow-to-column.js';
import { stagedColumnSql, stagedType } from './staged-type.js';

export type ArrowData = Table | RecordBatch | Iterable<RecordBatch> | AsyncIterable<RecordBatch>;

/** Arrow rows in a scratch Parquet file, as DuckDB's Node API can scan no Arrow. */
export interface StagedArrow {
  /** Gives the rows in order, under their column names. Any connection may run it, any number of times. */
  readonly query: string;
  readonly columnNames: string[];
  readonly rowCount: number;
  /** Removes the file. */
  release(): void;
}

const NOT_ARROW = 'Expected Arrow data: a Table, a RecordBatch, or an iterable of RecordBatches.';

/** Goes by shape, as the caller's apache-arrow may be another copy than ours. */
function isBatch(value: unknown): value is RecordBatch {
  return typeof value === 'object' && value !== null && 'schema' in value && 'data' in value && !('batches' in value);
}

async function* batchesOf(data: ArrowData, signal: AbortSignal | undefined): AsyncGenerator<RecordBatch> {
  if (typeof data !== 'object' || data === null) throw new LochanError('invalid_argument', NOT_ARROW);
  const isEmptyTable = 'batches' in data && data.batches.length === 0;
  const batches = 'batches' in data ? data.batches : isBatch(data) ? [data] : data;
  if (!(Symbol.iterator in batches || Symbol.asyncIterator in batches))
    throw new LochanError('invalid_argument', NOT_ARROW);
  if (isEmptyTable) yield new RecordBatch(data.schema, undefined);
  for await (const batch of batches) {
    if (signal?.aborted) throw new LochanError('cancelled', 'The statement was cancelled.');
    if (!isBatch(batch)) throw new LochanError('invalid_argument', NOT_ARROW);
    yield batch;
  }
}

function describe(schema: Schema): string {
  return schema.fields.map((field) => `${field.name} ${field.type}`).join(', ');
}

function toColumnBatch(batch: RecordBatch, schema: Schema): ColumnBatch {
  if (batch.schema !== schema && describe(batch.schema) !== describe(schema)) {
    const [first, later] = [describe(schema), describe(batch.schema)];
    throw new LochanError('type_mismatch', `Arrow batches must have one schema, but (${later}) follows (${first}).`);
  }
  try {
    return { rowCount: batch.numRows, columns: batch.numRows === 0 ? [] : batch.data.children.map(arrowToColumn) };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new LochanError('invalid_value', `An Arrow batch is malformed: ${messageOf(error)}.`, { cause: error });
  }
}

/** Writes Arrow data to a scratch Parquet file that SQL can read. Undefined if there is no batch. */
export async function stageBatches(data: ArrowData, signal?: AbortSignal): Promise<StagedArrow | undefined> {
  const batches = batchesOf(data, signal);
  const first = await batches.next();
  if (first.done) return undefined;
  const { schema } = first.value;
  async function* columnBatches(): AsyncIterable<ColumnBatch> {
    yield toColumnBatch(first.value, schema);
    for await (const batch of batches) yield toColumnBatch(batch, schema);
  }

  const path = scratchPath('parquet');
  const release = () => rmSync(path, { force: true });
  try {
    if (schema.fields.length === 0) throw new LochanError('invalid_argument', 'The Arrow data has no columns.');
    const columnNames = schema.fields.map((field) => field.name);
    const staged = schema.fields.map((field) => stagedType(field.type, field.name));
    const members = staged.map(({ stored }, at) => ({ name: `c${at}`, type: stored }));
    const rowCount = await batchesToParquet(columnBatches(), members, path);
    const columns = staged.map(
      (type, at) => `${stagedColumnSql(type, `staged.c${at}`)} AS ${quoteName(required(columnNames[at]))}`,
    );
    const query = `SELECT ${columns.join(', ')} FROM read_parquet(${quoteReadPath(path)}, hive_partitioning = false) AS staged`;
    return { query, columnNames, rowCount, release };
  } catch (error) {
    release();
    await batches.return(undefined);
    // Only a write can be ours: any other failed call came from the caller's iterable.
    const isWrite = error instanceof Error && 'syscall' in error && error.syscall === 'write';
    throw isWrite ? asFileError(error, path, CACHE_REMEDY) : error;
  }
}
