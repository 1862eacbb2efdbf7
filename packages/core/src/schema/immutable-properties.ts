import { renameColumnsInOptions } from './column-options.js';
import { findField } from './names.js';
import { type OptionKey, TABLE_OPTIONS, TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import { tableShapeOf } from './table-shape.js';

const IMMUTABLE_KEYS = [...TABLE_OPTIONS].filter(([, spec]) => spec.immutable).map(([key]) => key as OptionKey);

/** Features of Paimon that decide how files are laid out, with the values that leave them off. */
const LAYOUT_FEATURES = {
  type: 'table',
  'bucket-function.type': 'default',
  'chain-table.enabled': 'false',
  'data-evolution.enabled': 'false',
  'manifest.format': 'avro',
  'pk-clustering-override': 'false',
  'primary-key.nullable': 'false',
  'row-tracking.enabled': 'false',
  'sequence.snapshot-ordering': 'false',
};

/** Options of single columns that Lochan does not apply, and that decide how Paimon reads their stored values. */
const FOREIGN_FIELD_OPTION =
  /^(blob.*-field|vector-field|fields\..+\.(map\.storage-layout|nested-sequence-field|nested-key-null-strategy))$/s;

/** The keys and options that cannot change once a table has data, or its files would be misread. */
function immutableProperties(schema: TableSchema): Map<string, unknown> {
  const options = new TableOptions(schema.options);
  const shape = tableShapeOf(schema, options);
  const idOf = (name: string) => findField(schema.fields, name)?.id ?? name;
  const byId = new TableOptions(renameColumnsInOptions(schema.options, (name) => String(idOf(name))));
  const folds = ['partial-update', 'aggregation'].includes(options.get('merge-engine'));
  return new Map<string, unknown>([
    ...IMMUTABLE_KEYS.map((key) => [key, byId.get(key)] as const),
    ...Object.entries(LAYOUT_FEATURES).map(
      ([key, off]) => [key, schema.options[key]?.trim().toLowerCase() ?? off] as const,
    ),
    [
      'how a column is stored or merged',
      Object.entries(schema.options)
        .filter(([key]) => FOREIGN_FIELD_OPTION.test(key))
        .sort(),
    ],
    ['the primary key', schema.primaryKeys.map(idOf)],
    ['the partition key', schema.partitionKeys],
    ['bucket between a number and -1', shape.bucketMode],
    ['changelog-producer to or from lookup', folds && shape.needsLookup],
  ]);
}

/** Names the first immutable key or option in which two schemas differ, if any. */
export function changedImmutableProperty(before: TableSchema, after: TableSchema): string | undefined {
  const old = immutableProperties(before);
  return [...immutableProperties(after)].find(([fact, value]) => String(value) !== String(old.get(fact)))?.[0];
}
