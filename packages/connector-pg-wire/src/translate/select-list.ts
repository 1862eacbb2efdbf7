import { type Fragment, is, joinFragments, nameOf, nameToken, sql } from '@lochan/sql/internal';
import { type Expression, isToken, type SelectItem } from '../syntax/tree.js';
import { foldedName } from '../syntax/words.js';
import { convert, settled } from '../values/cast.js';
import { TYPES } from '../values/sql-type.js';
import { fieldsOf, type Value } from '../values/value.js';
import { starSql } from './expressions.js';
import { columnValue, findRelation, itemName, type Reference, UNNAMED } from './names.js';
import { type Column, type Finish, type Scope, sameName } from './scope.js';

/** One column of a select list. */
export interface Output {
  readonly name: string;
  readonly value: Reference;
  /** A plain column needs no alias, and keeps the lake's spelling. */
  readonly needsAlias: boolean;
  /** The star that it comes from, for as long as that can stand for all its columns. */
  readonly star?: Fragment | undefined;
}

export interface SelectList {
  readonly outputs: readonly Output[];
  /** Whether some output stands for a number of columns that only DuckDB knows. */
  readonly isOpaque: boolean;
}

/** The columns of a star, unless only DuckDB knows them. */
function expandStar(scope: Scope, star: Expression<'star'>): Output[] | undefined {
  const table = star.qualifier.at(-1);
  const relation = table && findRelation(scope, nameOf(table));
  const all = table
    ? relation?.columns?.map((column) => ({ column, relation }))
    : scope.isOpaque
      ? undefined
      : scope.visible;
  const [first, ...excluded] = star.changes;
  const isPlain =
    !first ||
    (isToken(first) && is(first, 'EXCLUDE') && excluded.every((part) => isToken(part) && !is(part, '.', 'RENAME')));
  if (!all?.length || !isPlain) return undefined;
  const kept = all.filter(
    ({ column }) => !excluded.some((part) => isToken(part) && sameName(column.name, nameOf(part))),
  );
  for (const { column } of kept) scope.used.add(column);
  // Postgres puts the columns of USING first, and DuckDB leaves them in their places.
  const tokens = kept.every((one) => one.relation) ? starSql(scope, star) : undefined;
  return kept.map((one) => ({ name: one.column.name, value: columnValue(one), needsAlias: false, star: tokens }));
}

export function translateSelectList(scope: Scope, items: readonly SelectItem[]): SelectList {
  let isOpaque = false;
  const opaque = (tokens: Fragment, name?: string): Output => {
    isOpaque = true;
    return {
      name: name ?? '',
      value: { sql: tokens, type: TYPES.untyped, isDuckDbs: true },
      needsAlias: name !== undefined,
    };
  };
  const outputs = items.flatMap(({ value: expression, alias }): Output | Output[] => {
    const given = alias && foldedName(alias);
    if (expression.node === 'star')
      return (alias ? undefined : expandStar(scope, expression)) ?? opaque(starSql(scope, expression), given);
    if (expression.node === 'field' && is(expression.name, '*')) {
      const record = scope.value(expression.operand);
      const names = record.type.fields?.map(({ name }, at) => name ?? `f${at + 1}`);
      if (names) return fieldsOf(record).map((value, at) => ({ name: names[at] ?? '', value, needsAlias: true }));
    }
    const value: Reference = scope.value(expression);
    const expands = value.sql.some((token) => is(token, 'COLUMNS')) || (value.isDuckDbs && is(value.sql[0], 'UNNEST'));
    if (expands) return opaque(value.sql, given);
    if (given !== undefined) scope.variables.set(given.toLowerCase(), value);
    const isPlain =
      expression.node === 'name' &&
      !alias &&
      is(value.sql[0], '{', 'CASE') === false &&
      sameName(value.sql.at(-1)?.value, itemName(expression));
    return {
      name: given ?? (isPlain ? value.column?.name : undefined) ?? itemName(expression),
      value,
      needsAlias: !isPlain,
    };
  });
  return { outputs, isOpaque };
}

/** A value as a column of a result: of a definite type, held in the usual way. */
export const asColumn: Finish = (value) => {
  if (value.isDuckDbs) return value;
  return value.type.storage === 'BIGINT' ? convert(value, TYPES[value.type.name as 'numeric']) : settled(value);
};

/** A subquery leaves NULL without a type, and whole fields of dates as integers, which DuckDB's functions like better. */
export const asInnerColumn: Finish = (value) => {
  if (value.isDuckDbs || value.type.name !== 'unknown') return value;
  return value.constant === null ? { sql: value.sql, type: TYPES.untyped } : settled(value);
};

/** The list's SQL and its columns, after `finish` has seen each value. */
export function finishSelectList(
  { outputs, isOpaque }: SelectList,
  finish: Finish,
): { sql: Fragment; columns: Column[] | undefined } {
  const values = outputs.map(({ value }, at): Value => (isOpaque ? asInnerColumn : finish)(value, at));
  const brokenStars = new Set(outputs.filter(({ value }, at) => values[at] !== value).map(({ star }) => star));
  const items = outputs.flatMap(({ name, value, needsAlias, star }, at): Fragment[] => {
    if (star && !brokenStars.has(star)) return outputs[at - 1]?.star === star ? [] : [star];
    const finished = values[at] as Value;
    return [needsAlias || finished !== value ? sql`${finished.sql} AS ${nameToken(name || UNNAMED)}` : value.sql];
  });
  const columns = outputs.map(({ name, value }, at) => ({
    name,
    value: values[at] as Value,
    origin: values[at] === value ? value.column?.origin : undefined,
  }));
  return { sql: joinFragments(items), columns: isOpaque ? undefined : columns };
}
