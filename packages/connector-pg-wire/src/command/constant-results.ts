// Pools and load balancers test a connection with `SELECT 1`, often before each use. What a list of literals gives
// depends on no table, setting or time, so a server asks DuckDB for it once.
import type { DuckDBDataChunk, DuckDBType } from '@duckdb/node-api';
import { BoundedCache, takesFastPath } from '@lochan/core/internal';
import { type Fragment, is, isName, type Statement, splitAtCommas } from '@lochan/sql/internal';
import type { ServerContext } from '../client/client.js';
import type { ColumnDescription } from '../protocol/backend.js';
import { chunkBatch } from '../rows/batch.js';
import { fixedSource, RowStream } from '../rows/row-stream.js';
import { UTC } from '../types/time-zone.js';

const MAX_TEXT_LENGTH = 200;
const MAX_RESULTS = 64;

interface ConstantResult {
  readonly chunk: DuckDBDataChunk;
  readonly types: readonly DuckDBType[];
  readonly columns: readonly ColumnDescription[];
}

const resultsByServer = new WeakMap<ServerContext, BoundedCache<ConstantResult>>();

/** `literal [AS name]`. */
function isLiteralItem([value, as, name, ...rest]: Fragment): boolean {
  const isLiteral = value?.kind === 'string' || /^\d+$/.test(value?.text ?? '') || is(value, 'TRUE', 'FALSE');
  return isLiteral && (as === undefined || (is(as, 'AS') && isName(name) && rest.length === 0));
}

/** Whether the statement is a short SELECT of whole numbers, strings and booleans. */
export function isConstantQuery({ kind, source: { text, tokens } }: Statement): boolean {
  if (kind !== 'query' || text.length > MAX_TEXT_LENGTH || !is(tokens[0], 'SELECT') || tokens.length < 2) return false;
  return splitAtCommas(tokens.slice(1)).every(isLiteralItem);
}

/** The row of a constant query. `compute` is called unless the server remembers it. */
export async function constantRows(
  server: ServerContext,
  { source: { text } }: Statement,
  compute: () => Promise<ConstantResult>,
): Promise<RowStream> {
  const results = resultsByServer.get(server) ?? new BoundedCache<ConstantResult>(MAX_RESULTS);
  resultsByServer.set(server, results);
  const known = results.get(text);
  const { chunk, types, columns } =
    known && takesFastPath('constant-results') ? known : results.set(text, await compute());
  return new RowStream(columns, fixedSource({ ...chunkBatch(chunk, types, UTC, columns), release() {} }));
}
