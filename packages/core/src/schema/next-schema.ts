import { LochanError } from '../base/error/lochan-error.js';
import { type ChangeContext, changeColumns } from './change-columns.js';
import { renameColumnsInOptions } from './column-options.js';
import { normalizeSchema } from './first-schema.js';
import { changedImmutableProperty } from './immutable-properties.js';
import { findField } from './names.js';
import { choosesRows } from './options/overridable-options.js';
import { canonicalKey, fieldOptionOf, TableOptions } from './options/table-options.js';
import type { ColumnChange, SchemaChange } from './schema-change.js';
import type { TableSchema } from './table-schema.js';
import { validateSchema } from './validate-schema.js';

function refuseKeyChange(schema: TableSchema, change: ColumnChange, name: string): void {
  const isPartition = schema.partitionKeys.includes(name);
  const isPrimary = schema.primaryKeys.includes(name);
  const isBucketKey = new TableOptions(schema.options).get('bucket-key')?.includes(name) ?? false;
  const forbidden =
    change.kind === 'drop-column' || change.kind === 'retype-column'
      ? isPartition || isPrimary || isBucketKey
      : (change.kind === 'rename-column' && isPartition) ||
        (change.kind === 'set-nullable' && change.nullable && isPrimary);
  if (!forbidden) return;
  throw new LochanError(
    'invalid_definition',
    `Cannot change the ${isPartition ? 'partition' : 'key'} column "${name}" in this way: stored files are arranged by it. ` +
      'Copy the rows into a new table with CREATE TABLE ... AS SELECT.',
  );
}

/** Under `add-column-before-partition`, puts a new column without a position before the first partition column. */
function withDefaultPosition({ options, partitionKeys: [column] }: TableSchema, change: ColumnChange): ColumnChange {
  const isUnplaced = change.kind === 'add-column' && change.path.length === 1 && !change.position;
  if (!isUnplaced || column === undefined || !new TableOptions(options).get('add-column-before-partition'))
    return change;
  return { ...change, position: { kind: 'before', column } };
}

function applyColumnChange(schema: TableSchema, change: ColumnChange, context: ChangeContext): TableSchema {
  const column = change.path.length === 1 ? findField(schema.fields, change.path[0] ?? '')?.name : undefined;
  if (column !== undefined) refuseKeyChange(schema, change, column);
  const changed = { ...schema, fields: changeColumns(schema.fields, withDefaultPosition(schema, change), context) };
  if (change.kind === 'rename-column') {
    const rename = (name: string) => (name === column ? change.newName : name);
    return {
      ...changed,
      primaryKeys: schema.primaryKeys.map(rename),
      options: renameColumnsInOptions(schema.options, rename),
    };
  }
  if (change.kind !== 'drop-column' || column === undefined) return changed;
  const isOwnOption = (key: string) =>
    fieldOptionOf(key)?.columns === column && fieldOptionOf(key)?.name !== 'sequence-group';
  return {
    ...changed,
    options: Object.fromEntries(Object.entries(schema.options).filter(([key]) => !isOwnOption(key))),
  };
}

function applyChange(schema: TableSchema, change: SchemaChange, context: ChangeContext): TableSchema {
  if (change.kind !== 'set-option' && change.kind !== 'remove-option')
    return applyColumnChange(schema, change, context);
  if (change.kind === 'set-option' && choosesRows(change.key)) {
    throw new LochanError(
      'invalid_option',
      `${change.key} would change what every reader of the table sees. Give it in a hint or with SET instead.`,
    );
  }
  const others = Object.entries(schema.options).filter(([key]) => canonicalKey(key) !== canonicalKey(change.key));
  return {
    ...schema,
    options: Object.fromEntries(change.kind === 'set-option' ? [...others, [change.key, change.value]] : others),
    ...(change.key === 'comment' && { comment: undefined }),
    ...(change.key === 'primary-key' && { primaryKeys: [] }),
    ...(change.key === 'partition' && { partitionKeys: [] }),
  };
}

/** Applies ALTER TABLE changes and validates the result. `hasData` is whether the branch has a snapshot. */
export function nextSchema(current: TableSchema, changes: readonly SchemaChange[], hasData: boolean): TableSchema {
  let { highestFieldId } = current;
  const allowsExplicitCasts = !new TableOptions(current.options).get('disable-explicit-type-casting');
  const context = { hasData, allowsExplicitCasts, nextId: () => ++highestFieldId };
  const changed = changes.reduce((schema, change) => applyChange(schema, change, context), current);
  const next = normalizeSchema({ ...changed, id: current.id + 1, highestFieldId, timeMillis: Date.now() });
  validateSchema(next);
  const fact = hasData ? changedImmutableProperty(current, next) : undefined;
  if (fact === undefined) return next;
  throw new LochanError(
    'invalid_option',
    `Cannot change ${fact} on a table that has data. Copy the rows into a new table with CREATE TABLE ... AS SELECT.`,
  );
}
