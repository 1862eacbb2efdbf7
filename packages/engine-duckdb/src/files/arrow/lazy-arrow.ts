// This folder's entry. It imports apache-arrow on first use, as loading it takes longer than most statements do.
import type { DuckDBDataChunk } from '@duckdb/node-api';
import type { RecordBatch } from 'apache-arrow';
import type { TypedName } from './chunks-to-arrow.js';
import type { ArrowData, StagedArrow } from './stage-arrow.js';

export type { ArrowData, StagedArrow };

/** Makes Arrow data readable by SQL. Undefined for an iterable that gives no batch, and so no columns. */
export async function stageArrow(data: ArrowData, signal?: AbortSignal): Promise<StagedArrow | undefined> {
  return (await import('./stage-arrow.js')).stageBatches(data, signal);
}

/** DuckDB's chunks as Arrow batches. If there are no rows, one empty batch still tells the columns. */
export async function* arrowBatches(
  columns: readonly TypedName[],
  chunks: AsyncIterable<DuckDBDataChunk> | Iterable<DuckDBDataChunk>,
): AsyncIterable<RecordBatch> {
  yield* (await import('./chunks-to-arrow.js')).chunksToArrow(columns, chunks);
}
