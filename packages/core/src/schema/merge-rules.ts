import { LochanError } from '../base/error/lochan-error.js';
import { requireField } from './names.js';
import { checkOptionValue } from './options/check-options.js';
import type { AGGREGATE_FUNCTIONS } from './options/merge-options.js';
import { fieldOptionOf, type TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import { type DataType, type Field, isNumeric, isScalar, isText } from './types/data-type.js';
import { typeText } from './types/type-text.js';

export type AggregateName = (typeof AGGREGATE_FUNCTIONS)[number];

export interface Aggregate {
  readonly name: AggregateName;
  readonly ignoreRetract: boolean;
  readonly distinct: boolean;
  readonly delimiter: string;
  readonly nestedKey: readonly string[];
  readonly countLimit: number | undefined;
}

/** Under partial-update, the `guarded` columns change only if the `sequence` columns do not decrease. */
export interface SequenceGroup {
  readonly sequence: readonly Field[];
  readonly guarded: readonly Field[];
  /** A -D row that is not older than the group removes the whole row. */
  readonly removesRow: boolean;
}

/** How the rows of one key become one: the options of the merge engines, resolved against the columns. */
export interface MergeRules {
  readonly engine: 'deduplicate' | 'first-row' | 'partial-update' | 'aggregation';
  readonly sequenceFields: readonly Field[];
  readonly descending: boolean;
  readonly ignoreDelete: boolean;
  readonly removeOnDelete: boolean;
  readonly groups: readonly SequenceGroup[];
  /** By field id. Key and sequence columns have none. */
  readonly aggregates: ReadonlyMap<number, Aggregate>;
}

const ACCEPTED_TYPES: Partial<Record<AggregateName, (type: DataType) => boolean>> = {
  sum: isNumeric,
  product: isNumeric,
  min: isScalar,
  max: isScalar,
  listagg: isText,
  bool_and: (type) => type.kind === 'BOOLEAN',
  bool_or: (type) => type.kind === 'BOOLEAN',
  collect: (type) => type.kind === 'ARRAY',
  merge_map: (type) => type.kind === 'MAP',
  nested_update: (type) => type.kind === 'ARRAY' && type.element.kind === 'ROW',
};

function aggregateOf(field: Field, options: TableOptions, fallback?: AggregateName): Aggregate | undefined {
  const own = `fields.${field.name}.aggregate-function`;
  const key = own in options.raw ? own : 'fields.default-aggregate-function';
  const text = options.raw[key];
  if (text !== undefined) checkOptionValue(key, text);
  const name =
    options.ofField(field.name, 'aggregate-function') ?? options.get('fields.default-aggregate-function') ?? fallback;
  if (name === undefined) return undefined;
  if (ACCEPTED_TYPES[name]?.(field.type) === false) {
    throw new LochanError(
      'invalid_option',
      `${name} cannot fold the ${typeText(field.type)} column "${field.name}". Set ${own} to a function for that type.`,
    );
  }
  const members = field.type.kind === 'ARRAY' && field.type.element.kind === 'ROW' ? field.type.element.fields : [];
  const nestedKey = options.ofField(field.name, 'nested-key') ?? [];
  return {
    name,
    ignoreRetract: options.ofField(field.name, 'ignore-retract'),
    distinct: options.ofField(field.name, 'distinct'),
    delimiter: options.ofField(field.name, 'list-agg-delimiter'),
    nestedKey: nestedKey.map((member) => requireField(members, member, `fields.${field.name}.nested-key`).name),
    countLimit: options.ofField(field.name, 'count-limit'),
  };
}

function sequenceGroupsOf({ fields }: TableSchema, options: TableOptions): SequenceGroup[] {
  const removing = options.get('partial-update.remove-record-on-sequence-group') ?? [];
  return Object.keys(options.raw).flatMap((key) => {
    const fieldOption = fieldOptionOf(key);
    if (fieldOption?.name !== 'sequence-group') return [];
    const sequence = fieldOption.columns.split(',').map((name) => requireField(fields, name.trim(), key));
    const guarded = (options.ofField(fieldOption.columns, 'sequence-group') ?? []).map((name) =>
      requireField(fields, name, key),
    );
    return { sequence, guarded, removesRow: sequence.some((field) => removing.includes(field.name)) };
  });
}

/** Resolves a table's merge engine, sequence fields and aggregates against its columns. */
export function mergeRulesOf(schema: TableSchema, options: TableOptions): MergeRules {
  const engine = options.get('merge-engine');
  const folds = engine === 'partial-update' || engine === 'aggregation';
  const sequenceFields = (options.get('sequence.field') ?? []).map((name) =>
    requireField(schema.fields, name, 'sequence.field'),
  );
  const groups = engine === 'partial-update' ? sequenceGroupsOf(schema, options) : [];
  const ordering = engine === 'aggregation' ? sequenceFields : groups.flatMap((group) => group.sequence);
  const aggregates = new Map<number, Aggregate>();
  for (const field of folds ? schema.fields : []) {
    if (schema.primaryKeys.includes(field.name) || ordering.includes(field)) continue;
    const aggregate = aggregateOf(field, options, engine === 'aggregation' ? 'last_non_null_value' : undefined);
    if (aggregate) aggregates.set(field.id, aggregate);
  }
  return {
    engine,
    sequenceFields,
    descending: options.get('sequence.field.sort-order') === 'descending',
    ignoreDelete: options.get('ignore-delete'),
    removeOnDelete: folds && options.get(`${engine}.remove-record-on-delete`),
    groups,
    aggregates,
  };
}
