// Calls and operators. One that the table has no overload for is not Postgres's, and goes to DuckDB as it is.
import { type Fragment, joinFragments, nameOf, sql } from '@lochan/sql/internal';
import { checkedDivision } from '../functions/decimal-arithmetic.js';
import { type Call, SAME } from '../functions/definition.js';
import { type Resolved, resolve } from '../functions/resolve.js';
import { overloadsNamed } from '../functions/table.js';
import { unsupported } from '../runtime/errors.js';
import type { Expression } from '../syntax/tree.js';
import { convert } from '../values/cast.js';
import { COMPARISONS, compare } from '../values/compare.js';
import { TYPES } from '../values/sql-type.js';
import { textOf } from '../values/text-of.js';
import { commas, integerValue, LEVEL, make, type Value, words } from '../values/value.js';
import { type Modifiers, modifiersOf, NO_MODIFIERS, sortSql } from './call-modifiers.js';
import { duckDbValue, enclosed, translateDuckDbForm } from './duckdb-values.js';
import type { Scope } from './scope.js';

/** One of the rows that a function returns. `list` holds them all. */
export type SetValue = Value & { readonly list?: Value; readonly isSeries?: boolean };

const PARAMETER_NAMES = new Map(
  Object.entries({
    make_interval: 'years months weeks days hours mins secs',
    make_date: 'year month day',
    jsonb_set: 'jsonb_in path replacement create_if_missing',
    jsonb_set_lax: 'jsonb_in path replacement create_if_missing null_value_treatment',
    jsonb_insert: 'jsonb_in path replacement insert_after',
  }).map(([name, parameters]) => [name, parameters.split(' ')]),
);

function implement(scope: Scope, resolved: Resolved, modifiers: Modifiers, written?: Expression<'call'>): SetValue {
  const { overload, operands, result } = resolved;
  const { name, implementation, isSet } = overload;
  const { before, inside, after } = modifiers;
  const direction = written?.withinGroup?.[0]?.direction ?? [];
  const call: Call = {
    name,
    result,
    isVariadic: written?.variadic ?? false,
    get session() {
      return scope.environment.session;
    },
    dividesAsFloats: () => scope.environment.dividesAsFloats?.() ?? false,
    isDescending: direction[0]?.value === 'DESC',
    changeSetting: (change) => scope.environment.changeSetting(change),
    apply(type, called, ...values) {
      const list = values.length === 0 && called === 'count' ? sql`*` : commas(values);
      // Postgres finds distinct values by sorting them, and people rely on that order.
      const isSorted = before.length > 0 && inside.length === 0 && !written?.over && called.endsWith('_agg');
      const order = isSorted ? sql`ORDER BY ${values[0]?.sql ?? []}` : inside;
      return { sql: sql`${words(called)}(${before}${list} ${order}) ${after}`, type };
    },
    applyOrdered: (type, called, values, sorted) => ({
      sql: sql`${words(called)}(${commas(values)}) WITHIN GROUP (ORDER BY ${sorted.sql} ${direction}) ${after}`,
      type,
    }),
  };
  if (typeof implementation === 'object') throw unsupported(`${name} is not supported. ${implementation.refused}`);
  let value: Value;
  if (implementation === SAME) value = call.apply(result, name, ...operands);
  else
    value =
      typeof implementation === 'string'
        ? make(result, implementation, ...operands)
        : implementation(call, ...operands);
  if (!isSet) return value;
  const row = {
    sql: sql`unnest(${value.sql})`,
    type: value.type.element ?? TYPES.untyped,
    list: value,
    isSeries: name === 'generate_series',
  };
  return value.asCondition ? { ...row, asCondition: value.asCondition } : row;
}

/** To DuckDB's own functions, a series is the list that it is in DuckDB. */
const forDuckDb = (value: SetValue): Value => (value.isSeries && value.list) || value;

