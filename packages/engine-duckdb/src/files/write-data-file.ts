import { mkdirSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { type Field, loadFileFormat, type OptionMap, takesFastPath } from '@lochan/core/internal';
import { queryToBatches, type RowSlices } from './columnar/query-to-batches.js';
import { asFileError } from './file-error.js';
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
  /** The same rows as `query`, if they can be fetched by position. It spares ORC and Avro a copy of them. */
  readonly slices?: RowSlices;
}

/** This thread encodes so many values in the time that a worker takes to start. */
const WORKER_VALUES = 500_000;

async function writeThroughFormat(connection: DuckDBConnection, request: DataFileRequest): Promise<void> {
  const { query, fields, tableOptions } = request;
  const format = await loadFileFormat(request.format);
  const batches = queryToBatches(connection, request.slices ?? query, fields);
  const { pieces } = format;
  const isLarge = (request.expectedRows ?? 0) * fields.length >= WORKER_VALUES;
  if (!pieces || !hasWorkers() || !takesFastPath('encode-on-workers', isLarge))
    return writeFile(request.localPath, format.write(batches, fields, tableOptions));
  const files = encodePieces(batches, { format: format.name, fields, tableOptions }, pieces.size(tableOptions));
  return writeFile(request.localPath, pieces.join(files, fields, tableOptions));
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
