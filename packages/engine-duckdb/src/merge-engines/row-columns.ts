// Inside the engine a table's columns are c0, c1, ... in their exact types, so that no name of a user's can collide
// with the columns that travel beside them: _seq, _kind, _level, _rank, _group, _file, _pos, _part and _bucket.
import { containsType, type Field, isFloating, type Table } from '@lochan/core/internal';

/** A condition for +I and +U rows. _kind is 0 for +I, 1 for -U, 2 for +U and 3 for -D. */
export const IS_ADDITION = '_kind IN (0, 2)';

/** The engine's name for a field's column: c0, c1, ... by its position in the schema. */
export function columnOf(table: Table, field: Field): string {
  return `c${table.schema.fields.indexOf(field)}`;
}

/** The select list of all the table's columns under the engine's names: `c0, c1, ...`. */
export function valueColumns(table: Table): string {
  return table.schema.fields.map((_, i) => `c${i}`).join(', ');
}

/** Expressions that tell keys apart, and sort them, as Java does: for it -0.0 is a key of its own, before 0.0. */
export function keyTerms(table: Table, qualifier = '', fields: readonly Field[] = table.shape.keyFields): string[] {
  return fields.flatMap((field) => {
    const column = qualifier + columnOf(table, field);
    return isFloating(field.type) ? [`(${column} + 0)`, `NOT (${column} = 0 AND signbit(${column}))`] : [column];
  });
}

/** An ORDER BY list that the session's `default_order` cannot turn round. */
export function ascending(terms: readonly string[]): string {
  return terms.map((term) => `${term} ASC`).join(', ');
}

/** A QUALIFY condition that keeps the first row of each of the window's partitions. */
export function isFirstOver(table: Table, window: string): string {
  // DuckDB turns the test of row_number into arg_max, which gives 0.0 for -0.0.
  const holdsFloats = table.schema.fields.some((field) => containsType(field.type, isFloating));
  return holdsFloats ? `lag(true) OVER (${window}) IS NULL` : `row_number() OVER (${window}) = 1`;
}

/** A join condition on the key, and on further columns that both sides have. */
export function sameKey(
  table: Table,
  left: string,
  right: string,
  also: readonly string[] = [],
  fields?: readonly Field[],
): string {
  const rightTerms = keyTerms(table, `${right}.`, fields);
  const equalities = keyTerms(table, `${left}.`, fields).map((term, i) => `(${term}) = (${rightTerms[i]})`);
  return [...equalities, ...also.map((column) => `${left}.${column} = ${right}.${column}`)].join(' AND ');
}

export function unionAll(queries: readonly string[]): string {
  return queries.length === 1 ? queries.join('') : queries.map((query) => `(${query})`).join(' UNION ALL ');
}
