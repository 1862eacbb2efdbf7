import { LochanError, type Table } from '@lochan/core/internal';
import { quoteText, storedChangesSql, userColumnsSql } from '@lochan/engine-duckdb/internal';
import { type Fragment, is } from '@lochan/sql/internal';
import { planQuery } from '../../planner/plan-query.js';
import type { PlanOptions } from '../../planner/planner.js';
import { CREATE_PAIR_MACRO, PAIR_MACRO } from '../../planner/spark-syntax.js';
import { BATCH_VIEW } from '../../planner/stream-source.js';
import { RUNTIME_MODE } from '../../session/setting-definitions.js';
import { assertMayWrite, type StatementContext, type StreamRead } from '../../session/state.js';
import type { StreamScope } from '../../session/stream-scope.js';

/** A query that treats each row of one stream by itself, and so can run on one batch after another. */
export interface StreamPlan extends StreamRead {
  readonly sql: string;
  readonly hasFilter: boolean;
  /** Makes `sql` read these rows, which are in the engine's columns with _kind. */
  setBatch(rows: string): Promise<void>;
}

interface Operator {
  readonly type: string;
  readonly children?: readonly Operator[];
}

const ROW_BY_ROW = /^LOGICAL_(PROJECTION|FILTER|GET|UNNEST|MATERIALIZED_CTE|CTE_REF)$/;
const OPERATOR_NAMES: readonly (readonly [RegExp, string])[] = [
  [/AGGREGATE/, 'an aggregate'],
  [/JOIN|CROSS_PRODUCT/, 'a join or a subquery'],
  [/WINDOW/, 'a window function'],
  [/UNION|EXCEPT|INTERSECT/, 'a set operation'],
  [/ORDER|TOP_N/, 'ORDER BY'],
];

function refusal(what: string): LochanError {
  return new LochanError(
    'not_supported',
    `A streaming query can filter and project one table, but cannot have ${what}. Run it on Flink, which reads the same tables, or SET ${RUNTIME_MODE} = batch.`,
  );
}

async function operatorsOf({ workspace }: StreamScope, sql: string): Promise<string[]> {
  // It binds first, so that a fault of the query is reported as such.
  (await workspace.connection.prepare(sql)).destroySync();
  const [[text] = []] = await workspace.rows(`SELECT json_serialize_plan(${quoteText(sql)}, optimize := false)`);
  const { plans }: { plans?: Operator[] } = JSON.parse(String(text));
  if (!plans) throw refusal('this form');
  const flatten = ({ type, children = [] }: Operator): string[] => [type, ...children.flatMap(flatten)];
  return plans.flatMap(flatten);
}

/** Requires write access if the stream has a `consumer-id`, since saving its position is a write. */
export function assertMayFollow(context: Pick<StatementContext, 'session'>, { options }: Table): void {
  if (options.get('consumer-id') !== undefined) assertMayWrite(context.session);
}

/** Plans a query on the scope's connection, and refuses one whose rows depend on each other. */
export async function planStream(
  context: StatementContext,
  scope: StreamScope,
  query: Fragment,
  options: PlanOptions,
): Promise<StreamPlan> {
  const streams: StreamRead[] = [];
  const { sql, tokens } = await planQuery({ ...context, streams }, query, options);
  const [stream] = streams;
  if (!stream || streams.length > 1) throw refusal('a join or a union');
  if (tokens.some((token) => is(token, 'GETVARIABLE'))) throw refusal("the session's variables");
  const { table, rowKinds } = stream;
  assertMayFollow(context, table);
  const setBatch = async (rows: string) => {
    await scope.workspace.rows(`CREATE OR REPLACE TEMP VIEW ${BATCH_VIEW} AS ${userColumnsSql(table, rows, rowKinds)}`);
  };
  await setBatch(`FROM ${(await scope.workspace.createTempTable(await storedChangesSql(table, []))).name}`);
  if (tokens.some((token) => token.text === PAIR_MACRO)) await scope.connection.run(CREATE_PAIR_MACRO);
  const operators = await operatorsOf(scope, sql).catch((error) => {
    throw /^Catalog Error: Table/.test(error.message)
      ? refusal("a join with one of the session's temporary tables")
      : error;
  });
  const other = operators.findLast((type) => !ROW_BY_ROW.test(type));
  if (other)
    throw refusal(
      OPERATOR_NAMES.find(([type]) => operators.some((one) => type.test(one)))?.[1] ?? other.replace('LOGICAL_', ''),
    );
  return { ...stream, sql, hasFilter: operators.includes('LOGICAL_FILTER'), setBatch };
}
