import type { Field } from '@lochan/core/internal';
import { isFineTimestamp, takesFastPath } from '@lochan/core/internal';
import { shownType, sqlType } from '@lochan/engine-duckdb/internal';
import { closingBracket, type Fragment, is, joinFragments, splitAtCommas, sql } from '@lochan/sql/internal';
import { castTo, defaultOf } from '../../planner/column-values.js';
import { isDefault } from './assignments.js';
import { literalOf, literalRows } from './literal-rows.js';

const LONG_LIST = 50;

/** The cells of each row, if the query is a VALUES list and nothing else. */
export function valueRows(query: Fragment): Fragment[][] | undefined {
  if (!is(query[0], 'VALUES')) return undefined;
  const rows = splitAtCommas(query.slice(1));
  const isPlain = rows.length > 0 && rows.every((row) => is(row[0], '(') && closingBracket(row, 0) === row.length - 1);
  return isPlain ? rows.map((row) => splitAtCommas(row.slice(1, -1))) : undefined;
}

/** Only text holds every timestamp that is finer than microseconds. */
function castCell(cell: Fragment, { type }: Field): Fragment {
  const arriving = sqlType(type, (leaf) => (isFineTimestamp(leaf) ? 'VARCHAR' : shownType(leaf)));
  return castTo(cell, type, arriving);
}

/**
 * The list as a query. `fields` has each cell's column, or undefined for a cell to ignore. DuckDB would give the cells
 * of a column one type before they reach the table, making '007' beside 3 a number, so mixed cells are cast one by one.
 */
export function valuesQuery(
  rows: readonly Fragment[][],
  fields: readonly (Field | undefined)[],
  castAll: boolean,
): Fragment {
  const asJson =
    !castAll && takesFastPath('literal-rows', rows.length >= LONG_LIST) ? literalRows(rows, fields) : undefined;
  if (asJson) return asJson;
  const needsCast = fields.map((_, index) => {
    const kinds = new Set(rows.map((row) => literalOf(row[index] ?? [])?.kind));
    kinds.delete('null');
    return castAll || (rows.length > 1 && (kinds.size > 1 || kinds.has(undefined) || kinds.has('number')));
  });
  const cellOf = (cell: Fragment, index: number) => {
    const field = fields[index];
    if (!field) return sql`NULL`;
    const value = isDefault(cell) ? defaultOf(field) : cell;
    return needsCast[index] ? castCell(value, field) : value;
  };
  return sql`VALUES ${joinFragments(rows.map((row) => sql`(${joinFragments(row.map(cellOf))})`))}`;
}
