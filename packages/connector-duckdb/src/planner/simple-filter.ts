import { type Field, isInteger, isText, type Predicate } from '@lochan/core/internal';
import { closingBracket, type Fragment, is, isName, nameOf, placeholderIndex } from '@lochan/sql/internal';
import { boundOf } from './plan-literal.js';
import { allOf } from './plan-predicate.js';

const CLAUSE_ENDS = [')', 'GROUP', 'ORDER', 'LIMIT'];

/** `[alias.]column = literal`, for a whole number or a text. */
function equality(tokens: Fragment, alias: string, fields: readonly Field[]): Predicate | undefined {
  const [first, dot] = tokens;
  const isQualified = isName(first) && nameOf(first) === alias && is(dot, '.');
  const [column, sign, literal, ...rest] = tokens.slice(isQualified ? 2 : 0);
  if (!isName(column) || is(column, 'NULL', 'TRUE', 'FALSE') || !is(sign, '=') || !literal || rest.length > 0)
    return undefined;
  const field = fields.find(({ name }) => name === nameOf(column));
  if (field && isText(field.type) && literal.kind === 'string') {
    // DuckDB sees half a surrogate pair as another character.
    if (/\p{Surrogate}/u.test(literal.value)) return undefined;
    return { kind: 'compare', fieldId: field.id, comparison: '=', value: literal.value };
  }
  if (!field || !isInteger(field.type) || !/^\d+$/.test(literal.text)) return undefined;
  const bound = boundOf(field.type, '=', { type: { id: 'HUGEINT' }, is_null: false, value: literal.text });
  return bound && { kind: 'compare', fieldId: field.id, ...bound };
}

/**
 * The filter of a query that looks a key up in its one table: `FROM t WHERE a = 1 AND b = 'x'`. Asking the optimizer
 * would take as long as the look-up. Undefined for any other query.
 */
export function simpleFilter(query: Fragment, fields: readonly Field[]): Predicate | undefined {
  const table = query.findIndex((token) => placeholderIndex(token) !== undefined);
  const where = table + (is(query[table + 1], 'AS') ? 3 : 2);
  const alias = query[where - 1];
  if (!is(query[table - 1], 'FROM') || !isName(alias) || !is(query[where], 'WHERE')) return undefined;
  const isEnclosed = is(query[where + 1], '(');
  if (isEnclosed && closingBracket(query, where + 1) !== query.length - 1) return undefined;
  const predicates: Predicate[] = [];
  for (let start = where + (isEnclosed ? 2 : 1), end = start; ; start = ++end) {
    while (end < query.length && !is(query[end], 'AND', ...CLAUSE_ENDS)) end++;
    const predicate = equality(query.slice(start, end), nameOf(alias), fields);
    if (!predicate) return undefined;
    predicates.push(predicate);
    if (!is(query[end], 'AND')) return allOf(predicates);
  }
}
