import { duckDbError } from './duckdb-error.js';
import { vectorWords } from './row-callbacks.js';
import type { Workspace } from './workspace.js';

/** Collects the _pos of a query's rows by their _file, without an object for each row. */
export async function positionsByFile(workspace: Workspace, sql: string): Promise<Map<string, Uint32Array>> {
  return workspace.scoped(async (scope) => {
    const held = await scope.createTempTable(
      `SELECT _file, CAST(_pos AS UINTEGER) AS _pos FROM (${sql}) ORDER BY _file, _pos`,
    );
    const counts = await scope.rows(`SELECT _file, min(rowid), count(*) FROM ${held.name} GROUP BY _file`);
    const all = new Uint32Array(held.rowCount);
    const result = await scope.connection
      .run(`SELECT _pos FROM ${held.name}`)
      .catch((error) => Promise.reject(duckDbError(error)));
    for (let i = 0, filled = 0; i < result.chunkCount; i++) {
      const chunk = result.getChunk(i);
      all.set(vectorWords(chunk, 0, 4), filled);
      filled += chunk.rowCount;
    }
    return new Map(
      counts.map(([file, first, count]) => [String(file), all.subarray(Number(first), Number(first) + Number(count))]),
    );
  });
}
