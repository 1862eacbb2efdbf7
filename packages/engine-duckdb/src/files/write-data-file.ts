import { mkdirSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { type Field, loadFileFormat, type OptionMap } from '@lochan/core/internal';
import { queryToBatches } from './columnar/query-to-batches.js';
import { asFileError } from './file-error.js';
import { writeParquet } from './parquet/write-parquet.js';

export interface DataFileRequest {
  /** Gives one column for each field, named c0, c1, ..., in exact types. */
  readonly query: string;
  readonly fields: readonly Field[];
  readonly format: string;
  readonly tableOptions: OptionMap;
  readonly localPath: string;
  /** A guess, which only shapes the file. */
  readonly expectedRows?: number;
}

async function writeThroughFormat(connection: DuckDBConnection, request: DataFileRequest): Promise<void> {
  const { query, fields, tableOptions } = request;
  const format = await loadFileFormat(request.format);
  await writeFile(request.localPath, format.write(queryToBatches(connection, query, fields), fields, tableOptions));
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
