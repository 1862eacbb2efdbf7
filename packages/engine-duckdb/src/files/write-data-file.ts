import { closeSync, mkdirSync, openSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { type ColumnBatch, type Field, loadFileFormat, type OptionMap, takesFastPath } from '@lochan/core/internal';
import { queryToBatches } from './columnar/query-to-batches.js';
import { asFileError } from './file-error.js';
import { writeAt } from './parquet/footer.js';
import { writeParquet } from './parquet/write-parquet.js';
import { encodePieces } from './threads/encode-pieces.js';
import { hasWorkers } from './threads/pool.js';

export interface DataFileRequest {
  /** Gives one column for each field, named c0, c1, ..., in exact types. */
  readonly query: string;
  readonly fields: readonly Field[];
  readonly format: string;
  readonly tableOptions: OptionMap;
  readonly localPath: string;
  /** A guess, which only shapes the file. */
  readonly expectedRows?: number;
  /** The same rows as `query`, if the caller can fetch them without a copy. Only ORC and Avro use it. */
  readonly batches?: AsyncIterable<ColumnBatch>;
}

/** This thread encodes so many values in the time that a worker takes to start. */
const WORKER_VALUES = 500_000;

/** It writes synchronously, since a call through Node's thread pool takes longer than a small file does. */
async function writeParts(path: string, parts: AsyncIterable<Uint8Array>): Promise<void> {
  const descriptor = openSync(path, 'w');
  try {
    let offset = 0;
    for await (const part of parts) offset = writeAt(descriptor, offset, part);
  } finally {
    closeSync(descriptor);
  }
}

async function writeThroughFormat(connection: DuckDBConnection, request: DataFileRequest): Promise<void> {
  const { query, fields, tableOptions } = request;
  const format = await loadFileFormat(request.format);
  const batches = request.batches ?? queryToBatches(connection, query, fields);
  const { pieces } = format;
  const isLarge = (request.expectedRows ?? 0) * fields.length >= WORKER_VALUES;
  if (!pieces || !hasWorkers() || !takesFastPath('encode-on-workers', isLarge))
    return writeParts(request.localPath, format.write(batches, fields, tableOptions));
  const files = encodePieces(batches, { format: format.name, fields, tableOptions }, pieces.size(tableOptions));
  return writeParts(request.localPath, pieces.join(files, fields, tableOptions));
}

/** Writes the query's rows, in their order, as one data file. It is not yet durable. A failure leaves no file. */
export async function writeDataFile(connection: DuckDBConnection, request: DataFileRequest): Promise<void> {
  try {
    mkdirSync(dirname(request.localPath), { recursive: true });
    await (request.format === 'parquet' ? writeParquet : writeThroughFormat)(connection, request);
  } catch (error) {
    await rm(request.localPath, { force: true }).catch(() => undefined);
    throw asFileError(error, request.localPath);
  }
}
