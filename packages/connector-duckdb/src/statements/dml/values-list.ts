import { type Field, takesFastPath } from '@lochan/core/internal';
import { closingBracket, type Fragment, is, joinFragments, splitAtCommas, sql } from '@lochan/sql/internal';
import { castTo } from '../../planner/column-values.js';
import type { StatementContext } from '../../session/state.js';
import { cellValue, constantOf, constantRows, constantsQuery } from './literal-rows.js';

const LONG_LIST = 50;

/** The cells of each row, if the query is a VALUES list and nothing else. */
export function valueRows(query: Fragment): Fragment[][] | undefined {
  if (!is(query[0], 'VALUES')) return undefined;
  const rows = splitAtCommas(query.slice(1));
  const isPlain = rows.length > 0 && rows.every((row) => is(row[0], '(') && closingBracket(row, 0) === row.length - 1);
  return isPlain ? rows.map((row) => splitAtCommas(row.slice(1, -1))) : undefined;
}

/** Whether the cells are known to be of one type, NULL aside. */
function haveOneType(cells: readonly Fragment[]): boolean {
  const constants = cells.filter((cell) => cell.length > 1 || !is(cell[0], 'NULL')).map(constantOf);
  return constants.every((each) => each?.text != null && String(each.casts) === String(constants[0]?.casts));
}

/**
 * The list as a query. `fields` has each cell's column, or undefined for a cell to ignore. DuckDB would give the cells
 * of a column one type before they reach the table, making '007' beside 3 a number, so mixed cells are cast one by one.
 */
export function valuesQuery(
  context: StatementContext,
  rows: readonly Fragment[][],
  fields: readonly (Field | undefined)[],
): Fragment {
  const isDescribed = context.mode === 'describe';
  const isLong = !isDescribed && takesFastPath('literal-rows', rows.length >= LONG_LIST);
  const constants = isLong && constantRows(context, rows, fields);
  if (constants) return constantsQuery(constants, fields);
  // RETURNING holds the rows in a table, whose structs must have names.
  const isHeld = context.statement.kind === 'insert' && context.statement.returning !== undefined;
  const columns = fields.map((field, index) => {
    const cells = rows.map((row) => cellValue(context, row[index] ?? [], field));
    const needsCast = isDescribed || isHeld || (rows.length > 1 && !haveOneType(cells));
    return field && needsCast ? cells.map((cell) => castTo(cell, field.type)) : cells;
  });
  return sql`VALUES ${joinFragments(rows.map((_, at) => sql`(${joinFragments(columns.map((cells) => cells[at] ?? []))})`))}`;
}
