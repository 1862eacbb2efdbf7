import { containsType, type Field, isFineTimestamp, type RowDemand } from '@lochan/core/internal';
import {
  type Fragment,
  generated,
  is,
  isName,
  nameOf,
  nameToken,
  placeholderIndex,
  sql,
  type Token,
} from '@lochan/sql/internal';

/** Words that DuckDB does not read as a column's name here, even if the table has such a column. */
const KEYWORDS = ['ALL', 'DISTINCT', 'NULL', 'TRUE', 'FALSE'];

/** The column that `[alias.]column` names exactly. */
function fieldOf(tokens: Fragment, alias: string, fields: readonly Field[]): Field | undefined {
  const [first, dot] = tokens;
  const [column, ...rest] = tokens.slice(isName(first) && nameOf(first) === alias && is(dot, '.') ? 2 : 0);
  if (!isName(column) || is(column, ...KEYWORDS) || rest.length > 0) return undefined;
  return fields.find(({ name }) => name === nameOf(column));
}

function splitAtCommas(tokens: Fragment): Token[][] {
  const items: Token[][] = [[]];
  for (const token of tokens) {
    if (is(token, ',')) items.push([]);
    else items.at(-1)?.push(token);
  }
  return items;
}

/** `count(*) [AS name]`. */
function isCount([name, open, star, close, as, label, ...rest]: Fragment): boolean {
  const isLabelled = as === undefined || (is(as, 'AS') && isName(label) && rest.length === 0);
  return is(name, 'COUNT') && is(open, '(') && is(star, '*') && is(close, ')') && isLabelled;
}

/** In place of a query whose demand is a count, one that gives this number under the same name. */
export function answeredCount(query: Fragment, count: number): Fragment {
  const label = is(query[5], 'AS') ? query.slice(6, 7) : nameToken('count_star()');
  return sql`SELECT CAST(${generated(String(count))} AS BIGINT) AS ${label}`;
}

/** The number in `LIMIT n`. */
function limitOf([keyword, count]: Fragment): number | undefined {
  return is(keyword, 'LIMIT') && count && /^\d{1,9}$/.test(count.text) ? Number(count.text) : undefined;
}

/**
 * What a query takes from its one table, if the whole of it is `SELECT count(*) FROM t`, or
 * `[SELECT columns] FROM t [ORDER BY columns] LIMIT n`. Undefined for any other query.
 */
export function rowDemand(query: Fragment, fields: readonly Field[]): RowDemand | undefined {
  const table = query.findIndex((token) => placeholderIndex(token) !== undefined);
  const afterAlias = table + (is(query[table + 1], 'AS') ? 3 : 2);
  const alias = query[afterAlias - 1];
  if (!is(query[table - 1], 'FROM') || !isName(alias) || (table > 1 && !is(query[0], 'SELECT'))) return undefined;
  const [selected, clauses] = [query.slice(1, table - 1), query.slice(afterAlias)];
  if (clauses.length === 0) return isCount(selected) ? { kind: 'count' } : undefined;
  const columnOf = (item: Fragment) => fieldOf(item, nameOf(alias), fields);
  const isPlain = (item: Fragment) => (item.length === 1 && is(item[0], '*')) || columnOf(item) !== undefined;
  const rowCount = limitOf(clauses.slice(-2));
  if (rowCount === undefined || (table > 1 && !splitAtCommas(selected).every(isPlain))) return undefined;
  if (clauses.length === 2) return { kind: 'any', rowCount };
  if (!is(clauses[0], 'ORDER') || !is(clauses[1], 'BY')) return undefined;
  const terms = splitAtCommas(clauses.slice(2, -2)).map((item) => {
    const hasDirection = is(item.at(-1), 'ASC', 'DESC');
    const field = columnOf(hasDirection ? item.slice(0, -1) : item);
    // Such a column is shown, and so ordered, with less precision than it is stored with.
    if (!field || containsType(field.type, isFineTimestamp)) return undefined;
    return { fieldId: field.id, descending: hasDirection ? is(item.at(-1), 'DESC') : undefined };
  });
  const order = terms.filter((term) => term !== undefined);
  return order.length === terms.length ? { kind: 'top', rowCount, order } : undefined;
}
