import { hasCode } from '@lochan/core/internal';
import { duckDbError } from '@lochan/engine-duckdb/internal';
import { Cursor, type Fragment, parseTableReference, sql } from '@lochan/sql/internal';
import { columnsOf } from '../planner/duckdb-calls.js';
import { temporaryNameOf } from '../planner/native-table.js';
import { evaluate, planQuery } from '../planner/plan-query.js';
import { TABLE_FUNCTIONS } from '../planner/table-functions.js';
import { addressOf, openBranchOf, sessionOptionsOf } from '../planner/table-name.js';
import { tableSource } from '../planner/table-source.js';
import type { InspectedTable, Inspector } from '../session/host-api.js';
import type { StatementContext } from '../session/state.js';
import { describe } from './describe.js';

/** What is wrong with a name or a query is reported, with its place, when the statement itself is planned. */
function orUndefined<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => {
    if (hasCode(duckDbError(error), 'internal', 'cancelled', 'io_error', 'out_of_memory')) throw error;
    return undefined;
  });
}

async function lakeTable(context: StatementContext, tokens: Fragment, isTarget: boolean): Promise<InspectedTable> {
  const { session } = context;
  const { reference } = parseTableReference(new Cursor(context.statement.source.script, tokens));
  const request = {
    context,
    namespace: session.namespace,
    evaluate: (values: readonly Fragment[]) => evaluate(context, values),
  };
  const tableFunction = reference.arguments && TABLE_FUNCTIONS[reference.name.parts.at(-1)?.toLowerCase() ?? ''];
  if (tableFunction) return { fields: (await tableFunction(request, reference)).fields, table: undefined };
  const address = addressOf(session, reference.name);
  const options = { ...sessionOptionsOf(session, address), ...reference.options };
  if (!isTarget && (reference.travel || address.systemTable || Object.keys(options).length > 0))
    return { fields: (await tableSource(request, reference)).fields, table: undefined };
  const { name, schema } = await openBranchOf(context, address, 'read');
  return { fields: schema.fields, table: { ...name, schema }, options: { ...schema.options, ...options } };
}

/** Answers from the tables that the statement opens anyway, so that none is read twice and none changes in between. */
export function inspectorOf(running: StatementContext): Inspector {
  const context: StatementContext = { ...running, mode: 'describe', notices: [], planned: [] };
  const { views, temporaryTables } = context.session;
  const columns = (query: Fragment) =>
    orUndefined(planQuery(context, query).then((planned) => columnsOf(context, planned)));
  return {
    describe: (statement) => describe(context.session, statement, []),
    columns,
    async table(reference, isTarget) {
      const name = new Cursor('', reference);
      const temporary = reference[0]?.kind === 'string' ? undefined : temporaryNameOf(name.qualifiedName());
      const isTemporary = temporary !== undefined && (views.has(temporary) || temporaryTables.has(temporary));
      const found = isTemporary ? undefined : await orUndefined(lakeTable(context, reference, isTarget));
      if (found) return found;
      const described = await columns(sql`SELECT * FROM ${reference}`);
      return described && { columns: described };
    },
  };
}
