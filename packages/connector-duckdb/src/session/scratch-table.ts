import type { DuckDBConnection } from '@duckdb/node-api';

const SCHEMA = 'temp.main.';

let made = 0;

/** A name for a temporary table of our own. */
export function scratchName(): string {
  return `${SCHEMA}lochan_scratch_${made++}`;
}

/** The name without its schema. */
export function scratchTableOf(name: string): string {
  return name.slice(SCHEMA.length);
}

/** Drops one of our temporary tables, ignoring errors. */
export async function dropScratch(connection: DuckDBConnection, name: string): Promise<void> {
  // A cancelled statement can interrupt this too; the table then goes with its connection.
  await connection.run(`DROP TABLE IF EXISTS ${name}`).catch(() => undefined);
}

/** Stores a query's rows in a temporary table for the duration of `use`. */
export async function withScratchTable<T>(
  connection: DuckDBConnection,
  sql: string,
  use: (name: string) => Promise<T>,
): Promise<T> {
  const name = scratchName();
  try {
    await connection.run(`CREATE TEMP TABLE ${name} AS ${sql}`);
    return await use(name);
  } finally {
    await dropScratch(connection, name);
  }
}
