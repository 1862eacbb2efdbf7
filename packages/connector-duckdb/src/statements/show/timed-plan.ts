import type { DuckDBConnection } from '@duckdb/node-api';

/** A node of DuckDB's profile. */
interface Operator {
  readonly operator_name?: string;
  readonly operator_timing?: number;
  readonly operator_cardinality?: number;
  readonly extra_info?: Readonly<Record<string, string | readonly string[]>>;
  readonly children?: readonly Operator[];
}

const millis = (seconds = 0) => `${(seconds * 1000).toFixed(3)} ms`;

function linesOf({ operator_name: name, extra_info = {}, children = [], ...measured }: Operator): string[] {
  const inputs = children.flatMap(linesOf);
  if (name === undefined || name === 'EXPLAIN_ANALYZE') return inputs;
  const details = Object.entries(extra_info)
    .filter(([label, value]) => !label.startsWith('Filename') && value.length > 0)
    .map(([label, value]) => `${label}: ${[value].flat().join(', ')}`);
  return [
    `-> ${name.trim()} (rows: ${measured.operator_cardinality ?? 0}, time: ${millis(measured.operator_timing)})`,
    ...[...details, ...inputs].map((line) => `   ${line}`),
  ];
}

/** Runs the query, and gives its operators with their rows and times. DuckDB's own output would show file paths. */
export async function timedPlanWithoutPaths(connection: DuckDBConnection, query: string): Promise<string[]> {
  const started = performance.now();
  const reader = await connection.runAndReadAll(`EXPLAIN (ANALYZE, FORMAT json) ${query}`);
  const seconds = (performance.now() - started) / 1000;
  const profile: Operator = JSON.parse(String(reader.getRows().at(-1)?.[1]));
  return [...linesOf(profile), `Total Time: ${millis(seconds)}`];
}
