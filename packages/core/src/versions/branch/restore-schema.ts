import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import type { Engine } from '../../engine.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { renameColumnsInOptions } from '../../schema/column-options.js';
import { changedImmutableProperty } from '../../schema/immutable-properties.js';
import { MERGE_OPTIONS } from '../../schema/options/merge-options.js';
import { canonicalKey, fieldOptionOf, type OptionMap } from '../../schema/options/table-options.js';
import { changedMergeRule, hasZonedCast, retypedFields } from '../../schema/reread-changes.js';
import type { TableSchema } from '../../schema/table-schema.js';
import { validateSchema } from '../../schema/validate-schema.js';
import type { Table } from '../../table/table.js';
import { viewOfSnapshot } from '../../table/table-view.js';
import { misreadFiles } from './misread-files.js';

/** The present options, with the old ones in place of those that say how the columns of both schemas merge. */
function withOldMergeOptions(old: TableSchema, current: TableSchema): OptionMap {
  const presentName = (name: string) => {
    const id = old.fields.find((field) => field.name === name)?.id;
    return current.fields.find((field) => field.id === id)?.name ?? name;
  };
  const shared = current.fields.filter(({ id }) => old.fields.some((field) => field.id === id));
  const isRule = (key: string) => {
    const own = fieldOptionOf(key);
    if (!own) return Object.hasOwn(MERGE_OPTIONS, canonicalKey(key));
    return (
      own.name === 'sequence-group' || (own.name !== 'stats-mode' && shared.some(({ name }) => name === own.columns))
    );
  };
  return Object.fromEntries([
    ...Object.entries(current.options).filter(([key]) => !isRule(key)),
    ...Object.entries(renameColumnsInOptions(old.options, presentName)).filter(([key]) => isRule(key)),
  ]);
}

/**
 * The next schema that a rollback to the snapshot needs: the present one, with the types and merge options of that
 * time. Undefined if the snapshot reads the same under the present schema.
 */
export async function schemaForRollback(
  engine: Engine,
  table: Table,
  snapshot: Snapshot,
): Promise<TableSchema | undefined> {
  const view = await viewOfSnapshot(table, snapshot);
  const [old, current] = [view.table.schema, table.schema];
  if (old.id === current.id) return undefined;
  if (!hasZonedCast(old, current) && (await misreadFiles(engine, view, table)).length === 0) return undefined;
  const retyped = retypedFields(old, current);
  const fields = current.fields.map((field) => {
    const [was] = retyped.find(([{ id }]) => id === field.id) ?? [];
    return was ? { ...field, type: was.type, defaultValue: was.defaultValue } : field;
  });
  const retypedBack = { ...current, id: current.id + 1, fields, timeMillis: Date.now() };
  try {
    const restored = { ...retypedBack, options: withOldMergeOptions(old, current) };
    validateSchema(restored);
    if (!changedImmutableProperty(old, restored) && !changedMergeRule(old, restored)) return restored;
  } catch (error) {
    if (!hasCode(error, 'column_not_found', 'invalid_definition', 'invalid_option')) throw error;
  }
  throw new LochanError(
    'wrong_state',
    `Cannot roll ${table.displayName} back to snapshot ${snapshot.id}: its rows merge by columns or options that the ` +
      'table no longer has. Create a branch from that snapshot, and fast-forward to it.',
  );
}
