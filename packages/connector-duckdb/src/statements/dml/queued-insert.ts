// Lets a transaction's run of small INSERTs reach DuckDB as one, while each is still answered, or refused, at once.

import { type Field, required, takesFastPath } from '@lochan/core/internal';
import { render, type Statement } from '@lochan/sql/internal';
import { defaultOf } from '../../planner/column-values.js';
import { type ConstantRow, RowQueue } from '../../session/row-queue.js';
import type { StatementContext } from '../../session/state.js';
import { listedFields } from './insert-rows.js';
import { constantRows, constantsQuery } from './literal-rows.js';
import { isSafeLiteral } from './safe-literal.js';
import type { Target } from './target.js';
import { valueRows } from './values-list.js';

type Insert = Statement<'insert'>;

/** A key of the INSERT's columns, options and schema. Undefined unless it is a plain INSERT in a transaction. */
function shapeOf({ mode, session }: StatementContext, statement: Insert, { table }: Target): string | undefined {
  const { overwrite, onConflict, returning, byName, partition, columns, target } = statement;
  if (mode !== 'execute' || !session.transaction || table.options.get('rowkind.field') !== undefined) return undefined;
  if (overwrite || onConflict || returning || byName || partition.length + statement.with.length > 0) return undefined;
  return JSON.stringify([columns?.map(({ parts }) => parts), target.options, table.schema.id]);
}

function givenFields(context: StatementContext, { columns }: Insert, { table: { schema } }: Target): readonly Field[] {
  return columns ? listedFields(context, schema.fields, columns) : schema.fields;
}

function rowsSql(rows: readonly ConstantRow[], given: readonly Field[], fields: readonly Field[]): string {
  const values = fields.map((field) =>
    given.includes(field) ? `#${given.indexOf(field) + 1}` : render(defaultOf(field)),
  );
  return `SELECT ${values.join(', ')} FROM (${render(constantsQuery(rows, given))})`;
}

/** Starts queueing INSERTs like this one. Call it after one has succeeded, which proves the column list valid. */
export async function openQueue(context: StatementContext, statement: Insert, target: Target): Promise<void> {
  const shape = shapeOf(context, statement, target);
  if (shape === undefined || !statement.query || !valueRows(statement.query)) return;
  const { table } = target;
  const [write, given] = [await context.openTables.write(table), givenFields(context, statement, target)];
  const stage = (rows: readonly ConstantRow[], statementSizes: readonly number[]) =>
    write.insert({ sql: rowsSql(rows, given, table.schema.fields) }, { statementSizes });
  context.openTables.openQueue(table, new RowQueue(shape, stage));
}

/** If each row stands for a statement of its own, a size of one for each. */
export function batchedSizes({ isBatch }: StatementContext, { query = [] }: Insert): number[] | undefined {
  return isBatch ? valueRows(query)?.map(() => 1) : undefined;
}

/** Queues the rows and gives their count, if the last INSERT had the same shape and every value is sure to fit. */
export async function queueRows(
  context: StatementContext,
  statement: Insert,
  target: Target,
): Promise<number | undefined> {
  const queue = context.openTables.queueOf(target.table);
  if (!queue || !statement.query || queue.shape !== shapeOf(context, statement, target)) return undefined;
  const given = givenFields(context, statement, target);
  const cells = valueRows(statement.query);
  const rows = cells?.every((row) => row.length === given.length) ? constantRows(context, cells, given) : undefined;
  const isSafe = (row: ConstantRow) => given.every(({ type }, at) => isSafeLiteral(required(row[at]), type));
  if (!rows?.every(isSafe) || !takesFastPath('queued-inserts')) return undefined;
  await queue.add(rows, context.isBatch ? rows.map(() => 1) : undefined);
  return rows.length;
}
