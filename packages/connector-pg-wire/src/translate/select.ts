import { type Fragment, is, joinFragments, nameOf, nameToken, render, sql } from '@lochan/sql/internal';
import { type Body, type Expression, isToken, type Phrase, type SortKey } from '../syntax/tree.js';
import { condition } from '../values/cast.js';
import { sortable } from '../values/compare.js';
import { type Value, words } from '../values/value.js';
import { type SetValue, sortSql, windowSql } from './calls.js';
import { columnValue, quoted, type Reference } from './names.js';
import { type Finish, type Rows, type Scope, sameName } from './scope.js';
import { finishSelectList, type Output, translateSelectList } from './select-list.js';
import { sourcesSql } from './sources.js';

/** The rows of a query whose columns may still be converted, as those of a UNION must be. */
export interface OpenRows {
  /** Undefined if only DuckDB knows the columns. */
  readonly values: readonly Value[] | undefined;
  finish(finish: Finish): Rows;
}

/** The output that a number or a bare name stands for in ORDER BY, DISTINCT ON or GROUP BY. */
function outputFor(outputs: readonly Output[], key: Expression): Output | undefined {
  if (key.node === 'literal') return key.token.kind === 'number' ? outputs[Number(key.token.text) - 1] : undefined;
  const [only, more] = key.node === 'name' ? key.parts : [];
  return only && !more ? outputs.find(({ name }) => sameName(name, nameOf(only))) : undefined;
}

function keySql(scope: Scope, outputs: readonly Output[], key: Expression): Fragment {
  const output = outputFor(outputs, key);
  const value = output?.value ?? scope.value(key);
  if (!value.isDuckDbs && value.type.name === 'jsonb') return sortable(value).sql;
  if (key.node === 'literal') return [key.token];
  return output ? [nameToken(output.name, key.offset)] : value.sql;
}

/** Postgres lets a query use all columns of a table whose primary key it groups by. DuckDB wants them grouped too. */
function groupSql(scope: Scope, outputs: readonly Output[], group: Phrase): Fragment {
  const used = new Set(scope.used);
  const keys: Reference[] = [];
  const tokens = group.flatMap((part) => {
    if (isToken(part)) return part;
    const value: Reference = scope.value(part);
    keys.push(value.column?.origin ? value : (outputFor(outputs, part)?.value ?? value));
    return part.node === 'literal' ? part.token : value.sql;
  });
  if (group.some((part) => isToken(part) && !is(part, ','))) return tokens;
  const dependent = scope.relations.flatMap((relation) => {
    const [grouped, others] = [true, false].map((wanted) =>
      relation.columns?.filter((column) => keys.some((key) => key.column === column) === wanted),
    );
    const { primaryKey = [] } = relation;
    if (primaryKey.length === 0 || !primaryKey.every((name) => grouped?.some((column) => column.name === name)))
      return [];
    return (others ?? []).filter((column) => used.has(column)).map((column) => columnValue({ column, relation }).sql);
  });
  return joinFragments([tokens, ...dependent]);
}

const returnsSet = ({ sql: tokens }: Value): boolean =>
  tokens.some((token) => is(token, 'UNNEST')) && !tokens.some((token) => is(token, 'SELECT'));

/** DuckDB groups by no set, as in `SELECT unnest(tags), count(*) ... GROUP BY 1`. So such keys move to the FROM clause. */
function withSetsInFrom(scope: Scope, written: readonly Output[], group: Phrase) {
  const moved = new Map<Output, Fragment>();
  const candidates = written.filter(({ value }) => returnsSet(value));
  const grouping = group.map((part): Phrase[0] => {
    if (isToken(part) || candidates.length === 0) return part;
    const text = render(scope.value(part).sql);
    const output = candidates.find((one) => one === outputFor(written, part) || render(one.value.sql) === text);
    if (!output) return part;
    moved.set(output, words(`pg_key${written.indexOf(output)}`));
    return { node: 'duckdb', phrase: moved.get(output) ?? [], offset: part.offset };
  });
  const outputs = written.map((output) => {
    const name = moved.get(output);
    return name ? { ...output, value: { sql: name, type: output.value.type } } : output;
  });
  const keys = [...moved].map(([{ value }, name]) => sql`${value.sql} AS ${name}`);
  return { outputs, grouping, sets: keys.length > 0 ? sql`, (SELECT ${joinFragments(keys)})` : [] };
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
