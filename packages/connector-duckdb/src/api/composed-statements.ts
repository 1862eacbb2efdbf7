// The statements that stand for calls of the library's API.
import type { OptionMap } from '@lochan/core/internal';
import { generated, parseTableName, type Statement } from '@lochan/sql/internal';
import { rawToken } from '../planner/source.js';

const NO_SOURCE = { script: '', text: '', tokens: [] };

/** Builds `INSERT INTO table BY NAME query` without parsing. `query` is DuckDB's SQL, and is not rewritten. */
export function insertStatement(
  table: string,
  query: string,
  overwrite: boolean,
  options: OptionMap,
): Statement<'insert'> {
  return {
    kind: 'insert',
    source: NO_SOURCE,
    parameterCount: 0,
    target: { name: parseTableName(table), alias: undefined, options },
    with: [],
    overwrite,
    partition: [],
    columns: undefined,
    byName: true,
    query: [rawToken(query)],
    onConflict: undefined,
    orReplace: false,
    returning: undefined,
  };
}

/** Builds `CALL name($1, $2, ...)` without parsing. */
export function callStatement(name: string, parameterCount: number): Statement {
  const values = Array.from({ length: parameterCount }, (_, index) => ({
    name: undefined,
    value: generated(`$${index + 1}`),
  }));
  return {
    kind: 'call',
    source: NO_SOURCE,
    parameterCount,
    procedure: { parts: [name], offset: -1 },
    arguments: values,
  };
}
