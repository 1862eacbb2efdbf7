import type { TableSchema } from './table-schema.js';
import type { Field } from './types/data-type.js';
import { declaredTypeText } from './types/type-text.js';

/**
 * The column of `others` that is this one. Two branches give the same id to different new columns, so an id counts
 * only up to `lastSharedFieldId`; later columns match by name.
 */
export function findMatchingField(
  field: Field,
  others: readonly Field[],
  lastSharedFieldId: number,
): Field | undefined {
  if (field.id <= lastSharedFieldId) return others.find(({ id }) => id === field.id);
  return others.find(({ id, name }) => id > lastSharedFieldId && name.toLowerCase() === field.name.toLowerCase());
}

function columnDifferences(from: TableSchema, to: TableSchema, lastSharedFieldId: number): string[] {
  const dropped = from.fields.filter((field) => !findMatchingField(field, to.fields, lastSharedFieldId));
  const changes = to.fields.flatMap((field) => {
    const old = findMatchingField(field, from.fields, lastSharedFieldId);
    const type = declaredTypeText(field.type);
    if (!old) return [`+ column ${field.name} ${type}`];
    return [
      ...(old.name === field.name ? [] : [`~ column ${old.name} renamed to ${field.name}`]),
      ...(declaredTypeText(old.type) === type
        ? []
        : [`~ column ${field.name} ${declaredTypeText(old.type)} -> ${type}`]),
    ];
  });
  return [...dropped.map(({ name, type }) => `- column ${name} ${declaredTypeText(type)}`), ...changes];
}

/**
 * One line for each difference, led by `+` (added), `-` (dropped) or `~` (changed). Columns match by id up to
 * `lastSharedFieldId`, then by name; its default suits two schemas of one branch.
 */
export function schemaDifferences(
  from: TableSchema,
  to: TableSchema,
  lastSharedFieldId = Math.min(from.highestFieldId, to.highestFieldId),
): string[] {
  const keys = (what: string, a: readonly string[], b: readonly string[]) =>
    a.join() === b.join() ? [] : [`~ ${what} (${a.join(', ')}) -> (${b.join(', ')})`];
  const options = [...new Set([...Object.keys(from.options), ...Object.keys(to.options)])].sort().flatMap((key) => {
    const [before, after] = [from.options[key], to.options[key]];
    if (before === after) return [];
    if (before === undefined) return [`+ option ${key} = ${after}`];
    return [after === undefined ? `- option ${key} = ${before}` : `~ option ${key} = ${before} -> ${after}`];
  });
  return [
    ...columnDifferences(from, to, lastSharedFieldId),
    ...keys('primary key', from.primaryKeys, to.primaryKeys),
    ...keys('partition key', from.partitionKeys, to.partitionKeys),
    ...options,
  ];
}
