// Expressions that only DuckDB has. They keep their form, and DuckDB is asked for their type if something needs it.
import { type Fragment, is, joinFragments, nameOf, sql } from '@lochan/sql/internal';
import { type Expression, isToken, type Phrase } from '../syntax/tree.js';
import { type SqlType, storageOf, TYPES } from '../values/sql-type.js';
import { operand, type Value, words } from '../values/value.js';
import type { Scope } from './scope.js';

/** Writes an expression, given how to write each value in it. */
export type Shape = (write: (value: Value) => Fragment) => Fragment;

const shapes = new WeakMap<Value, Shape>();

/** Has DuckDB bind the expression over empty columns of its operands' types. */
function probeType(scope: Scope, shape: Shape): SqlType {
  const columns: Fragment[] = [];
  let isKnown = true;
  const write = (value: Value): Fragment => {
    const inner = shapes.get(value);
    if (inner) return inner(write);
    if (value.isFixed && !value.sql.some(({ kind }) => kind === 'parameter')) return operand(value);
    isKnown &&= value.type.name !== 'untyped';
    const name = words(`c${columns.length}`);
    columns.push(sql`CAST(NULL AS ${words(storageOf(value.type))}) AS ${name}`);
    return name;
  };
  const select = sql`SELECT ${shape(write)}`;
  const query = columns.length > 0 ? sql`${select} FROM (SELECT ${joinFragments(columns)})` : select;
  const found = isKnown ? scope.environment.probe(query) : undefined;
  return (found?.length === 1 && found[0]?.value.type) || TYPES.untyped;
}

/** `probed` is the shape to ask about, if that is simpler. */
export function duckDbValue(scope: Scope, shape: Shape, probed = shape, level?: number): Value {
  let type: SqlType | undefined;
  const value: Value = {
    sql: shape((part) => part.sql),
    level,
    isDuckDbs: true,
    get type() {
      type ??= probeType(scope, probed);
      return type;
    },
  };
  shapes.set(value, probed);
  return value;
}

/** The value in brackets where it needs them, for a shape that puts an operator beside it. */
export const enclosed = (value: Value, write: (value: Value) => Fragment): Fragment =>
  value.level === undefined ? write(value) : sql`(${write(value)})`;

/** The SQL of a mix of tokens and expressions: tokens are kept, and expressions are translated. */
export function phraseSql(scope: Scope, phrase: Phrase): Fragment {
  return phrase.flatMap((part) => (isToken(part) ? part : scope.value(part).sql));
}

/** `list` is what a lambda's first variable ranges over. */
export function translateDuckDbForm(
  outer: Scope,
  { phrase, variables = [] }: Expression<'duckdb'>,
  list?: Value,
): Value {
  const typeAt = (index: number) => (index === 0 && list?.type.element) || TYPES.untyped;
  const scope = variables.length > 0 ? outer.withVariables(variables.map(nameOf), typeAt) : outer;
  const parts = phrase.map((part) => (isToken(part) ? part : scope.value(part)));
  return duckDbValue(scope, (write) =>
    parts.flatMap((part, at) => {
      if ('kind' in part) return part;
      const next = parts[at + 1];
      return next && 'kind' in next && is(next, '[') ? enclosed(part, write) : write(part);
    }),
  );
}
