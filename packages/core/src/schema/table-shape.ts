import { requireField } from './names.js';
import type { TableOptions } from './options/table-options.js';
import type { TableSchema } from './table-schema.js';
import { BIGINT, type Field, notNull, TINYINT } from './types/data-type.js';

export type BucketMode = 'fixed' | 'dynamic' | 'cross-partition' | 'unaware' | 'postponed';

/** What follows from a schema's keys and options. */
export interface TableShape {
  readonly isKeyed: boolean;
  readonly partitionFields: readonly Field[];
  /** The whole primary key, in the order of the columns. */
  readonly primaryKeyFields: readonly Field[];
  /** The primary key without its partition columns: what files are sorted by. */
  readonly keyFields: readonly Field[];
  /** The columns whose hash picks a bucket. */
  readonly bucketFields: readonly Field[];
  readonly bucketMode: BucketMode;
  /** Whether a row's bucket follows from its hash by Paimon's default function. */
  readonly hasHashedBuckets: boolean;
  /** Whether Paimon's readers pass over level 0, and so see a write only once it is compacted. */
  readonly hidesLevel0: boolean;
  /** Each write is merged with the stored rows by a compaction, so that a row above level 0 is complete. */
  readonly needsLookup: boolean;
  readonly topLevel: number;
  readonly targetFileSize: number;
}

function bucketModeOf({ primaryKeys, partitionKeys }: TableSchema, buckets: number): BucketMode {
  if (buckets > 0) return 'fixed';
  if (buckets === -2) return 'postponed';
  if (primaryKeys.length === 0) return 'unaware';
  return partitionKeys.every((name) => primaryKeys.includes(name)) ? 'dynamic' : 'cross-partition';
}

/** Derives a table's key columns, bucket mode and LSM settings from its schema and options. */
export function tableShapeOf(schema: TableSchema, options: TableOptions): TableShape {
  const fieldsNamed = (names: readonly string[], usedBy: string) =>
    names.map((name) => requireField(schema.fields, name, usedBy));
  const isKeyed = schema.primaryKeys.length > 0;
  const keyNames = schema.primaryKeys.filter((name) => !schema.partitionKeys.includes(name));
  const bucketNames = options.get('bucket-key') ?? [];
  const bucketMode = bucketModeOf(schema, options.get('bucket'));
  const needsLookup =
    options.get('changelog-producer') === 'lookup' ||
    options.get('merge-engine') === 'first-row' ||
    options.get('deletion-vectors.enabled') ||
    options.get('force-lookup');
  const partitionFields = fieldsNamed(schema.partitionKeys, 'The partition key');
  const keyFields = fieldsNamed(keyNames, 'The primary key');
  const bucketFields = fieldsNamed(
    bucketMode === 'fixed' && bucketNames.length > 0 ? bucketNames : keyNames,
    'bucket-key',
  );
  const hasDefaultFunction = (options.raw['bucket-function.type'] ?? 'default').toLowerCase() === 'default';
  const readsByVectors = options.get('deletion-vectors.enabled') && !options.get('deletion-vectors.merge-on-read');
  return {
    isKeyed,
    partitionFields,
    primaryKeyFields: schema.fields.filter(({ name }) => schema.primaryKeys.includes(name)),
    keyFields,
    bucketFields,
    bucketMode,
    hasHashedBuckets: bucketMode === 'fixed' && bucketFields.length > 0 && hasDefaultFunction,
    hidesLevel0: isKeyed && (readsByVectors || options.get('merge-engine') === 'first-row'),
    needsLookup: isKeyed && needsLookup,
    topLevel: (options.get('num-levels') ?? options.get('num-sorted-run.compaction-trigger') + 1) - 1,
    targetFileSize: options.get('target-file-size') ?? (isKeyed ? 128 : 256) * 2 ** 20,
  };
}

export const SEQUENCE_FIELD: Field = { id: 2_147_483_646, name: '_SEQUENCE_NUMBER', type: notNull(BIGINT) };
export const KIND_FIELD: Field = { id: 2_147_483_645, name: '_VALUE_KIND', type: notNull(TINYINT) };
export const KEY_PREFIX = '_KEY_';

/** The `_KEY_<name>` field that repeats a key column at the start of a primary-key data file. */
export function keyCopyOf(field: Field): Field {
  return { id: field.id + 1_073_741_823, name: KEY_PREFIX + field.name, type: field.type };
}

/** Indexed by the value of `_VALUE_KIND`. The odd ones retract. */
export const ROW_KINDS = ['+I', '-U', '+U', '-D'] as const;
export type RowKind = (typeof ROW_KINDS)[number];
