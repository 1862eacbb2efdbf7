import { randomInt } from 'node:crypto';
import {
  ANY,
  BIGINT,
  type DuckDBConnection,
  type DuckDBDataChunk,
  DuckDBScalarFunction,
  INTEGER,
} from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { messageOf } from '@lochan/core/internal';

const FUNCTION_NAME = 'lochan_callback';

/** Fills in one number for each row. The call's own arguments are the chunk's columns from 1 on. */
export type RowCallback = (chunk: DuckDBDataChunk, results: Int32Array) => void;

/** Callbacks read raw memory by the types that they expect, so only a query that was given the token can reach one. */
const callbacks = new Map<bigint, RowCallback>();

/** Registers the SQL function through which queries call JavaScript. Call it once for each DuckDB instance. */
export function registerRowCallbacks(connection: DuckDBConnection): void {
  const scalarFunction = DuckDBScalarFunction.create({
    name: FUNCTION_NAME,
    parameterTypes: [BIGINT],
    varArgsType: ANY,
    returnType: INTEGER,
    specialHandling: true,
    volatile: true,
    mainFunction(info, chunk, output) {
      try {
        if (chunk.rowCount === 0) return;
        const callback = callbacks.get(chunk.getColumnVector(0).getItem(0) as bigint);
        if (!callback) throw new Error(`${FUNCTION_NAME} is for Lochan's own queries`);
        const results = new Int32Array(chunk.rowCount);
        callback(chunk, results);
        bindings.copy_data_to_vector(
          (output as unknown as { vector: bindings.Vector }).vector,
          0,
          results.buffer,
          0,
          results.byteLength,
        );
      } catch (error) {
        info.setError(messageOf(error));
      }
    },
  });
  connection.registerScalarFunction(scalarFunction);
}

/** SQL that calls back with these arguments. */
export type CallSql = (args: readonly string[]) => string;

/** Runs an action whose queries may call into JavaScript, a chunk of rows at a time. */
export async function withCallbacks<T>(action: (expose: (callback: RowCallback) => CallSql) => Promise<T>): Promise<T> {
  const tokens: bigint[] = [];
  try {
    return await action((callback) => {
      const token = BigInt(randomInt(2 ** 47));
      tokens.push(token);
      callbacks.set(token, callback);
      return (args) => `${FUNCTION_NAME}(${[`CAST(${token} AS BIGINT)`, ...args].join(', ')})`;
    });
  } finally {
    for (const token of tokens) callbacks.delete(token);
  }
}

/** The raw memory of a chunk's column, whose values are `width` bytes each. */
export function vectorBytes(chunk: DuckDBDataChunk, column: number, width: number): Uint8Array {
  return bindings.vector_get_data(bindings.data_chunk_get_vector(chunk.chunk, column), chunk.rowCount * width);
}

/** The raw memory of a chunk's column as 32-bit integers. `width` is the bytes per value. */
export function vectorWords(chunk: DuckDBDataChunk, column: number, width: number): Int32Array {
  const bytes = vectorBytes(chunk, column, width);
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
}
