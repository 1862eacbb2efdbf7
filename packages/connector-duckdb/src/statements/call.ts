import { DuckDBMapValue, type DuckDBValue } from '@duckdb/node-api';
import { LochanError } from '@lochan/core/internal';
import { type ArgumentValue, callProcedure, matchArguments, requireProcedure } from '@lochan/procedures/internal';
import { joinFragments, type Statement, sql } from '@lochan/sql/internal';
import { castTo } from '../planner/column-values.js';
import { evaluate, planQuery } from '../planner/plan-query.js';
import { withErrorPosition } from '../planner/planner.js';
import { selectPartitions } from '../planner/select-partitions.js';
import { checkConfinedOptions } from '../session/confinement.js';
import { beforeSchemaChange } from '../session/immediate-change.js';
import { type Reply, rowsReply } from '../session/reply.js';
import { BRANCH } from '../session/setting-definitions.js';
import { notify, type StatementContext } from '../session/state.js';

function argumentValue(value: DuckDBValue | undefined): ArgumentValue {
  if (value === undefined || value === null) return null;
  if (value instanceof DuckDBMapValue)
    return Object.fromEntries(value.entries.map((entry) => [String(entry.key), String(entry.value)]));
  return typeof value === 'object' ? String(value) : value;
}

/** Handles CALL: evaluates the arguments and runs the procedure. */
export async function call(context: StatementContext, statement: Statement<'call'>): Promise<Reply> {
  const { session } = context;
  const { parts, offset } = statement.procedure;
  const procedure = await withErrorPosition(context, offset, Promise.resolve(parts).then(requireProcedure));
  if (parts.length > 3)
    throw new LochanError('invalid_name', `${parts.join('.')} is no procedure: write catalog.sys.name at most.`);
  const catalog = parts.length === 3 ? session.catalogs.require(parts[0] ?? '') : session.namespace.catalog;
  const given = statement.arguments;
  const parameters = matchArguments(procedure, given);
  if (context.mode !== 'execute') {
    const typed = parameters.map(({ type }, index) => castTo(given[index]?.value ?? [], type));
    if (statement.parameterCount > 0) await planQuery(context, sql`SELECT ${joinFragments(typed)}`);
    return rowsReply('CALL', procedure.columns, []);
  }

  const values = await evaluate(
    context,
    given.map(({ value }) => value),
  );
  if (!procedure.readOnly) await beforeSchemaChange(context, `sys.${procedure.name}`);
  const { fields, rows, brief } = await callProcedure(
    procedure,
    given.map(({ name }, index) => ({ name, value: argumentValue(values[index]) })),
    {
      warehouse: catalog.warehouse,
      engine: session.engine,
      catalog: catalog.name,
      database: session.namespace.database,
      branch: session.settings.get(BRANCH),
      allowsHostPaths: !session.options.confined,
      checkOptions: (options) => checkConfinedOptions(session.options, options),
      selectPartitions: (...request) => selectPartitions(session.engine, ...request),
      signal: context.signal,
      notice: (message) => notify(context, message),
    },
  );
  return { ...rowsReply('CALL', fields, rows), brief };
}
