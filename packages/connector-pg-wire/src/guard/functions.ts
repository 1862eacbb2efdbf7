import type { DuckDBConnection } from '@duckdb/node-api';
import { errorAt, type Fragment, is, type StatementSource } from '@lochan/sql/internal';
import { lowerName } from '../syntax/words.js';

/** The table functions that make rows from their arguments alone, or read lake tables by name. */
export const TABLE_FUNCTIONS: ReadonlySet<string> = new Set([
  'generate_series',
  'range',
  'unnest',
  'repeat',
  'json_each',
  'json_tree',
  'duckdb_keywords',
  'pg_timezone_names',
  'paimon_scan',
  'paimon_incremental_query',
]);

/** Of DuckDB's own scalar functions, those that bind SQL given as text, or show or touch the engine's state. */
const ENGINE_FUNCTIONS = new Set([
  'json_serialize_plan',
  'current_query',
  'getvariable',
  'getenv',
  'write_log',
  'nextval',
  'currval',
  'get_block_size',
]);

/** Whether the name is the target of INSERT or CREATE, which looks like a call when its columns follow it. */
function isTargetTable(tokens: Fragment, at: number): boolean {
  let start = at;
  while (is(tokens[start - 1], '.')) start -= 2;
  const isTarget = start <= 7 && is(tokens[0], 'INSERT', 'CREATE') && is(tokens[start - 1], 'INTO', 'TABLE', 'EXISTS');
  return isTarget && tokens.slice(0, start).every((token) => token.kind === 'word' && !is(token, 'AS', 'FROM'));
}

/** Knows every function of the DuckDB instance, and which of them clients may call. */
export class FunctionGuard {
  private constructor(
    private readonly refused: ReadonlySet<string>,
    private readonly all: ReadonlySet<string>,
  ) {}

  /**
   * A function is allowed if it is a listed table function, a scalar function or aggregate built into DuckDB, or one of
   * `ours`. So all that an extension, a later DuckDB or the lake's engine adds to read or write things is refused.
   */
  static async survey(connection: DuckDBConnection, ours: readonly string[]): Promise<FunctionGuard> {
    const functions = await connection.runAndReadAll(
      `SELECT lower(function_name), bool_and(internal AND function_type IN ('scalar', 'aggregate', 'macro'))
       FROM duckdb_functions() WHERE function_type <> 'pragma' GROUP BY ALL`,
    );
    const refused = new Set(ENGINE_FUNCTIONS);
    for (const [name, isBuiltInScalar] of functions.getRows()) if (!isBuiltInScalar) refused.add(String(name));
    // `histogram` is an aggregate too. The table guard refuses the table function.
    for (const name of [...TABLE_FUNCTIONS, ...ours, 'histogram']) refused.delete(name);
    return new FunctionGuard(refused, new Set(functions.getRows().map(([name]) => String(name))));
  }

  /** Whether DuckDB has a function of this name, which is given in lower case. */
  has(name: string): boolean {
    return this.all.has(name);
  }

  /** Looks at every name before a parenthesis, wherever it stands, so that no syntax can hide a call. */
  check({ script, tokens }: Pick<StatementSource, 'script' | 'tokens'>): void {
    for (const [at, token] of tokens.entries()) {
      const name = is(tokens[at + 1], '(') ? lowerName(token) : undefined;
      if (name === undefined || isTargetTable(tokens, at)) continue;
      if (this.refused.has(name) || /^_*lochan/.test(name)) {
        const message = `The function ${name} is not allowed over the Postgres protocol. To load a file, use \\copy.`;
        throw errorAt(script, token.offset, 'permission_denied', message);
      }
    }
  }
}
