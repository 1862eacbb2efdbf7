// `a[1]`, `a[2:3]`, `doc['key']` and `(record).field`.
import { nameOf, sql } from '@lochan/sql/internal';
import { listOf } from '../functions/arrays.js';
import { extractJson } from '../functions/json.js';
import type { Expression } from '../syntax/tree.js';
import { convert } from '../values/cast.js';
import { TYPES } from '../values/sql-type.js';
import { textOf } from '../values/text-of.js';
import { fieldsOf, integerValue, make, mapItems, type Value } from '../values/value.js';
import { duckDbValue } from './duckdb-values.js';
import { quoted } from './names.js';
import { type Scope, sameName } from './scope.js';

type Step = Expression<'subscript' | 'slice'>;

const position = (scope: Scope, index: Expression) => convert(scope.value(index), TYPES.int4);

/** DuckDB counts a negative index from the end. In Postgres it lies before the array. */
function item(array: Value, index: Value): Value {
  const type = array.type.element ?? TYPES.untyped;
  return make(
    type,
    Number(index.constant) >= 0 ? 'list_extract($1, $2)' : 'list_extract($1, CASE WHEN $2 > 0 THEN $2 END)',
    array,
    index,
  );
}

/** Where one subscript is a slice, all are, and `[n]` means `[1:n]`. */
function sliced(scope: Scope, array: Value, [step, ...rest]: readonly Step[]): Value {
  if (!step || !array.type.element) return array;
  const [from, to] = step.node === 'slice' ? [step.from, step.to] : [undefined, step.index];
  const bounds = [from ? position(scope, from) : integerValue(1), to ? position(scope, to) : integerValue(2 ** 31 - 1)];
  const cut = make(
    array.type,
    'array_slice($1, CASE WHEN $2 < 1 THEN 1 ELSE $2 END, CASE WHEN $3 < 0 THEN 0 ELSE $3 END)',
    array,
    ...bounds,
  );
  if (rest.length === 0) return cut;
  // A NULL bound further in makes all of it NULL.
  const nested = mapItems(cut, (inner) => sliced(scope, inner, rest));
  return make(nested.type, 'CASE WHEN list_count($1) = len($1) THEN $1 END', nested);
}

function duckDbStep(scope: Scope, subject: Value, step: Step): Value {
  const bounds = (step.node === 'slice' ? [step.from, step.to] : [step.index]).map(
    (bound) => bound && scope.value(bound),
  );
  return duckDbValue(scope, (write) => {
    const [from = [], to = []] = bounds.map((bound) => bound && write(bound));
    return sql`(${write(subject)})[${from} ${step.node === 'slice' ? sql`: ${to}` : []}]`;
  });
}

export function translateSubscripts(scope: Scope, last: Step): Value {
  const steps = [last];
  for (let inner = last.operand; inner.node === 'subscript' || inner.node === 'slice'; inner = inner.operand)
    steps.unshift(inner);
  const first = steps[0] as Step;
  let value = scope.value(first.operand);
  // What only DuckDB can have made is indexed by its rules.
  const isDuckDbs = value.isDuckDbs && first.operand.node !== 'name';
  if (
    !isDuckDbs &&
    value.type.element &&
    !value.type.native?.toString().endsWith('][]') &&
    steps.some(({ node }) => node === 'slice')
  )
    return sliced(scope, value, steps);
  for (const step of steps) {
    if (isDuckDbs) value = duckDbStep(scope, value, step);
    else if (value.type.element)
      value = step.node === 'slice' ? sliced(scope, value, [step]) : item(value, position(scope, step.index));
    else if (value.type.name !== 'jsonb' || step.node === 'slice') value = duckDbStep(scope, value, step);
    else value = extractJson(value, listOf([textOf(scope.value(step.index))], TYPES.text), false);
  }
  return value;
}

/** Translates `(record).field`. */
export function translateField(scope: Scope, { operand: subject, name }: Expression<'field'>): Value {
  const record = scope.value(subject);
  const index = record.type.fields?.findIndex((field, at) => sameName(field.name ?? `f${at + 1}`, nameOf(name))) ?? -1;
  const field = index < 0 ? undefined : fieldsOf(record)[index];
  return field ?? duckDbValue(scope, (write) => sql`(${write(record)}).${name.text === '*' ? name : quoted(name)}`);
}
