import { findMatchingField, lastSharedFieldIdOf, type Table, typeText } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';
import { datumSql } from '../sql-text/datums.js';
import { exactType } from '../sql-text/sql-type.js';
import { evolveExactly } from './evolution/loses-value.js';

/**
 * Returns a function that projects a query from the columns of one branch or schema to those of another, followed by
 * any further columns. If `to`'s schema is not stored yet, field ids are matched through `storedAs`.
 */
export async function columnAligner(
  from: Table,
  to: Table,
  storedAs = to,
): Promise<(sql: string, further?: readonly string[]) => string> {
  const lastShared = await lastSharedFieldIdOf(from, storedAs);
  const columns = to.schema.fields.map((field, i) => {
    const own = findMatchingField(field, from.schema.fields, lastShared);
    if (!own) return `${datumSql(null, field.type)} AS c${i}`;
    const value = `_unaligned.${columnOf(from, own)}`;
    if (field.id <= lastShared) return `${evolveExactly(value, own.type, field.type, field.name)} AS c${i}`;
    // The members of a column that each branch added by itself have unrelated ids.
    return `${typeText(own.type) === typeText(field.type) ? value : `CAST(${value} AS ${exactType(field.type)})`} AS c${i}`;
  });
  return (sql, further = []) => `SELECT ${[...columns, ...further].join(', ')} FROM (${sql}) AS _unaligned`;
}
