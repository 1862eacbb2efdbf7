import type { Table } from '@lochan/core/internal';
import { errorAt, is, isName, nameOf } from '@lochan/sql/internal';
import type { StatementContext } from '../session/state.js';

/** Under `case-sensitive`, refuses a column name written in the wrong case, which DuckDB would accept. */
export function checkExactCase({ statement }: StatementContext, table: Table): void {
  if (!table.options.get('case-sensitive')) return;
  const { script, tokens } = statement.source;
  const names = table.schema.fields.map((field) => field.name);
  for (const [index, token] of tokens.entries()) {
    const isLabel = is(tokens[index - 1], 'AS', 'FROM', 'JOIN', 'INTO') || is(tokens[index + 1], '(', '.', 'BY');
    if (!isName(token) || isLabel || names.includes(nameOf(token))) continue;
    const meant = names.find((name) => name.toLowerCase() === nameOf(token).toLowerCase());
    if (meant)
      throw errorAt(
        script,
        token.offset,
        'column_not_found',
        `Under case-sensitive, the column must be written as ${meant}.`,
      );
  }
}
