// ORDER BY, FILTER and OVER.
import { type Fragment, is, joinFragments, sql } from '@lochan/sql/internal';
import { type Expression, isToken, type SortKey, type Window } from '../syntax/tree.js';
import { condition } from '../values/cast.js';
import { sortable } from '../values/compare.js';
import { commas } from '../values/value.js';
import { quoted } from './names.js';
import type { Scope } from './scope.js';

/** The ORDER BY clause for the keys, or nothing if there are none. */
export function sortSql(
  scope: Scope,
  keys: readonly SortKey[] = [],
  write = (key: Expression) => sortable(scope.value(key)).sql,
): Fragment {
  if (keys.length === 0) return [];
  return sql`ORDER BY ${joinFragments(keys.map(({ value, direction }) => write(value).concat(direction)))}`;
}

export function windowSql(scope: Scope, { base, partition, order, frame }: Window): Fragment {
  const keys = partition.length > 0 ? sql`PARTITION BY ${commas(partition.map(scope.value))}` : [];
  const isRange = frame.some((part) => isToken(part) && is(part, 'RANGE'));
  // An offset in quotes is an interval: no other type is written so.
  const bounds = frame.flatMap((part): Fragment => {
    if (isToken(part)) return [part];
    const value = scope.value(part);
    // The key plus the offset may lie beyond the key's type.
    if (value.type.name === 'int4' && isRange) return sql`CAST(${value.sql} AS BIGINT)`;
    return value.type.name === 'unknown' && /[a-z:]/i.test(value.constant ?? '')
      ? sql`CAST(${value.sql} AS INTERVAL)`
      : sql`(${value.sql})`;
  });
  return sql`(${base ? [quoted(base)] : []} ${keys} ${sortSql(scope, order)} ${bounds})`;
}

/** What a call has besides its name and its arguments. */
export interface Modifiers {
  readonly before: Fragment;
  readonly inside: Fragment;
  readonly after: Fragment;
}

export const NO_MODIFIERS: Modifiers = { before: [], inside: [], after: [] };

/** Translates a call's DISTINCT, ORDER BY, FILTER and OVER, grouped by where they stand around its arguments. */
export function modifiersOf(
  scope: Scope,
  { distinct, order, nulls = [], filter, over }: Expression<'call'>,
): Modifiers {
  const window = over && (isToken(over) ? [quoted(over)] : windowSql(scope, over));
  return {
    before: distinct ? sql`DISTINCT` : [],
    inside: sortSql(scope, order, distinct ? (key) => scope.value(key).sql : undefined).concat(nulls),
    after: (filter ? sql`FILTER (WHERE ${condition(scope.value(filter)).sql})` : []).concat(
      window ? sql`OVER ${window}` : [],
    ),
  };
}
