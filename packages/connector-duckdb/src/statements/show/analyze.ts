import type { DuckDBValue } from '@duckdb/node-api';
import { type AnalyzedColumn, commitStatistics, type Field, isBinary, isScalar, isText } from '@lochan/core/internal';
import { datumOf, quoteName, readSql } from '@lochan/engine-duckdb/internal';
import type { Statement } from '@lochan/sql';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { listedFields } from '../dml/insert-rows.js';
import { findTarget } from '../dml/target.js';

/** Up to here distinct values are counted; in a larger table they are estimated, as Spark does. */
const EXACT_COUNT_ROWS = 1_000_000n;

function aggregatesOf({ name, type }: Field, isExact: boolean): string[] {
  const column = quoteName(name);
  const length = isText(type) ? `strlen(${column})` : isBinary(type) && `octet_length(${column})`;
  const ranged = isScalar(type) && !length;
  return [
    `count(*) - count(${column})`,
    isExact ? `count(DISTINCT ${column})` : `approx_count_distinct(${column})`,
    ...(ranged ? [`min(${column})`, `max(${column})`] : ['NULL', 'NULL']),
    ...(length ? [`avg(${length})`, `max(${length})`] : ['NULL', 'NULL']),
  ];
}

function figuresOf(
  field: Field,
  [nulls, distinct, min = null, max = null, average, longest]: readonly DuckDBValue[],
): AnalyzedColumn {
  const number = (value: DuckDBValue | undefined) => (value === null ? undefined : Number(value));
  return {
    field,
    nullCount: number(nulls),
    distinctCount: number(distinct),
    min: datumOf(min, field.type),
    max: datumOf(max, field.type),
    averageLength: number(average),
    maxLength: number(longest),
  };
}

/** Handles ANALYZE: computes table and column statistics, and commits them. */
export async function analyze(
  context: StatementContext,
  { table: name, columns }: Statement<'analyze'>,
): Promise<Reply> {
  const command = 'ANALYZE';
  const target = await findTarget(context, { name, alias: undefined, options: {} });
  if (!target) return { command };
  const { table } = target;
  const fields = columns === 'all' ? table.schema.fields : listedFields(context, table.schema.fields, columns);
  await beforeSchemaChange(context, command, table.location.root);
  const view = { ...(await context.openTables.head(table)), fallback: undefined };
  const isExact = BigInt(view.snapshot?.totalRecordCount ?? 0) <= EXACT_COUNT_ROWS;
  const aggregates = fields.map((field) => aggregatesOf(field, isExact));
  const query = `SELECT ${['count(*)', ...aggregates.flat()].join(', ')} FROM (${(await readSql(view)).sql})`;
  const [rowCount, ...values] = (await context.session.connection.runAndReadAll(query)).getRows()[0] ?? [];
  const figures = fields.map((field, index) => figuresOf(field, values.splice(0, aggregates[index]?.length)));
  await commitStatistics(view, { rowCount: Number(rowCount), columns: figures });
  context.openTables.invalidate(table.location.root);
  return { command };
}
