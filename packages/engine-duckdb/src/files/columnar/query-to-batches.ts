import { randomUUID } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { type ColumnBatch, type Field, LochanError, required, sliceColumn } from '@lochan/core/internal';
import { mapLeaves } from '../../sql-text/map-leaves.js';
import { quoteName } from '../../sql-text/quote.js';
import { exactType } from '../../sql-text/sql-type.js';
import { batchValue, withTimestamps } from './batch-times.js';
import { readChunk } from './read-vector.js';

const ROWS_PER_FETCH = 122_880;
const SHORT_RANGE_ROWS = 20_000;

/** Rows that can be fetched by position, as those of a temporary table can. */
export interface RowSlices {
  readonly rowCount: number;
  /** A query for the rows from `start` up to, but excluding, `end`, in order, as c0, c1, ... in exact types. */
  sql(start: number, end: number): string;
}

/** Gives ranges of rows as batches. Short ranges that follow each other, as those of small files do, share a query. */
export class SliceReader {
  /** What was fetched and not yet given, which starts at row `#position`. */
  #fetched: Iterator<ColumnBatch, undefined> = [].values();
  #rest: ColumnBatch | undefined;
  #position = 0;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly slices: RowSlices,
    private readonly fields: readonly Field[],
  ) {}

  /** The rows from `start` up to, but excluding, `end`. No two batches share memory. */
  async *read(start: number, end: number): AsyncIterable<ColumnBatch> {
    if (start !== this.#position) [this.#fetched, this.#rest, this.#position] = [[].values(), undefined, start];
    const limit = end - start < SHORT_RANGE_ROWS ? this.slices.rowCount : end;
    while (this.#position < end) {
      const batch = this.#rest ?? this.#fetched.next().value;
      if (!batch) {
        this.#fetched = await this.#fetch(this.#position, Math.min(this.#position + ROWS_PER_FETCH, limit));
        continue;
      }
      const count = Math.min(batch.rowCount, end - this.#position);
      this.#rest = count < batch.rowCount ? sliceBatch(batch, count, batch.rowCount) : undefined;
      this.#position += count;
      yield sliceBatch(batch, 0, count);
    }
  }

  async #fetch(start: number, end: number): Promise<Iterator<ColumnBatch, undefined>> {
    const { fields } = this;
    const columns = fields.map(({ type }, i) => mapLeaves(`CAST(c${i} AS ${exactType(type)})`, type, batchValue));
    const result = await this.connection.run(`SELECT ${columns.join(', ')} FROM (${this.slices.sql(start, end)})`);
    if (result.rowCount !== end - start)
      throw new LochanError('internal', `Expected ${end - start} rows for a data file, and found ${result.rowCount}.`);
    const types = result.columnTypes();
    function* batches(): Iterator<ColumnBatch, undefined> {
      for (let index = 0, { chunkCount } = result; index < chunkCount; index++) {
        const chunk = result.getChunk(index);
        const read = readChunk(chunk, types).map((column, i) => withTimestamps(column, required(fields[i]).type));
        yield { rowCount: chunk.rowCount, columns: read };
      }
    }
    return batches();
  }
}

function sliceBatch({ columns }: ColumnBatch, start: number, end: number): ColumnBatch {
  return { rowCount: end - start, columns: columns.map((column) => sliceColumn(column, start, end)) };
}

/**
 * The rows of a query whose columns are c0, c1, ..., in the exact types of the fields. They wait in a temporary table,
 * which can spill to disk: a streamed result would just end early if the connection ran another statement.
 */
export async function* queryToBatches(
  connection: DuckDBConnection,
  query: string,
  fields: readonly Field[],
): AsyncIterable<ColumnBatch> {
  const table = `temp.main.${quoteName(`lochan_rows_${randomUUID()}`)}`;
  const created = await connection.runAndReadAll(
    `CREATE TEMP TABLE ${table} AS SELECT *, row_number() OVER () AS place FROM (${query})`,
  );
  const sql = (start: number, end: number) => `FROM ${table} WHERE place > ${start} AND place <= ${end} ORDER BY place`;
  try {
    const rowCount = Number(created.value(0, 0));
    yield* new SliceReader(connection, { rowCount, sql }, fields).read(0, rowCount);
  } finally {
    // In a transaction that has failed this fails too, and the rollback drops the table.
    await connection.run(`DROP TABLE ${table}`).catch(() => undefined);
  }
}
