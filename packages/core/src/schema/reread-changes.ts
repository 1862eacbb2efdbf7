// An ALTER rewrites no file: readers cast each stored value to its column's present type, and merge the versions of a
// key by the present options. So a change of either can alter rows that were written long before it. With `sum`, the
// stored versions 10 and 20 read as 30; after a change to `max` they would read as 20. This file finds such changes.
import { isDeepStrictEqual } from 'node:util';
import { changedImmutableProperty } from './immutable-properties.js';
import { mergeRulesOf } from './merge-rules.js';
import { TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import { tableShapeOf } from './table-shape.js';
import { type Field, isInteger, isText } from './types/data-type.js';
import { holdsEveryValue, retypedLeaves } from './types/type-change.js';
import { typeText } from './types/type-text.js';

export type FieldPair = readonly [before: Field, after: Field];

function sharedFields(before: TableSchema, after: TableSchema): FieldPair[] {
  return after.fields.flatMap((field) => {
    const old = before.fields.find(({ id }) => id === field.id);
    return old ? [[old, field] as const] : [];
  });
}

/** The columns whose own type, or that of a nested field, differs between two schemas of one branch. */
export function retypedFields(before: TableSchema, after: TableSchema): FieldPair[] {
  return sharedFields(before, after).filter(([old, field]) => retypedLeaves(old.type, field.type).length > 0);
}

/** Whether a column changes to or from TIMESTAMP_LTZ, a cast that Paimon makes in the time zone of whoever reads. */
export function hasZonedCast(before: TableSchema, after: TableSchema): boolean {
  return sharedFields(before, after)
    .flatMap(([old, field]) => retypedLeaves(old.type, field.type))
    .some(([from, to]) => from.kind !== to.kind && [from.kind, to.kind].includes('TIMESTAMP_LTZ'));
}

/** Whether values of the new type compare and fold exactly as they did. */
function mergesAlike([old, field]: FieldPair): boolean {
  const isSameFamily = [isInteger, isText].some((family) => family(old.type) && family(field.type));
  if (isSameFamily) return holdsEveryValue(old.type, field.type);
  return typeText({ ...old.type, nullable: true }) === typeText({ ...field.type, nullable: true });
}

function mergeFacts(schema: TableSchema) {
  const options = new TableOptions(schema.options);
  const { sequenceFields, descending, ignoreDelete, groups, aggregates } = mergeRulesOf(schema, options);
  const { hidesLevel0, needsLookup } = tableShapeOf(schema, options);
  const ids = (fields: readonly Field[]) => fields.map(({ id }) => id);
  const ordering = [...sequenceFields, ...groups.flatMap(({ sequence }) => sequence)];
  return {
    ofTable: {
      'sequence.field': ids(sequenceFields),
      'sequence.field.sort-order': descending && sequenceFields.length > 0,
      'ignore-delete': ignoreDelete,
      'deletion-vectors.merge-on-read': hidesLevel0,
      'changelog-producer': needsLookup && sequenceFields.length > 0,
    },
    ofField: (field: Field) => ({
      aggregate: aggregates.get(field.id),
      'sequence group': groups
        .filter(({ guarded, sequence }) => guarded.includes(field) || sequence.includes(field))
        .map(({ sequence }) => ids(sequence)),
    }),
    /** Whether a merge looks at the column's values, and does not only pick one. */
    inspects: (field: Field) =>
      ordering.includes(field) || !/^(first|last)_/.test(aggregates.get(field.id)?.name ?? 'last_value'),
  };
}

function firstDifference(before: object, after: object): string | undefined {
  const values = Object.values(after);
  return Object.entries(before).find(([, value], i) => !isDeepStrictEqual(value, values[i]))?.[0];
}

/** Names the first difference by which the stored versions of a key could merge into another row, if any. */
export function changedMergeRule(before: TableSchema, after: TableSchema): string | undefined {
  if (before.primaryKeys.length === 0) return undefined;
  const [old, next] = [mergeFacts(before), mergeFacts(after)];
  const ofFields = sharedFields(before, after).flatMap((pair) => {
    const [was, field] = pair;
    const retyped = next.inspects(field) && !mergesAlike(pair) ? 'type' : undefined;
    const fact = firstDifference(old.ofField(was), next.ofField(field)) ?? retyped;
    return fact ? `the ${fact} of "${field.name}"` : [];
  });
  return firstDifference(old.ofTable, next.ofTable) ?? ofFields[0];
}

/** Whether a ROW, at any depth, requires a value that rows written with the old fields may lack. */
function requiresMore(before: readonly Field[], after: readonly Field[]): boolean {
  const membersOf = (type: Field['type']): readonly Field[] => {
    if (type.kind === 'ARRAY') return membersOf(type.element);
    if (type.kind === 'MAP') return membersOf(type.value);
    return type.kind === 'ROW' ? type.fields : [];
  };
  return after.some(({ id, type }) => {
    const old = before.find((field) => field.id === id)?.type;
    if (!type.nullable && (old?.nullable ?? true)) return true;
    return old !== undefined && requiresMore(membersOf(old), membersOf(type));
  });
}

/** Names the first difference that keeps some files written under one schema from being read under a later one. */
export function incompatibleChange(before: TableSchema, after: TableSchema): string | undefined {
  const narrowed = retypedFields(before, after).find(([old, field]) => !holdsEveryValue(old.type, field.type));
  if (narrowed) return `the type of "${narrowed[1].name}"`;
  if (requiresMore(before.fields, after.fields)) return 'which columns are NOT NULL';
  return changedImmutableProperty(before, after) ?? changedMergeRule(before, after);
}
