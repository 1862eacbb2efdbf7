import { randomUUID } from 'node:crypto';
import { type DuckDBConnection, DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import { messageOf } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import type { PlannerClient } from './planner-client.js';

/**
 * Null while a statement is only being prepared, when DuckDB has no id for it. Naming the transaction also makes DuckDB
 * bind a prepared statement again each time that it runs.
 */
const STATEMENT_ID = `txid_current() || '/' || nullif(current_query_id(), 18446744073709551615)`;
/**
 * Null while a statement is only being prepared, when `current_query()` fails an assertion in DuckDB. Null also if
 * optimizers are turned off, since more columns are then read than the planner's own DuckDB expects.
 */
const QUERY_TEXT = `CASE WHEN (${STATEMENT_ID}) IS NOT NULL AND current_setting('disabled_optimizers') = '' THEN current_query() END`;

const TIME = 'coalesce(CAST(as_of AS VARCHAR), CAST("timestamp" AS VARCHAR))';
const TIME_MILLIS = `CASE WHEN regexp_full_match(${TIME}, '\\d+') THEN ${TIME} ELSE CAST(epoch_ms(CAST(${TIME} AS TIMESTAMPTZ)) AS VARCHAR) END`;

/**
 * A scalar function that gives the SQL for a table. DuckDB's `query()` calls it while it binds, so each statement is
 * planned anew and then scans Parquet at DuckDB's own speed.
 */
export class ScanFunction {
  readonly #name = `lochan_plan_${randomUUID().replaceAll('-', '')}`;

  constructor(connection: DuckDBConnection, planner: PlannerClient) {
    connection.registerScalarFunction(
      DuckDBScalarFunction.create({
        name: this.#name,
        parameterTypes: Array.from({ length: 9 }, () => VARCHAR),
        returnType: VARCHAR,
        specialHandling: true,
        mainFunction(info, input, output) {
          try {
            for (const [row, values] of input.getRows().entries()) {
              const [
                statement = null,
                query = null,
                table,
                branch = null,
                tag = null,
                snapshot = null,
                time = null,
                from = null,
                to,
              ] = values as (string | null)[];
              output.setItem(
                row,
                planner.askAndBlock({
                  kind: 'plan',
                  statement,
                  query,
                  scan: {
                    table: table ?? '',
                    branch,
                    tag,
                    snapshot,
                    time,
                    ...(from !== null && { between: [from, to ?? ''] as const }),
                  },
                }),
              );
            }
            output.flush();
          } catch (error) {
            info.setError(messageOf(error));
          }
        },
      }),
    );
  }

  /** Each table macro's name, parameters and body, to follow CREATE MACRO. */
  get macros(): string[] {
    const texts = (...parameters: string[]) =>
      parameters.map((parameter) => `CAST(${parameter} AS VARCHAR)`).join(', ');
    const body = (values: string) => `AS TABLE FROM query(${this.#name}(${STATEMENT_ID}, NULL, ${values}))`;
    return [
      `paimon_scan(name, branch := NULL, tag := NULL, snapshot := NULL, as_of := NULL, "timestamp" := NULL)
        ${body(`${texts('name', 'branch', 'tag', 'snapshot')}, ${TIME_MILLIS}, NULL, NULL`)}`,
      `paimon_diff(name, "from", "to")
        ${body(`${texts('name')}, NULL, NULL, NULL, NULL, coalesce(${texts('"from"')}, ''), ${texts('"to"')}`)}`,
    ];
  }

  /**
   * SQL that creates a table's view. CREATE VIEW binds the query, which would plan the table, so a variable swaps in
   * the stand-in for that statement alone. If it fails, the variable stays set to an id that no view has.
   */
  createView(viewName: string, table: string, standIn: string): string {
    const id = quoteText(randomUUID());
    const live = `${this.#name}(${STATEMENT_ID}, ${QUERY_TEXT}, ${quoteText(table)}, NULL, NULL, NULL, NULL, NULL, NULL)`;
    const body = `CASE WHEN getvariable('${this.#name}') = ${id} THEN ${quoteText(standIn)} ELSE ${live} END`;
    return `SET VARIABLE ${this.#name} = ${id};
      CREATE OR REPLACE VIEW ${viewName} AS FROM query(${body});
      RESET VARIABLE ${this.#name}`;
  }
}
