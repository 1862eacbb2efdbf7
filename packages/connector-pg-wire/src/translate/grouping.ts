import { type Fragment, is, joinFragments, nameOf, render, sql } from '@lochan/sql/internal';
import { type Body, type Expression, isToken, type Phrase, type SelectItem } from '../syntax/tree.js';
import { type Value, words } from '../values/value.js';
import { columnValue, type Reference } from './names.js';
import { type Scope, sameName } from './scope.js';
import type { Output } from './select-list.js';

/** The output that a number or a bare name stands for in ORDER BY, DISTINCT ON or GROUP BY. */
export function outputFor(outputs: readonly Output[], key: Expression): Output | undefined {
  if (key.node === 'literal') return key.token.kind === 'number' ? outputs[Number(key.token.text) - 1] : undefined;
  const [only, more] = key.node === 'name' ? key.parts : [];
  return only && !more ? outputs.find(({ name }) => sameName(name, nameOf(only))) : undefined;
}

/** Postgres lets a query use all columns of a table whose primary key it groups by. DuckDB wants them grouped too. */
export function groupSql(scope: Scope, outputs: readonly Output[], group: Phrase): Fragment {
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

/** Records in the scope the SQL of each computed GROUP BY key, resolving positions and aliases first. */
export function noteGroupKeys(scope: Scope, { group, items }: Body<'select'>): void {
  for (const part of group) {
    if (isToken(part)) continue;
    const isNamed = ({ alias }: SelectItem) =>
      part.node === 'name' && alias && sameName(nameOf(alias), nameOf(part.parts[0] ?? alias));
    const key = (part.node === 'literal' ? items[Number(part.token.text) - 1] : items.find(isNamed))?.value ?? part;
    if (key.node !== 'name' && key.node !== 'star') scope.groupKeys.add(render(scope.value(key).sql));
  }
}

const returnsSet = ({ sql: tokens }: Value): boolean =>
  tokens.some((token) => is(token, 'UNNEST')) && !tokens.some((token) => is(token, 'SELECT'));

/** DuckDB groups by no set, as in `SELECT unnest(tags), count(*) ... GROUP BY 1`. So such keys move to the FROM clause. */
export function withSetsInFrom(
  scope: Scope,
  written: readonly Output[],
  group: Phrase,
): { outputs: Output[]; grouping: Phrase; sets: Fragment } {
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
