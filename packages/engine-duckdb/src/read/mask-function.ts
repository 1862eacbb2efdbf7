import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BLOB, blobValue, type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { messageOf } from '@lochan/core/internal';
import { cacheDirectory } from '../files/cache-directory.js';
import { quoteText } from '../sql-text/quote.js';

const FUNCTION_NAME = 'lochan_mask';

export const MASK_EXTENSION = '.mask';

/** Registers the SQL function that loads a row bitmap from the local cache, and no other file. Once per instance. */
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

/** SQL that loads a cached row bitmap. DuckDB makes the call a constant, so the bytes are neither parsed nor joined. */
export function maskFunctionSql(cachedPath: string): string {
  return `${FUNCTION_NAME}(${quoteText(basename(cachedPath, MASK_EXTENSION))})`;
}
