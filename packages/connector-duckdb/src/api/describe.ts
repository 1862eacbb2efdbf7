import { type DuckDBType, VARCHAR } from '@duckdb/node-api';
import type { Statement } from '@lochan/sql';
import { preparedColumns, statementError, withPrepared } from '../planner/duckdb-calls.js';
import { columnsWithParameters, inferParameters } from '../planner/infer-parameters.js';
import { allowAbandoning } from '../session/abandoned-calls.js';
import type { Description } from '../session/host-api.js';
import type { SessionState } from '../session/state.js';
import { dispatch } from '../statements/dispatch.js';
import { newStatementContext, refuseInFailedTransaction } from './execute.js';

/** The types of a statement's parameters and columns. Nothing is run, and no data file is opened. */
export async function describe(
  session: SessionState,
  statement: Statement,
  declared: readonly (DuckDBType | undefined)[],
): Promise<Description> {
  refuseInFailedTransaction(session, statement);
  const context = newStatementContext(session, statement, 'describe');
  const endRegion = allowAbandoning(session.connection);
  try {
    const { query } = await dispatch(context, statement);
    let types: readonly (DuckDBType | undefined)[] = Array.from(
      { length: statement.parameterCount },
      (_, index) => declared[index],
    );
    for (const { tokens } of context.planned.toReversed()) types = await inferParameters(context, tokens, types);
    const columns =
      query &&
      (await (query.tokens
        ? columnsWithParameters(context, query.tokens, types)
        : withPrepared(context, query.sql, preparedColumns)));
    return { parameters: types.map((type) => type ?? VARCHAR), columns: columns ?? [] };
  } catch (error) {
    throw statementError(context, error);
  } finally {
    endRegion();
  }
}
