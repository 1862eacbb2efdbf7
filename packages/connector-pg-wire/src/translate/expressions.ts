import { LochanError } from '@lochan/core';
import { errorAt, type Fragment, joinFragments, nameOf, render, sql, type Token } from '@lochan/sql/internal';
import { listOf } from '../functions/arrays.js';
import { unsupported } from '../runtime/errors.js';
import type { Expression } from '../syntax/tree.js';
import { lowerName } from '../syntax/words.js';
import { condition, convert, settled, unify } from '../values/cast.js';
import { between, COMPARISONS, compare, isAmong, not, quantify, withoutModifiers } from '../values/compare.js';
import { declaredCast, declaredType } from '../values/declared-cast.js';
import { numberLiteral } from '../values/literal.js';
import { arrayOf, TYPES } from '../values/sql-type.js';
import { commas, fieldsOf, joined, LEVEL, make, NULL, operand, retyped, type Value, words } from '../values/value.js';
import { applyOperator, translateCall } from './calls.js';
import { duckDbValue, phraseSql, translateDuckDbForm } from './duckdb-values.js';
import { findRelation, quoted, resolveName, wholeRow } from './names.js';
import type { Scope } from './scope.js';
import { translateField, translateSubscripts } from './subscripts.js';

const BYTE_ORDER_COLLATIONS = new Set(['c', 'posix', 'default', 'ucs_basic']);

function translateLiteral(token: Token): Value {
  const { kind, value, offset } = token;
  if (kind === 'number') return numberLiteral(value, offset);
  if (kind === 'string') return { sql: [token], type: TYPES.unknown, constant: value, isFixed: true };
  if (kind === 'binary') throw unsupported("Strings of bits are not supported. Write bytes as '\\x00ff'::bytea.");
  return value === 'NULL' ? NULL : { sql: [token], type: TYPES.bool, constant: value.toLowerCase(), isFixed: true };
}

function translateIs(scope: Scope, { operand: subject, test, negated }: Expression<'is'>): Value {
  const tested = scope.value(subject);
  const is = (value: Value): Value => {
    const typed = test === 'NULL' ? (value.isDuckDbs ? value : settled(value)) : condition(value);
    const predicate = words(`IS ${negated ? 'NOT ' : ''}${test === 'UNKNOWN' ? 'NULL' : test}`);
    return { sql: operand(typed).concat(predicate), type: TYPES.bool, level: LEVEL.COMPARISON };
  };
  // A row is null if all its fields are, and not null if none is.
  const isRow = test === 'NULL' && !tested.isDuckDbs && tested.type.fields && !tested.type.native;
  return isRow ? joined('AND', fieldsOf(tested).map(is)) : is(tested);
}

function translateCase(scope: Scope, { operand: subject, branches, otherwise }: Expression<'case'>): Value {
  const tested = subject && settled(scope.value(subject));
  const results = [...branches.map(([, result]) => result), ...(otherwise ? [otherwise] : [])];
  const { values, type } = unify(results.map(scope.value));
  // DuckDB repeats the subject for each branch too.
  const tests = branches.map(([test]) =>
    tested ? compare('=', tested, scope.value(test)) : condition(scope.value(test)),
  );
  const whens = tests.flatMap((test, at) => sql`WHEN ${test.sql} THEN ${values[at]?.sql ?? []}`);
  return { sql: sql`CASE ${whens} ${otherwise ? sql`ELSE ${values.at(-1)?.sql ?? []}` : []} END`, type };
}

function translateCast(scope: Scope, { operand: subject, type: written }: Expression<'cast'>): Value {
  const element = subject.node === 'array' ? declaredType(written)?.element : undefined;
  const itemCast = (item: Expression): Expression => ({
    node: 'cast',
    operand: item,
    offset: item.offset,
    type: { ...written, dimensions: Number(item.node === 'array') },
  });
  // The items of a constructor are each cast by themselves, so they need no common type of their own.
  if (element && subject.node === 'array' && subject.items.length === 0) return listOf([], element);
  if (
    element &&
    subject.node === 'array' &&
    subject.items.every(({ node }) => node === 'literal' || node === 'parameter' || node === 'array')
  )
    return scope.value({ ...subject, items: subject.items.map(itemCast) });
  const value = scope.value(subject);
  const cast = declaredCast(value, written);
  return cast ?? duckDbValue(scope, (write) => sql`CAST(${write(value)} AS ${written.tokens})`);
}

function translateSubquery(scope: Scope, { form, query }: Expression<'subquery'>): Value {
  const rows = scope.rows(query);
  if (form === 'exists') return { sql: sql`EXISTS (${rows.sql})`, type: TYPES.bool };
  const type = rows.columns?.length === 1 ? (rows.columns[0]?.value.type ?? TYPES.untyped) : TYPES.untyped;
  return form === 'value' ? { sql: sql`(${rows.sql})`, type } : { sql: sql`ARRAY(${rows.sql})`, type: arrayOf(type) };
}

