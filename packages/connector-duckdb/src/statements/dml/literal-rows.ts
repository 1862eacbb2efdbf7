import { type Field, isNumeric } from '@lochan/core/internal';
import { type Fragment, is, joinFragments, sql, stringToken } from '@lochan/sql/internal';

export interface Literal {
  readonly kind: 'string' | 'integer' | 'number' | 'boolean' | 'null';
  readonly text: string;
}

/** The literal in a VALUES cell, or undefined if the cell is any other expression. */
export function literalOf(cell: Fragment): Literal | undefined {
  const sign = is(cell[0], '-') ? '-' : '';
  const token = cell[sign.length];
  if (!token || cell.length !== sign.length + 1) return undefined;
  if (token.kind === 'number')
    return { kind: /^\d{1,18}$/.test(token.text) ? 'integer' : 'number', text: sign + token.text };
  if (sign) return undefined;
  if (token.kind === 'string') return { kind: 'string', text: token.value };
  if (is(token, 'TRUE', 'FALSE')) return { kind: 'boolean', text: token.value.toLowerCase() };
  return is(token, 'NULL') ? { kind: 'null', text: '' } : undefined;
}

/** Whether casting the literal's text to the column gives the same value as casting the literal. */
function castsAsText({ kind, text }: Literal, { type }: Field): boolean {
  if (kind === 'string') return !/\p{Surrogate}/u.test(text);
  return kind === 'null' || (kind === 'boolean' ? type.kind === 'BOOLEAN' : isNumeric(type));
}

/**
 * Rows of nothing but literals, as one JSON text for each column. DuckDB takes tens of microseconds to parse and bind
 * each cell of a VALUES list. Undefined if a cell is anything else.
 */
export function literalRows(rows: readonly Fragment[][], fields: readonly (Field | undefined)[]): Fragment | undefined {
  const columns: Fragment[] = [];
  for (const [index, field] of fields.entries()) {
    const texts: (string | null)[] = [];
    for (const row of rows) {
      const literal = field && literalOf(row[index] ?? []);
      if (field && !(literal && castsAsText(literal, field))) return undefined;
      texts.push(!literal || literal.kind === 'null' ? null : literal.text);
    }
    columns.push(sql`unnest(from_json(${stringToken(JSON.stringify(texts))}, '["VARCHAR"]'))`);
  }
  return sql`SELECT ${joinFragments(columns)}`;
}
