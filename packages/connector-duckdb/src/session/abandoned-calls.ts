// DuckDB looks for an interrupt only between vectors, so one long function call can ignore it for minutes. A server
// then abandons the call: whatever it gives in the end, it fails as an interrupted one does. Its statement can
// therefore be reported as cancelled at once, and a write cannot commit later.
import type { DuckDBConnection } from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';

interface Calls {
  readonly running: Set<{ isAbandoned: boolean }>;
  /** How many regions are open in which a call may be abandoned. A commit is never in one. */
  regions: number;
}

const callsByConnection = new WeakMap<DuckDBConnection, Calls>();

/** Awaits a call into DuckDB, and fails if it was abandoned meanwhile. */
export async function trackedCall<T>(connection: DuckDBConnection, result: Promise<T>): Promise<T> {
  const running = callsByConnection.get(connection)?.running;
  const call = { isAbandoned: false };
  running?.add(call);
  const value = await result.finally(() => running?.delete(call));
  if (call.isAbandoned) throw new LochanError('cancelled', 'The statement was cancelled.');
  return value;
}

/** Makes each query on the connection a `trackedCall`. */
export function trackCalls(connection: DuckDBConnection): DuckDBConnection {
  callsByConnection.set(connection, { running: new Set(), regions: 0 });
  const untracked: DuckDBConnection = Object.getPrototypeOf(connection);
  connection.run = (...call) => trackedCall(connection, untracked.run.apply(connection, call));
  connection.stream = (...call) => trackedCall(connection, untracked.stream.apply(connection, call));
  connection.prepare = (...call) => trackedCall(connection, untracked.prepare.apply(connection, call));
  return connection;
}

/** Lets calls be abandoned until the returned function is called. */
export function allowAbandoning(connection: DuckDBConnection): () => void {
  const calls = callsByConnection.get(connection);
  if (calls) calls.regions++;
  return () => void (calls && calls.regions--);
}

/** Abandons the running calls. False if there are none, or if they must run to their end. */
export function abandonCalls(connection: DuckDBConnection): boolean {
  const calls = callsByConnection.get(connection);
  if (!calls || calls.regions === 0) return false;
  for (const call of calls.running) call.isAbandoned = true;
  return calls.running.size > 0;
}
