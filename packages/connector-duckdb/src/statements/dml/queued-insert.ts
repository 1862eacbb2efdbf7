// Lets small INSERTs reach DuckDB as one, while each is still refused by itself: a transaction's run of them, or those of
// several sessions that commit together.

import { type Field, required, type Table, takesFastPath } from '@lochan/core/internal';
import { arrivingType, MAX_HELD_ROWS, quoteText } from '@lochan/engine-duckdb/internal';
import { render, type Statement } from '@lochan/sql/internal';
import { defaultOf } from '../../planner/column-values.js';
import { type ConstantRow, RowQueue } from '../../session/row-queue.js';
import type { StatementContext } from '../../session/state.js';
import { listedFields } from './insert-rows.js';
import { castInTurn, constantRows, constantsQuery } from './literal-rows.js';
import { isSafeLiteral } from './safe-literal.js';
import { groupOf, type Target } from './target.js';
import { valueRows } from './values-list.js';

type Insert = Statement<'insert'>;

/** Whether the INSERT adds just the rows of its query, and returns nothing. */
function isPlain(statement: Insert, { options }: Table): boolean {
  const { overwrite, onConflict, returning, byName, partition } = statement;
  if (overwrite || onConflict || returning || byName || partition.length + statement.with.length > 0) return false;
  return options.get('rowkind.field') === undefined;
}

/** A key of the INSERT's columns, options and schema. Undefined unless it is a plain INSERT in a transaction. */
function shapeOf({ mode, session }: StatementContext, statement: Insert, { table }: Target): string | undefined {
  const { columns, target } = statement;
  if (mode !== 'execute' || !session.transaction || !isPlain(statement, table)) return undefined;
  return JSON.stringify([columns?.map(({ parts }) => parts), target.options, table.schema.id]);
}

function givenFields(context: StatementContext, { columns }: Insert, { table: { schema } }: Target): readonly Field[] {
  return columns ? listedFields(context, schema.fields, columns) : schema.fields;
}

/** The rows of a VALUES list, if each cell is a constant that is sure to fit its column. */
function safeRows(context: StatementContext, { query }: Insert, given: readonly Field[]): ConstantRow[] | undefined {
  const cells = query && valueRows(query);
  const rows = cells?.every((row) => row.length === given.length) ? constantRows(context, cells, given) : undefined;
  const isSafe = (row: ConstantRow) => given.every(({ type }, at) => isSafeLiteral(required(row[at]), type));
  return rows?.every(isSafe) ? rows : undefined;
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
  if (!queue || queue.shape !== shapeOf(context, statement, target)) return undefined;
  const rows = safeRows(context, statement, givenFields(context, statement, target));
  if (!rows || !takesFastPath('queued-inserts')) return undefined;
  await queue.add(rows, context.isBatch ? rows.map(() => 1) : undefined);
  return rows.length;
}

/** Hands the rows to the statement's group commit and gives their count, if every value is sure to fit. */
export async function holdConstants(
  context: StatementContext,
  statement: Insert,
  target: Target,
): Promise<number | undefined> {
  const [group, { table }] = [groupOf(context, target), target];
  if (!group || context.isBatch || !isPlain(statement, table)) return undefined;
  const { fields } = table.schema;
  const given = givenFields(context, statement, target);
  const canOmit = (field: Field) => given.includes(field) || field.type.nullable || field.defaultValue !== undefined;
  const rows = fields.every(canOmit) ? safeRows(context, statement, given) : undefined;
  if (!rows || rows.length > MAX_HELD_ROWS || !takesFastPath('grouped-constants')) return undefined;
  const cellSql = (row: ConstantRow, field: Field) => {
    const cell = row[given.indexOf(field)];
    if (!cell) return render(defaultOf(field));
    return castInTurn(cell.text === null ? 'NULL' : quoteText(cell.text), [...cell.casts, arrivingType(field.type)]);
  };
  const tuples = rows.map((row) => `(${fields.map((field) => cellSql(row, field)).join(', ')})`);
  return group.hold(table, () => ({ kind: 'constants', rows: tuples }));
}
