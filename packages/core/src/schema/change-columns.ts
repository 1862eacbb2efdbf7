import { LochanError } from '../base/error/lochan-error.js';
import { assignFieldIds } from './field-ids.js';
import { findField, requireField } from './names.js';
import { retypeDefault } from './retype-default.js';
import type { ColumnChange, ColumnPath, ColumnPosition } from './schema-change.js';
import { type DataType, type Field, isScalar } from './types/data-type.js';
import { canRetype, isImplicitCast } from './types/type-change.js';
import { typeText } from './types/type-text.js';

export interface ChangeContext {
  readonly hasData: boolean;
  /** False under `disable-explicit-type-casting`. */
  readonly allowsExplicitCasts: boolean;
  nextId(): number;
}

function refusal(change: ColumnChange, reason: string): LochanError {
  return new LochanError('invalid_definition', `Cannot change the column "${change.path.join('.')}": ${reason}.`);
}

function place(fields: readonly Field[], field: Field, position: ColumnPosition = { kind: 'last' }): Field[] {
  if (!('column' in position)) return position.kind === 'first' ? [field, ...fields] : [...fields, field];
  const index = fields.indexOf(requireField(fields, position.column));
  return fields.toSpliced(position.kind === 'after' ? index + 1 : index, 0, field);
}

function retypeField(field: Field, wanted: DataType, change: ColumnChange, context: ChangeContext): Field {
  const type = retype(field.type, wanted, change, context);
  if (field.defaultValue === undefined) return { ...field, type };
  const defaultValue = retypeDefault(field, type);
  if (defaultValue !== undefined) return { ...field, type, defaultValue };
  throw refusal(change, `${typeText(type)} cannot hold its default, ${field.defaultValue}. Drop the default first`);
}

function retype(from: DataType, to: DataType, change: ColumnChange, context: ChangeContext): DataType {
  const inner = (old: DataType, wanted: DataType) => retype(old, wanted, change, context);
  if (isScalar(from) && isScalar(to) && canRetype(from, to)) {
    if (context.allowsExplicitCasts || isImplicitCast(from, to)) return { ...to, nullable: from.nullable };
    throw refusal(
      change,
      `${typeText(from)} to ${typeText(to)} is an explicit cast, and the table has disable-explicit-type-casting set`,
    );
  }
  if (from.kind === 'MULTISET' && typeText(from) === typeText({ ...to, nullable: from.nullable })) return from;
  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') return { ...from, element: inner(from.element, to.element) };
  if (from.kind === 'MAP' && to.kind === 'MAP') {
    if (typeText(inner(from.key, to.key)) !== typeText(from.key)) throw refusal(change, "a map's key keeps its type");
    return { ...from, value: inner(from.value, to.value) };
  }
  if (from.kind === 'ROW' && to.kind === 'ROW') {
    const lost = context.hasData && from.fields.find(({ name }) => !findField(to.fields, name));
    if (lost)
      throw refusal(change, `the new type lacks its field "${lost.name}". Use DROP COLUMN or RENAME COLUMN for that`);
    const fields = to.fields.map((member) => {
      const old = findField(from.fields, member.name);
      if (old) return retypeField(old, member.type, change, context);
      return assignFieldIds({ ...member, type: { ...member.type, nullable: true } }, context.nextId);
    });
    return { ...from, fields };
  }
  throw refusal(change, `stored ${typeText(from)} values cannot be read as ${typeText(to)}. Add a new column instead`);
}

function changeHere(fields: readonly Field[], name: string, change: ColumnChange, context: ChangeContext): Field[] {
  if (change.kind === 'add-column') {
    if (!change.column.type.nullable && context.hasData)
      throw refusal(change, 'stored rows have no value for it, so it must allow NULL');
    return place(fields, assignFieldIds({ ...change.column, id: 0, name }, context.nextId), change.position);
  }
  const field = requireField(fields, name);
  const others = fields.filter((other) => other !== field);
  const replace = (parts: Partial<Field>) => fields.with(fields.indexOf(field), { ...field, ...parts });
  switch (change.kind) {
    case 'drop-column':
      return others;
    case 'move-column':
      return place(others, field, change.position);
    case 'rename-column':
      return replace({ name: change.newName });
    case 'retype-column':
      return replace(retypeField(field, change.type, change, context));
    case 'set-nullable':
      if (field.type.nullable && !change.nullable && context.hasData)
        throw refusal(change, 'stored rows may hold NULL in it');
      return replace({ type: { ...field.type, nullable: change.nullable } });
    case 'comment-column':
      return replace({ description: change.description });
    case 'set-default':
      return replace({ defaultValue: change.defaultValue });
  }
}

function changeInside(type: DataType, path: ColumnPath, change: ColumnChange, context: ChangeContext): DataType {
  if (path.length === 0 && change.kind === 'retype-column') return retype(type, change.type, change, context);
  const below = (step: string) => (path[0]?.toLowerCase() === step ? path.slice(1) : path);
  if (type.kind === 'ARRAY') return { ...type, element: changeInside(type.element, below('element'), change, context) };
  if (type.kind === 'MAP') return { ...type, value: changeInside(type.value, below('value'), change, context) };
  if (type.kind !== 'ROW' || path.length === 0) throw refusal(change, `a ${typeText(type)} has no such member`);
  return { ...type, fields: changeColumns(type.fields, change, context, path) };
}

/** Applies one change to the column or nested member at `path`. The caller updates keys and options. */
export function changeColumns(
  fields: readonly Field[],
  change: ColumnChange,
  context: ChangeContext,
  path = change.path,
): Field[] {
  const [name = '', ...rest] = path;
  if (rest.length === 0) return changeHere(fields, name, change, context);
  const field = requireField(fields, name);
  return fields.with(fields.indexOf(field), { ...field, type: changeInside(field.type, rest, change, context) });
}
