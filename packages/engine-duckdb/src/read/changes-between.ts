import type { Table } from '@lochan/core/internal';
import { columnOf, sameKey, unionAll, valueColumns } from '../merge-engines/row-columns.js';

/**
 * The changes that turn one set of rows into another, in the engine's columns with _kind, in no order.
 * Both queries give the table's columns first.
 */
export function changesBetween(table: Table, before: string, after: string): string {
  const values = (sql: string) => `SELECT ${valueColumns(table)} FROM (${sql})`;
  const only = (kept: string, other: string) => `(${values(kept)}) EXCEPT ALL (${values(other)})`;
  const [gone, come] = [only(before, after), only(after, before)];
  if (!table.shape.isKeyed) {
    return unionAll([
      `SELECT *, CAST(3 AS TINYINT) AS _kind FROM (${gone})`,
      `SELECT *, CAST(0 AS TINYINT) AS _kind FROM (${come})`,
    ]);
  }
  const partitions = table.shape.partitionFields.filter(({ name }) => table.schema.primaryKeys.includes(name));
  const condition = sameKey(
    table,
    '_own',
    '_other',
    partitions.map((field) => columnOf(table, field)),
  );
  const side = (own: string, other: string, paired: number, alone: number) =>
    `SELECT *, CAST(CASE WHEN EXISTS (FROM ${other} AS _other WHERE ${condition}) THEN ${paired} ELSE ${alone} END AS TINYINT) AS _kind FROM ${own} AS _own`;
  return `WITH _gone AS MATERIALIZED (${gone}), _come AS MATERIALIZED (${come}) ${unionAll([side('_gone', '_come', 1, 3), side('_come', '_gone', 2, 0)])}`;
}