function translateQuantified(scope: Scope, { operator, left, right, all }: Expression<'quantified'>): Value {
  const subject = scope.value(left);
  const test = (one: Value, item: Value) => applyOperator(scope, operator, [one, item]);
  if (right.node !== 'subquery' || right.form !== 'value')
    return quantify(operator, subject, scope.value(right), all, test);
  if (!COMPARISONS.has(operator))
    return quantify(operator, subject, scope.value({ ...right, form: 'array' }), all, test);
  const rows = scope.rows(right.query);
  const type = rows.columns?.length === 1 ? rows.columns[0]?.value.type : undefined;
  const typed =
    type && (subject.type.name === 'unknown' || type.storage === 'VARCHAR')
      ? convert(subject, withoutModifiers(type))
      : subject;
  const link = operator === '=' && !all ? sql`IN` : words(`${operator} ${all ? 'ALL' : 'ANY'}`);
  const tested = operand(typed);
  return { sql: sql`${tested} ${link} (${rows.sql})`, type: TYPES.bool, level: LEVEL.COMPARISON };
}

function translateRow(scope: Scope, written: readonly Expression[]): Value {
  const items = written.flatMap((item) => {
    const value = scope.value(item);
    return item.node === 'star' ? (value.items ?? value) : value;
  });
  const fields = items.map(({ type }) => ({ name: undefined, type: type.name === 'unknown' ? TYPES.text : type }));
  return { sql: sql`row(${commas(items)})`, type: { name: 'record', fields }, items };
}

/** The SQL of `*` or `table.*`, with any EXCLUDE, REPLACE or RENAME. */
export function starSql(scope: Scope, { qualifier, changes }: Expression<'star'>): Fragment {
  return joinFragments([...qualifier.map((part) => [quoted(part)]), sql`* ${phraseSql(scope, changes)}`], sql`.`);
}

function translateNode(scope: Scope, node: Expression): Value {
  switch (node.node) {
    case 'literal':
      return translateLiteral(node.token);
    case 'parameter':
      return scope.environment.parameter(node.token);
    case 'name':
      return resolveName(scope, node.parts);
    case 'star': {
      const table = node.changes.length === 0 ? node.qualifier.at(-1) : undefined;
      const relation = table && findRelation(scope, nameOf(table));
      return relation?.columns ? wholeRow(scope, relation) : { sql: starSql(scope, node), type: TYPES.untyped };
    }
    case 'operator': {
      const operands = node.operands.map(scope.value);
      return node.operator === 'BETWEEN'
        ? between(...(operands as [Value, Value, Value]))
        : applyOperator(scope, node.operator, operands);
    }
    case 'logic': {
      const operands = node.operands.map((item) => condition(scope.value(item)));
      return node.operator === 'NOT' ? not(operands[0] as Value) : joined(node.operator, operands);
    }
    case 'is':
      return translateIs(scope, node);
    case 'distinct':
      return compare(`IS ${node.negated ? 'NOT ' : ''}DISTINCT FROM`, scope.value(node.left), scope.value(node.right));
    case 'in':
      return isAmong(scope.value(node.operand), node.list.map(scope.value));
    case 'quantified':
      return translateQuantified(scope, node);
    case 'cast':
      return translateCast(scope, node);
    case 'call':
      return translateCall(scope, node);
    case 'named':
      return translateDuckDbForm(scope, {
        node: 'duckdb',
        phrase: [node.name, ...sql`:=`, node.value],
        offset: node.offset,
      });
    case 'case':
      return translateCase(scope, node);
    case 'subquery':
      return translateSubquery(scope, node);
    case 'array': {
      if (node.items.length === 0) return duckDbValue(scope, () => sql`[]`);
      const { values, type } = unify(node.items.map(scope.value));
      return listOf(values, type);
    }
    case 'row':
      return translateRow(scope, node.items);
    case 'field':
      return translateField(scope, node);
    case 'subscript':
    case 'slice':
      return translateSubscripts(scope, node);
    case 'collate': {
      const value = scope.value(node.operand);
      if (BYTE_ORDER_COLLATIONS.has(lowerName(node.collation.at(-1)) ?? '')) return value;
      return {
        sql: sql`${make(TYPES.text, '($1)', value).sql} COLLATE ${node.collation}`,
        type: TYPES.text,
        level: LEVEL.LOOSEST,
      };
    }
    case 'duckdb':
      return translateDuckDbForm(scope, node);
  }
}

/** The expression in DuckDB's dialect, with its type. An error gets the place of the innermost expression. */
export function translateExpression(scope: Scope, expression: Expression): Value {
  try {
    const value = translateNode(scope, expression);
    const showsParts = scope.groupKeys.size > 0 && (value.exactText ?? value.jsonPath ?? value.items);
    return showsParts && scope.groupKeys.has(render(value.sql)) ? retyped(value, value.type) : value;
  } catch (error) {
    if (!(error instanceof LochanError) || error.position) throw error;
    throw errorAt(scope.environment.script, expression.offset, error.code, error.message);
  }
}
