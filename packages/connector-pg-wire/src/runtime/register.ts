// What DuckDB cannot compute as Postgres does is computed here, for a vector of rows at a time, on the server's own
// thread. `pg_call('["quote_ident","a b"]')` calls the routine of that name. The arguments come as one JSON text,
// since fetching a string from DuckDB costs more than most routines do.
import { createContext, Script } from 'node:vm';
import { type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { messageOf } from '@lochan/core/internal';
import { invalidArgument } from './errors.js';
import { JSON_ROUTINES } from './json-routines.js';
import { REGEX_ROUTINES } from './regex-routines.js';
import { TEXT_ROUTINES } from './text-routines.js';
import { VALUE_ROUTINES } from './value-routines.js';

export const ROUTINE_FUNCTION = 'pg_call';

const ROUTINES = new Map(Object.entries({ ...JSON_ROUTINES, ...REGEX_ROUTINES, ...TEXT_ROUTINES, ...VALUE_ROUTINES }));
const REGEX_MILLIS = 1000;

function evaluate([name, ...texts]: readonly (string | null)[]): string | null {
  const routine = ROUTINES.get(name ?? '');
  if (!routine) throw invalidArgument(`There is no routine "${name}".`);
  const given = texts.filter((text) => text !== null);
  const isStrict = typeof routine === 'function';
  const result = isStrict ? (given.length < texts.length ? null : routine(...given)) : routine.withNulls(...texts);
  return result === null ? null : Array.isArray(result) ? JSON.stringify(result) : String(result);
}

const timed = { script: new Script('work()'), context: undefined as { work?: () => void } | undefined };

/** Stops the work if it takes too long, which nothing else can do to a regular expression that backtracks. */
function withinTimeLimit(work: () => void): boolean {
  timed.context ??= createContext({});
  timed.context.work = work;
  try {
    timed.script.runInContext(timed.context, { timeout: REGEX_MILLIS });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  }
}

/** All calls are of one routine. Those that are alike, as for the dates of a large table, are evaluated once. */
function evaluateAll(calls: readonly string[]): Map<string, string | null> {
  const distinct = new Set(calls);
  const results = new Map<string, string | null>();
  const work = () => {
    for (const call of distinct) if (!results.has(call)) results.set(call, evaluate(JSON.parse(call)));
  };
  if (!calls[0]?.startsWith('["regexp_')) work();
  // A vector that is slow as a whole gets a second turn, if most of it is done.
  else if (!withinTimeLimit(work) && !(results.size * 2 > distinct.size && withinTimeLimit(work)))
    throw new LochanError('not_supported', 'The regular expression takes too long. Avoid repeats inside repeats.');
  return results;
}

/** Makes the routines known to the connection's DuckDB instance. */
export function registerRoutines(connection: DuckDBConnection): void {
  const scalarFunction = DuckDBScalarFunction.create({
    name: ROUTINE_FUNCTION,
    parameterTypes: [VARCHAR],
    returnType: VARCHAR,
    specialHandling: true,
    mainFunction(info, input, output) {
      try {
        const calls = input.getColumnValues(0).map(String);
        const results = evaluateAll(calls);
        for (const [row, call] of calls.entries()) output.setItem(row, results.get(call) ?? null);
        output.flush();
      } catch (error) {
        info.setError(`lochan:${error instanceof LochanError ? error.code : 'invalid_value'}: ${messageOf(error)}`);
      }
    },
  });
  connection.registerScalarFunction(scalarFunction);
}
