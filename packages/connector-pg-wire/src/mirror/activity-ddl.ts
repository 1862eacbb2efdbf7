// pg_stat_activity, pg_cancel_backend and pg_terminate_backend in the mirror. The server passes its connections to a
// query as two settings. The functions only record their calls in a third, and the server acts on those afterwards.
import { quoteText } from '@lochan/engine-duckdb/internal';

/** JSON rows of pg_stat_activity: the connections of the query's user. */
export const ACTIVITY_SETTING = 'lochan.activity';
/** An array of the ids of all connections. */
export const BACKENDS_SETTING = 'lochan.backends';
/** The calls of the two functions, as in `cancel:7 terminate:9`. */
const SIGNALS_SETTING = 'lochan.signals';

export type BackendAction = 'cancel' | 'terminate';

export interface BackendSignal {
  readonly action: BackendAction;
  readonly id: number;
}

function signalFunction(action: BackendAction, oldParameters: string, parameters: string): string[] {
  const recorded = `concat(current_setting('${SIGNALS_SETTING}', true), ' ${action}:', $1)`;
  const body = `SELECT pg_lochan.set_config('${SIGNALS_SETTING}', ${recorded}, true);
    SELECT $1 = ANY (current_setting('${BACKENDS_SETTING}')::integer[])`;
  const name = `pg_catalog.pg_${action}_backend`;
  return [
    `ALTER FUNCTION ${name}(${oldParameters}) SET SCHEMA pg_lochan`,
    `CREATE FUNCTION ${name}(${parameters}) RETURNS boolean LANGUAGE sql STRICT SECURITY DEFINER AS ${quoteText(body)}`,
  ];
}

/** Asks for the calls that the transaction has made so far. `parseSignals` reads its one value. */
export const SIGNALS_QUERY = `SELECT current_setting('${SIGNALS_SETTING}', true)`;

/** Parses the recorded requests to cancel or terminate backends, each written as `action:id`. */
export function parseSignals(recorded: string): BackendSignal[] {
  return [...recorded.matchAll(/(\w+):(\d+)/g)].map(([, action, id]) => ({
    action: action as BackendAction,
    id: Number(id),
  }));
}

export const ACTIVITY_DDL = [
  `CREATE OR REPLACE VIEW pg_catalog.pg_stat_activity AS SELECT * FROM json_populate_recordset(
    NULL::pg_catalog.pg_stat_activity, nullif(current_setting('${ACTIVITY_SETTING}', true), '')::json)`,
  ...signalFunction('cancel', 'integer', 'integer'),
  ...signalFunction('terminate', 'integer, bigint', 'integer, timeout bigint DEFAULT 0'),
];
