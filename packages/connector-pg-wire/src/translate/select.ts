import { type Fragment, joinFragments, nameToken, sql } from '@lochan/sql/internal';
import type { Body, Expression, SortKey } from '../syntax/tree.js';
import { condition } from '../values/cast.js';
import { sortable } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { sortSql, windowSql } from './call-modifiers.js';
import type { SetValue } from './calls.js';
import { groupSql, noteGroupKeys, outputFor, withSetsInFrom } from './grouping.js';
import { quoted } from './names.js';
import type { Finish, Rows, Scope } from './scope.js';
import { finishSelectList, type Output, translateSelectList } from './select-list.js';
import { sourcesSql } from './sources.js';

/** The rows of a query whose columns may still be converted, as those of a UNION must be. */
export interface OpenRows {
  /** Undefined if only DuckDB knows the columns. */
  readonly values: readonly Value[] | undefined;
  finish(finish: Finish): Rows;
}

function keySql(scope: Scope, outputs: readonly Output[], key: Expression): Fragment {
  const output = outputFor(outputs, key);
  const value = output?.value ?? scope.value(key);
  if (!value.isDuckDbs && value.type.name === 'jsonb') return sortable(value).sql;
  if (key.node === 'literal') return [key.token];
  return output ? [nameToken(output.name, key.offset)] : value.sql;
}

/** `SELECT generate_series(1, n)` reads from the table function, which does not hold all its rows at once. */
function withoutList(body: Body<'select'>, { value }: { readonly value: SetValue }): Body<'select'> | undefined {
  const [item, more] = body.items;
  if (!value.list?.tableCall || more || item?.value.node !== 'call' || body.from.length > 0 || body.where)
    return undefined;
  const alias = { name: item.alias ?? nameToken('generate_series'), columns: [] };
  const star = { node: 'star', qualifier: [], changes: [], offset: item.value.offset } as const;
  return {
    ...body,
    items: [{ value: star, alias: undefined }],
    from: [{ node: 'functions', calls: [item.value], ordinality: false, alias }],
  };
}

export function translateSelect(outer: Scope, body: Body<'select'>, order: readonly SortKey[]): OpenRows {
  const scope = outer.inner();
  const clause = (word: Fragment, test: Expression | undefined) =>
    test ? word.concat(condition(scope.value(test)).sql) : [];
  const from = body.from.length > 0 ? sql`FROM ${sourcesSql(scope, body.from)}` : [];
  noteGroupKeys(scope, body);
  scope.used.clear();
  const written = translateSelectList(scope, body.items);
  const { outputs, grouping, sets } = withSetsInFrom(scope, written.outputs, body.group);
  const list = { ...written, outputs };
  const streamed = outputs[0] && withoutList(body, outputs[0]);
  if (streamed) return translateSelect(outer, streamed, order);

  const key = (expression: Expression) =>
    keySql(scope, list.isOpaque ? outputs.filter(() => expression.node === 'name') : outputs, expression);
  const { distinct } = body;
  const head =
    typeof distinct === 'boolean'
      ? distinct
        ? sql`DISTINCT`
        : []
      : sql`DISTINCT ON (${joinFragments(distinct.map(key))})`;
  const definitions = body.windows.map(([name, window]) => sql`${quoted(name)} AS ${windowSql(scope, window)}`);
  const windows = definitions.length > 0 ? sql`WINDOW ${joinFragments(definitions)}` : [];
  const afterGroup = sql`${clause(sql`HAVING`, body.having)} ${windows} ${clause(sql`QUALIFY`, body.qualify)} ${body.sample} ${sortSql(scope, order, key)}`;
  const group = body.group.length > 0 ? sql`GROUP BY ${groupSql(scope, outputs, grouping)}` : [];
  const rest = sql`${from} ${from.length > 0 || sets.length === 0 ? sets : sql`FROM ${sets.slice(1)}`} ${clause(sql`WHERE`, body.where)} ${group} ${afterGroup}`;
  return {
    values: list.isOpaque ? undefined : outputs.map(({ value }) => value),
    finish(finish) {
      const { sql: items, columns } = finishSelectList(list, finish);
      return { sql: sql`SELECT ${head} ${items} ${rest}`, columns };
    },
  };
}
