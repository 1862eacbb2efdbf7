// Most folds need no list of a key's rows. Under partial-update a column is its last value that is not NULL, which is
// `arg_max(c1, _age)`, and a sum is `sum(c1)`. These are the SQL aggregates that give exactly what the fold gives.
import {
  type AggregateName,
  containsType,
  type DataType,
  type Field,
  isFineTimestamp,
  isFloating,
  isScalar,
  type MergeRules,
  type Table,
} from '@lochan/core/internal';
import { columnOf, IS_ADDITION } from './row-columns.js';

/** A value by which rows compare as they would under this ORDER BY, with NULL first. */
export function sortKey(terms: readonly (readonly [sql: string, descending: boolean])[]): string {
  const parts = terms.map(([sql, descending]) => `${sql}, '${descending ? 'DESC' : 'ASC'} NULLS FIRST'`);
  return `create_sort_key(${parts.join(', ')})`;
}

/** Whether arg_max returns a value unchanged. It passes some types through a form that loses -0.0 or digits. */
function survivesArgMax(type: DataType): boolean {
  if (isScalar(type) && type.kind === 'DOUBLE') return true;
  return !containsType(type, (leaf) => isFloating(leaf) || isFineTimestamp(leaf));
}

/** An aggregate for the value of a group's only row. `first` would lose -0.0 inside a nested value. */
export function loneValue(column: string, type: DataType): string {
  return isScalar(type) || survivesArgMax(type) ? `first(${column})` : `list(${column})[1]`;
}

const BY_AGE: Partial<Record<AggregateName, string>> = {
  first_value: 'arg_min_null',
  last_value: 'arg_max_null',
  first_non_null_value: 'arg_min',
  first_not_null_value: 'arg_min',
  last_non_null_value: 'arg_max',
};

/** Floats are left out: their sum depends on the order of the rows, and so does the least of 0.0 and -0.0. */
function inAnyOrder(name: AggregateName, column: string, type: DataType): string | undefined {
  const isOrderFree = ['sum', 'min', 'max', 'bool_and', 'bool_or'].includes(name) && !isFloating(type);
  return isOrderFree ? `${name}(${column})` : undefined;
}

function byAge(aggregate: string | undefined, column: string, type: DataType, age = '_age'): string | undefined {
  return aggregate && survivesArgMax(type) ? `${aggregate}(${column}, ${age})` : undefined;
}

/** The fold of +I and +U rows for a column of a partial-update table. */
function partialColumn(table: Table, rules: MergeRules, field: Field): string | undefined {
  const column = columnOf(table, field);
  const group = rules.groups.findLast(({ guarded, sequence }) => guarded.includes(field) || sequence.includes(field));
  if (!group) return byAge('arg_max', column, field.type);
  // The fold compares with the stored sequence, which another group would have changed.
  const isShared = (own: Field) =>
    rules.groups.some((other) => other !== group && [...other.guarded, ...other.sequence].includes(own));
  if (group.sequence.some(isShared)) return undefined;
  const sequence = group.sequence.map((own) => columnOf(table, own));
  const aggregate = rules.aggregates.get(field.id);
  const latest = sortKey([...sequence, '_age'].map((sql) => [sql, false]));
  const sql = aggregate
    ? inAnyOrder(aggregate.name, column, field.type)
    : byAge('arg_max_null', column, field.type, latest);
  return sql && `${sql} FILTER (${sequence.map((own) => `${own} IS NOT NULL`).join(' OR ')})`;
}

/** The last value since the last -D, which counts as a row. With none, the first row's, which Paimon takes even from -U. */
function sinceRemoval(column: string, type: DataType): string | undefined {
  const counts = `(_kind = 3 OR ${IS_ADDITION} AND ${column} IS NOT NULL)`;
  if (!survivesArgMax(type)) return undefined;
  return `CASE WHEN bool_or(${counts}) THEN arg_max_null(${column}, _age) FILTER ${counts} ELSE arg_min_null(${column}, _age) END`;
}

/**
 * An aggregate that folds two or more rows of a key, which have _kind and are ordered by _age, into the field's value.
 * Undefined if only the general fold can.
 */
export function columnAggregate(
  table: Table,
  rules: MergeRules,
  field: Field,
  mayRetract: boolean,
): string | undefined {
  const column = columnOf(table, field);
  if (rules.engine === 'partial-update') {
    if (!mayRetract) return partialColumn(table, rules, field);
    return rules.removeOnDelete && rules.groups.length === 0 ? sinceRemoval(column, field.type) : undefined;
  }
  if (mayRetract) return undefined;
  const name = rules.aggregates.get(field.id)?.name ?? 'last_value';
  return inAnyOrder(name, column, field.type) ?? byAge(BY_AGE[name], column, field.type);
}
