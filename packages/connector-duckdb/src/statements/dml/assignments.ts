import { type DataType, type Field, findField, requireField } from '@lochan/core/internal';
import { shownValue } from '@lochan/engine-duckdb/internal';
import {
  type Assignment,
  errorAt,
  type Fragment,
  is,
  joinFragments,
  nameOf,
  nameToken,
  sql,
  stringToken,
} from '@lochan/sql/internal';
import { asStored, castTo, defaultOf, keptValue, raiseExpression, withEngineSql } from '../../planner/column-values.js';
import type { StatementContext } from '../../session/state.js';
import { columnOf, type Target } from './target.js';

/** An assignment whose path starts below some column or member. */
interface Step {
  readonly path: readonly string[];
  readonly assignment: Assignment;
}

/** Whether the value is the keyword DEFAULT. */
export function isDefault(value: Fragment): boolean {
  return value.length === 1 && is(value[0], 'DEFAULT');
}

function fail(
  context: StatementContext,
  { target }: Assignment,
  code: 'invalid_statement' | 'type_mismatch',
  message: string,
): never {
  throw errorAt(context.statement.source.script, target.offset, code, message);
}

function stepsInto(fields: readonly Field[], steps: readonly Step[]): (field: Field) => Step[] {
  const named = steps.map(({ path: [name = '', ...path], assignment }) => ({
    field: requireField(fields, name),
    path,
    assignment,
  }));
  return (field) => named.filter((step) => step.field === field);
}

function assigned(context: StatementContext, old: Fragment, field: Field, steps: readonly Step[]): Fragment {
  const [first, second] = steps;
  if (!first) return keptValue(old, field.type);
  if (steps.some(({ path }) => path.length === 0)) {
    if (second)
      fail(context, second.assignment, 'invalid_statement', `${field.name} is set twice. Keep one of the two.`);
    const { value } = first.assignment;
    return isDefault(value) ? defaultOf(field) : castTo(value, field.type);
  }
  const type: DataType = field.type;
  if (type.kind !== 'ROW')
    return fail(context, first.assignment, 'type_mismatch', `${field.name} is no struct, so it is set as a whole.`);
  const stepsOf = stepsInto(type.fields, steps);
  const members = type.fields.map((member) => {
    const value = assigned(context, sql`struct_extract(${old}, ${stringToken(member.name)})`, member, stepsOf(member));
    return sql`${nameToken(member.name)}: ${value}`;
  });
  return sql`{${joinFragments(members)}}`;
}

/** A path may start with the target's alias, unless a struct column has that name. */
function pathOf({ table, alias }: Target, { parts }: Assignment['target']): readonly string[] {
  const [first = '', ...rest] = parts;
  const isAlias = rest.length > 0 && alias.some((token) => nameOf(token).toLowerCase() === first.toLowerCase());
  return isAlias && findField(table.schema.fields, first)?.type.kind !== 'ROW' ? rest : parts;
}

/**
 * The new row, an expression for each column. Assigning to a key column is refused outright, or, where sources often
 * repeat the key, only if the value differs.
 */
export function updatedRow(
  context: StatementContext,
  target: Target,
  assignments: readonly Assignment[],
  keys: 'refuse' | 'compare',
): Fragment[] {
  const { fields, primaryKeys } = target.table.schema;
  const stepsOf = stepsInto(
    fields,
    assignments.map((assignment) => ({ path: pathOf(target, assignment.target), assignment })),
  );
  return fields.map((field) => {
    const old = columnOf(target.alias, field);
    const steps = stepsOf(field);
    const value = assigned(context, old, field, steps);
    if (!steps[0] || !primaryKeys.includes(field.name)) return value;
    const message = `${field.name} is part of the primary key, which cannot be updated. Delete the row and insert a new one.`;
    if (keys === 'refuse') fail(context, steps[0].assignment, 'invalid_statement', message);
    const shown = withEngineSql(asStored(value, field), (stored) => shownValue(stored, field.type));
    return sql`CASE WHEN ${shown} = ${old} THEN ${keptValue(old, field.type)} ELSE ${raiseExpression('invalid_statement', message)} END`;
  });
}
