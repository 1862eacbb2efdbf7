import { isFineTimestamp, type Predicate, required, type Table } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';
import { datumSql } from '../sql-text/datums.js';
import { quoteText } from '../sql-text/quote.js';

/** A condition on the engine's columns that holds wherever the predicate does. */
export function predicateSql(table: Table, predicate: Predicate): string {
  if ('operands' in predicate) {
    const operands = predicate.operands.map((operand) => predicateSql(table, operand));
    return operands.length === 0 ? String(predicate.kind === 'and') : `(${operands.join(` ${predicate.kind} `)})`;
  }
  const field = required(table.schema.fields.find(({ id }) => id === predicate.fieldId));
  const column = columnOf(table, field);
  // The query compares such a column as it is shown, not as it is stored.
  if (isFineTimestamp(field.type)) return 'true';
  switch (predicate.kind) {
    case 'compare':
      return `${column} ${predicate.comparison} ${datumSql(predicate.value, field.type)}`;
    case 'in':
      return predicate.values.length === 0
        ? 'false'
        : `${column} IN (${predicate.values.map((value) => datumSql(value, field.type)).join(', ')})`;
    case 'starts-with':
      return `starts_with(${column}, ${quoteText(predicate.prefix)})`;
    default:
      return `${column} IS ${predicate.kind === 'is-null' ? '' : 'NOT '}NULL`;
  }
}
