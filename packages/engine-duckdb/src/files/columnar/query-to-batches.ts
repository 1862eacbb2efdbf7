import { randomUUID } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import {
  type Column,
  type ColumnBatch,
  childTypes,
  type DataType,
  type Field,
  isTimestamp,
  LochanError,
  multisetAsMap,
  required,
  type ScalarType,
} from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../../sql-text/floor-arithmetic.js';
import { mapLeaves, rebuildStruct } from '../../sql-text/map-leaves.js';
import { quoteName } from '../../sql-text/quote.js';
import { exactType } from '../../sql-text/sql-type.js';
import { finiteMicros, millisOfTime } from '../../sql-text/timestamp-nanos.js';
import { readChunk } from './read-vector.js';

const ROWS_PER_FETCH = 122_880;

/** DuckDB does the arithmetic that gives times and timestamps the form that they have in a batch. */
function batchValue(value: string, type: ScalarType): string | undefined {
  if (type.kind === 'TIME') return millisOfTime(value);
  if (!isTimestamp(type)) return undefined;
  const [count, perMilli] = type.precision > 6 ? [value, 1e6] : [finiteMicros(value), 1e3];
  return rebuildStruct(value, [
    ['millis', `CAST(${floorDivide(count, perMilli)} AS BIGINT)`],
    ['nanos', `CAST(${floorModulo(count, perMilli)} * ${1e6 / perMilli} AS INTEGER)`],
  ]);
}

/** Turns the structs that `batchValue` makes of timestamps into timestamp columns. */
function withTimestamps(column: Column, type: DataType): Column {
  const inner = (part: Column, index: number) => withTimestamps(part, required(childTypes(multisetAsMap(type))[index]));
  if (column.kind === 'list') return { ...column, elements: inner(column.elements, 0) };
  if (column.kind === 'map') return { ...column, keys: inner(column.keys, 0), values: inner(column.values, 1) };
  if (column.kind !== 'row') return column;
  if (!isTimestamp(type)) return { ...column, members: column.members.map(inner) };
  const { members, ...rest } = column;
  const [millis, nanos] = members.map((member) => member.kind === 'fixed' && member.values);
  if (millis instanceof BigInt64Array && nanos instanceof Int32Array)
    return { ...rest, kind: 'timestamp', millis, nanos };
  throw new LochanError('internal', 'Expected the two parts of a timestamp.');
}

/** Rows that can be fetched by position, as those of a temporary table can. */
export interface RowSlices {
  readonly rowCount: number;
  /** A query for the rows from `start` up to, but excluding, `end`, in order. */
  sql(start: number, end: number): string;
}

async function* slicesToBatches(connection: DuckDBConnection, slices: RowSlices, fields: readonly Field[]) {
  const columns = fields.map(({ type }, index) => mapLeaves(`CAST(c${index} AS ${exactType(type)})`, type, batchValue));
  for (let start = 0; start < slices.rowCount; start += ROWS_PER_FETCH) {
    const rows = slices.sql(start, Math.min(start + ROWS_PER_FETCH, slices.rowCount));
    const result = await connection.run(`SELECT ${columns.join(', ')} FROM (${rows})`);
    const types = result.columnTypes();
    for (let index = 0, { chunkCount } = result; index < chunkCount; index++) {
      const chunk = result.getChunk(index);
      const read = readChunk(chunk, types).map((column, i) => withTimestamps(column, required(fields[i]).type));
      yield { rowCount: chunk.rowCount, columns: read };
    }
  }
}

/**
 * The rows of a query whose columns are c0, c1, ..., in the exact types of the fields. Unless they come in slices, they
 * wait in a temporary table, which can spill to disk: a streamed result would just end early if the connection ran
 * another statement. No two batches share memory.
 */
export async function* queryToBatches(
  connection: DuckDBConnection,
  query: string | RowSlices,
  fields: readonly Field[],
): AsyncIterable<ColumnBatch> {
  if (typeof query !== 'string') return yield* slicesToBatches(connection, query, fields);
  const table = `temp.main.${quoteName(`lochan_rows_${randomUUID()}`)}`;
  const created = await connection.runAndReadAll(
    `CREATE TEMP TABLE ${table} AS SELECT *, row_number() OVER () AS place FROM (${query})`,
  );
  const sql = (start: number, end: number) => `FROM ${table} WHERE place > ${start} AND place <= ${end} ORDER BY place`;
  try {
    yield* slicesToBatches(connection, { rowCount: Number(created.value(0, 0)), sql }, fields);
  } finally {
    // In a transaction that has failed this fails too, and the rollback drops the table.
    await connection.run(`DROP TABLE ${table}`).catch(() => undefined);
  }
}