/** Translates a unary or binary operator, choosing its overload by the operands' types. */
export function applyOperator(scope: Scope, operator: string, operands: readonly Value[]): Value {
  const [left, right] = operands as [Value, Value | undefined];
  if (right && COMPARISONS.has(operator)) return compare(operator, left, right);
  const overloads = overloadsNamed(operator);
  const resolved = resolve(overloads, operands, true);
  if (resolved && !resolved.isGuess) return implement(scope, resolved, NO_MODIFIERS);
  if (right && left.type.name === 'text' && /^(@>|<@|\?[|&]?|#>>?|#-)$/.test(operator))
    return applyOperator(scope, operator, [convert(left, TYPES.jsonb), right]);
  // DuckDB's `~` must match the whole string, and its LIKE has no escape.
  if (right && /^!?~~?\*?$/.test(operator)) return applyOperator(scope, operator, operands.map(textOf));
  const join = (a: Value, b: Value | undefined) =>
    duckDbValue(
      scope,
      (write) =>
        b
          ? sql`${enclosed(a, write)} ${words(operator)} ${enclosed(b, write)}`
          : sql`${words(operator)} ${enclosed(a, write)}`,
      undefined,
      LEVEL.LOOSEST,
    );
  const expandsStar = operands.some((value) =>
    value.sql.some((token) => token.value === 'COLUMNS' && token.kind === 'word'),
  );
  return right && (operator === '/' || operator === '%') && !expandsStar
    ? checkedDivision(left, right, join)
    : join(left, right);
}

/** The operands in the order of the function's parameters, or undefined if those have no names in Postgres. */
function inOrder(scope: Scope, { name, operands }: Expression<'call'>): Value[] | undefined {
  const names = PARAMETER_NAMES.get(name);
  const values: (Value | undefined)[] = [];
  for (const [at, operand] of operands.entries()) {
    const place = operand.node === 'named' ? (names?.indexOf(nameOf(operand.name).toLowerCase()) ?? -1) : at;
    if (place < 0) return undefined;
    values[place] = scope.value(operand.node === 'named' ? operand.value : operand);
  }
  return Array.from(
    values,
    (value) => value ?? (name === 'make_interval' ? integerValue(0) : make(TYPES.bool, '(true)')),
  );
}

function passToDuckDb(
  scope: Scope,
  written: Expression<'call'>,
  operands: readonly Value[],
  modifiers: Modifiers,
): SetValue {
  const { name, offset, withinGroup = [], over } = written;
  if (written.variadic) throw unsupported(`${name} does not take VARIADIC here.`);
  const head =
    written.head.length > 0
      ? written.head
      : [{ ...(words(name === 'extract' ? 'date_part' : name.replace('btrim', 'trim'))[0] as Fragment[0]), offset }];
  const within = withinGroup.length > 0 ? sql`WITHIN GROUP (${sortSql(scope, withinGroup)})` : [];
  const list = (write: (value: Value) => Fragment) => joinFragments(operands.map(forDuckDb).map(write));
  const { before, inside, after } = modifiers;
  return duckDbValue(
    scope,
    (write) => sql`${head}(${before}${list(write)} ${inside}) ${within} ${after}`,
    (write) => sql`${head}(${list(write)}) ${over ? sql`OVER ()` : []}`,
  );
}

function operandsOf(scope: Scope, { name, operands }: Expression<'call'>): Value[] {
  const [first] = operands;
  if (name === 'count' && first?.node === 'star' && first.qualifier.length === 0) return [];
  const values: Value[] = [];
  for (const operand of operands)
    values.push(operand.node === 'duckdb' ? translateDuckDbForm(scope, operand, values[0]) : scope.value(operand));
  return values;
}

export function translateCall(scope: Scope, written: Expression<'call'>): SetValue {
  const { name, withinGroup = [] } = written;
  const overloads = overloadsNamed(name);
  const hasNames = written.operands.some(({ node }) => node === 'named');
  const ordered = hasNames ? inOrder(scope, written) : undefined;
  const operands = ordered ?? operandsOf(scope, written);
  const modifiers = modifiersOf(scope, written);
  // DuckDB's `mode(x)` is an ordinary aggregate.
  const isDuckDbs = (hasNames && !ordered) || (name === 'mode' && withinGroup.length === 0);
  const resolved = isDuckDbs
    ? undefined
    : resolve(overloads, [...operands, ...withinGroup.map(({ value }) => scope.value(value))], false);
  if (resolved && !(resolved.isGuess && scope.environment.hasDuckDbFunction(name)))
    return implement(scope, resolved, modifiers, written);
  // JSON that Flink or Spark wrote is in a column of text.
  const [first, ...rest] = operands;
  const ofJson = name.startsWith('json') && first?.type.name === 'text' && !scope.environment.hasDuckDbFunction(name);
  const retried =
    ofJson && resolve(overloads, [convert(first, TYPES[name.startsWith('jsonb') ? 'jsonb' : 'json']), ...rest], false);
  if (retried) return implement(scope, retried, modifiers, written);
  if (hasNames && !ordered && overloads.length > 0 && name !== 'unnest')
    throw unsupported(`The arguments of ${name} cannot be given by name.`);
  const value = passToDuckDb(scope, written, operands, modifiers);
  if (name !== 'generate_series') return value;
  return { sql: sql`unnest(${value.sql})`, type: value.type.element ?? TYPES.untyped, list: value, isSeries: true };
}
