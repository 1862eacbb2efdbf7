import { createRequire } from 'node:module';

/**
 * DuckDB's Node API takes a U+FEFF at the start of any text for a byte-order mark, and drops it. Results would lose it,
 * and a file's keys and bounds would no longer enclose its rows. The API has no option for this, so its one decoder is
 * replaced, for the whole process; the version that we depend on is exact.
 */
export function keepByteOrderMarks(): void {
  const accessors: { textDecoder: unknown } = createRequire(import.meta.url)(
    '@duckdb/node-api/lib/vectors/dataAccessors.js',
  );
  accessors.textDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
}
