import { createHash } from 'node:crypto';
import { BLOB, blobValue, type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { oldestPinTime } from '../files/local-cache.js';

const FUNCTION_NAME = 'lochan_mask';
const MAX_BYTES = 64 << 20;

/** The pieces of bitmaps that queries may ask for, by the hash of their bytes, least recently used first. */
const pieces = new Map<string, { readonly bytes: Uint8Array; readonly usedAt: number }>();
let byteCount = 0;

/** Registers the SQL function that gives a piece of a row bitmap. Once per instance. */
export function registerMaskFunction(connection: DuckDBConnection): void {
  const scalarFunction = DuckDBScalarFunction.create({
    name: FUNCTION_NAME,
    parameterTypes: [VARCHAR],
    returnType: BLOB,
    mainFunction(info, chunk, output) {
      for (const [row, name] of chunk.getColumnValues(0).entries()) {
        const piece = pieces.get(String(name));
        if (!piece) return info.setError(`${FUNCTION_NAME} is for Lochan's own queries`);
        output.setItem(row, blobValue(piece.bytes));
      }
      output.flush();
    },
  });
  connection.registerScalarFunction(scalarFunction);
}

/**
 * SQL for these bytes, valid until the current `pinCache` pins are released. DuckDB makes the call a constant, so they
 * need no parsing. Undefined if nothing is pinned, or running statements hold all the room.
 */
export function maskFunctionSql(bytes: Uint8Array): string | undefined {
  const pinnedSince = oldestPinTime();
  if (pinnedSince === undefined) return undefined;
  const name = createHash('sha256').update(bytes).digest('hex');
  if (!pieces.delete(name)) {
    for (const [oldest, piece] of pieces) {
      if (byteCount + bytes.length <= MAX_BYTES) break;
      if (piece.usedAt >= pinnedSince) return undefined;
      pieces.delete(oldest);
      byteCount -= piece.bytes.length;
    }
    byteCount += bytes.length;
  }
  pieces.set(name, { bytes, usedAt: performance.now() });
  return `${FUNCTION_NAME}('${name}')`;
}
