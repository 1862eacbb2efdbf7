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

/** Calls back with the _pos of a query's rows, a run at a time, and their _file, which must be a number. */
export async function forEachPosition(
  { connection }: Workspace,
  sql: string,
  visit: (file: number, positions: Uint32Array) => void,
): Promise<void> {
  const result = await connection
    .run(`SELECT CAST(_file AS INTEGER), CAST(_pos AS UINTEGER) FROM (${sql})`)
    .catch((error) => Promise.reject(duckDbError(error)));
  for (let i = 0; i < result.chunkCount; i++) {
    const chunk = result.getChunk(i);
    const [files, positions] = [vectorWords(chunk, 0, 4), new Uint32Array(vectorWords(chunk, 1, 4))];
    for (let start = 0, end = 1; start < files.length; end++) {
      if (files[end] === files[start]) continue;
      visit(files[start] as number, positions.subarray(start, end));
      start = end;
    }
  }
}
