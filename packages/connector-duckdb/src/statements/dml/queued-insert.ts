// Lets a transaction's run of small INSERTs reach DuckDB as one, while each is still answered, or refused, at once.

import type { Field } from '@lochan/core/internal';
import { takesFastPath } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { render, type Statement } from '@lochan/sql/internal';
import { defaultOf } from '../../planner/column-values.js';
import { bindParameters } from '../../planner/parameters.js';
import { RowQueue, type TextRow } from '../../session/row-queue.js';
import type { StatementContext } from '../../session/state.js';
import { listedFields } from './insert-rows.js';
import { literalTextIfSafe, safeLiteralSql } from './safe-literal.js';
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

function rowsSql(rows: readonly TextRow[], given: readonly Field[], fields: readonly Field[]): string {
  const texts = given.map((_, at) => {
    const json = quoteText(JSON.stringify(rows.map((row) => row[at])));
    return `unnest(from_json(${json}, '["VARCHAR"]')) AS v${at}`;
  });
  const values = fields.map((field) =>
    given.includes(field) ? safeLiteralSql(`v${given.indexOf(field)}`, field.type) : render(defaultOf(field)),
  );
  return `SELECT ${values.join(', ')} FROM (SELECT ${texts.join(', ')})`;
}

/** Starts queueing INSERTs like this one. Call it after one has succeeded, which proves the column list valid. */
export async function openQueue(context: StatementContext, statement: Insert, target: Target): Promise<void> {
  const shape = shapeOf(context, statement, target);
  if (shape === undefined || !statement.query || !valueRows(statement.query)) return;
  const { table } = target;
  const [write, given] = [await context.openTables.write(table), givenFields(context, statement, target)];
  const stage = (rows: readonly TextRow[]) => write.insert({ sql: rowsSql(rows, given, table.schema.fields) });
  context.openTables.openQueue(table, new RowQueue(shape, stage));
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
  const rows: TextRow[] = [];
  for (const cells of valueRows(bindParameters(statement.query, context.parameters)) ?? []) {
    const row = given.map(({ type }, at) => literalTextIfSafe(cells[at] ?? [], type));
    if (cells.length !== given.length || !row.every((text) => text !== undefined)) return undefined;
    rows.push(row);
  }
  if (rows.length === 0 || !takesFastPath('queued-inserts')) return undefined;
  await queue.add(rows);
  return rows.length;
}
