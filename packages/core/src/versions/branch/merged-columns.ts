import { LochanError } from '../../base/error/lochan-error.js';
import { lastSharedFieldIdOf } from '../../scan/diff-plan.js';
import { findField } from '../../schema/names.js';
import { fieldOptionOf } from '../../schema/options/table-options.js';
import type { SchemaChange } from '../../schema/schema-change.js';
import { findMatchingField } from '../../schema/schema-differences.js';
import type { Field } from '../../schema/types/data-type.js';
import { declaredTypeText } from '../../schema/types/type-text.js';
import type { Table } from '../../table/table.js';

export interface MergedColumns {
  /** What gives the target the columns that the source has added. */
  readonly changes: readonly SchemaChange[];
  readonly added: readonly string[];
  /** Columns of the source that the target has dropped. Their values are left out. */
  readonly leftOut: readonly string[];
}

async function counterparts(from: Table, to: Table): Promise<(field: Field) => Field | undefined> {
  const lastShared = await lastSharedFieldIdOf(from, to);
  return (field) => findMatchingField(field, to.schema.fields, lastShared);
}

const shapeText = ({ type }: Field) => declaredTypeText({ ...type, nullable: true });

function additionOf(source: Table, { name, type, description, defaultValue }: Field): SchemaChange[] {
  const options = Object.entries(source.schema.options).filter(([key]) => fieldOptionOf(key)?.columns === name);
  return [
    { kind: 'add-column', path: [name], column: { type, description, defaultValue } },
    ...options.map(([key, value]) => ({ kind: 'set-option', key, value }) as const),
  ];
}

/** Plans the columns of a branch merge. Added columns carry over; the target must have made any other change too. */
export async function mergeColumns(base: Table | undefined, source: Table, target: Table): Promise<MergedColumns> {
  const refuse = (fault: string) =>
    new LochanError(
      'invalid_definition',
      `Cannot merge ${source.displayName} into ${target.branch}: ${fault}. Make the two alike with ALTER TABLE first.`,
    );
  const [inTarget, inSource] = await Promise.all([counterparts(source, target), counterparts(target, source)]);
  const lastShared = await lastSharedFieldIdOf(source, target);
  const none = () => undefined;
  const [sourceInBase, targetInBase] = base
    ? await Promise.all([counterparts(source, base), counterparts(target, base)])
    : [none, none];
  for (const keys of ['primaryKeys', 'partitionKeys'] as const) {
    const theirs = source.schema[keys].map((name) => inTarget(findField(source.schema.fields, name) as Field)?.name);
    if (theirs.join() !== target.schema[keys].join())
      throw refuse(`their ${keys === 'primaryKeys' ? 'primary' : 'partition'} keys differ`);
  }
  const dropped = target.schema.fields.find(
    (field) => !inSource(field) && (field.id <= lastShared || targetInBase(field)),
  );
  if (dropped) throw refuse(`${source.branch} has dropped the column "${dropped.name}"`);
  const added: Field[] = [];
  const leftOut: string[] = [];
  for (const field of source.schema.fields) {
    const [ours, original] = [inTarget(field), sourceInBase(field)];
    if (!ours && (field.id <= lastShared || original)) leftOut.push(field.name);
    else if (!ours) added.push(field);
    else if (ours.name.toLowerCase() !== field.name.toLowerCase() && original?.name !== field.name)
      throw refuse(`the column "${ours.name}" is named "${field.name}" in ${source.branch}`);
    else if (shapeText(ours) !== shapeText(field) && (!original || shapeText(original) !== shapeText(field)))
      throw refuse(
        `the column "${ours.name}" is ${shapeText(field)} in ${source.branch} and ${shapeText(ours)} in ${target.branch}`,
      );
  }
  const clash = added.find(({ name }) => findField(target.schema.fields, name));
  if (clash) throw refuse(`"${clash.name}" is a different column in each`);
  return {
    changes: added.flatMap((field) => additionOf(source, field)),
    added: added.map(({ name }) => name),
    leftOut,
  };
}
