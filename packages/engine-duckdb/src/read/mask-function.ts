import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BLOB, blobValue, type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { messageOf } from '@lochan/core/internal';
import { cacheDirectory } from '../files/cache-directory.js';
import { quoteText } from '../sql-text/quote.js';

const FUNCTION_NAME = 'lochan_mask';

export const MASK_EXTENSION = '.mask';

/** Once for each DuckDB instance. The function gives the bytes of a mask in the local cache, and of no other file. */
export function registerMaskFunction(connection: DuckDBConnection): void {
  const scalarFunction = DuckDBScalarFunction.create({
    name: FUNCTION_NAME,
    parameterTypes: [VARCHAR],
    returnType: BLOB,
    mainFunction(info, chunk, output) {
      try {
        for (const [row, name] of chunk.getColumnValues(0).entries()) {
          output.setItem(row, blobValue(readFileSync(join(cacheDirectory(), basename(`${name}${MASK_EXTENSION}`)))));
        }
        output.flush();
      } catch (error) {
        info.setError(messageOf(error));
      }
    },
  });
  connection.registerScalarFunction(scalarFunction);
}

/** DuckDB folds the call into a constant while it plans, so the bytes are neither parsed nor joined. */
export function maskFunctionSql(cachedPath: string): string {
  return `${FUNCTION_NAME}(${quoteText(basename(cachedPath, MASK_EXTENSION))})`;
}
