import type { DuckDBConnection } from '@duckdb/node-api';
import { allowAbandoning } from './abandoned-calls.js';
import { throwIfCancelled } from './state.js';

const REPEAT_MILLIS = 20;

/** Runs `work`, and on abort interrupts DuckDB repeatedly, as an interrupt between two queries is lost. */
export async function interruptible<T>(
  connection: DuckDBConnection,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!signal) return work();
  throwIfCancelled(signal);
  let timer: NodeJS.Timeout | undefined;
  let endRegion: (() => void) | undefined;
  const interrupt = () => {
    endRegion = allowAbandoning(connection);
    connection.interrupt();
    timer = setInterval(() => connection.interrupt(), REPEAT_MILLIS);
  };
  signal.addEventListener('abort', interrupt, { once: true });
  try {
    return await work();
  } catch (error) {
    throwIfCancelled(signal);
    throw error;
  } finally {
    signal.removeEventListener('abort', interrupt);
    clearInterval(timer);
    endRegion?.();
  }
}
