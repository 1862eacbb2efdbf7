// A key's row is the fold of all its rows, oldest first. A write, and a compaction of the newest runs, see only the
// later rows. They may fold those by themselves only if the result then does to the older rows what they would have
// done one by one. For a sum it does: -D 5 and -D 2 give +I -7. For a product it does not: they give +I NULL, and a
// stored 100 stays 100 where it should become 10.
import type { Aggregate, MergeRules } from './merge-rules.js';
import type { TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import type { Field } from './types/data-type.js';

/** Whether the merge engine combines a key's rows. The others keep one of them. */
export function foldsRows({ engine }: MergeRules): boolean {
  return engine === 'partial-update' || engine === 'aggregation';
}

/** Whether +I and +U rows may be folded without the older rows. Not where each step rounds, or cuts a list short. */
export function canPrefoldAdditions({ fields }: TableSchema, { aggregates }: MergeRules): boolean {
  return fields.every(({ id, type }) => {
    const aggregate = aggregates.get(id);
    if (aggregate?.name === 'product') return type.kind !== 'DECIMAL' || type.scale === 0;
    return aggregate?.name !== 'nested_update' || aggregate.countLimit === undefined;
  });
}

function isUnharmedByPrefold({ type }: Field, { name, ignoreRetract }: Aggregate): boolean {
  // Ignored retractions fold to NULL, which must then be storable, and change nothing.
  if (ignoreRetract) return type.nullable && name !== 'first_value' && name !== 'last_value';
  return name === 'sum' || name === 'last_value';
}

/**
 * The columns that would be wrong if retractions were folded without the older rows. `all` where that depends on more
 * than the columns' aggregates. A -D that removes the row is not counted here: it can never be folded so.
 */
export function fieldsHarmedByPrefold({ fields }: TableSchema, rules: MergeRules): Field[] | 'all' {
  if (rules.engine === 'partial-update' || rules.sequenceFields.length > 0) return 'all';
  return fields.filter((field) => {
    const aggregate = rules.aggregates.get(field.id);
    return aggregate !== undefined && !isUnharmedByPrefold(field, aggregate);
  });
}

/** Whether files may be merged without the older files beneath them. */
export function canPrefoldFiles(schema: TableSchema, rules: MergeRules, holdRetractions: boolean): boolean {
  if (!foldsRows(rules)) return true;
  if (!canPrefoldAdditions(schema, rules)) return false;
  if (!holdRetractions) return true;
  const harmed = fieldsHarmedByPrefold(schema, rules);
  return !rules.removeOnDelete && harmed !== 'all' && harmed.length === 0;
}

/** Whether a retraction with no row beneath it still counts against later rows, so that compaction must keep it. */
export function keepsRetractions(rules: MergeRules, options: TableOptions): boolean {
  if (rules.ignoreDelete) return false;
  if (rules.engine !== 'aggregation') return rules.groups.length > 0;
  return !rules.removeOnDelete || options.get('rowkind.field') !== undefined;
}
