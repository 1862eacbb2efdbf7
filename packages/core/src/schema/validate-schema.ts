import { LochanError } from '../base/error/lochan-error.js';
import { checkDefinition } from './check-definition.js';
import { checkFileFormats } from './file-formats.js';
import { findField, requireField } from './names.js';
import { fieldOptionOf, TableOptions } from './options/table-options.js';
import { validateRetention } from './retention-rules.js';
import type { TableSchema } from './table-schema.js';
import { KEY_PREFIX, KIND_FIELD, SEQUENCE_FIELD, type TableShape, tableShapeOf } from './table-shape.js';
import { childTypes, type DataType, type Field, isBinary, isScalar } from './types/data-type.js';
import { typeText } from './types/type-text.js';
import { validateMerging } from './validate-merging.js';

const RESERVED_COLUMNS = new Set(['_SEQUENCE_NUMBER', '_VALUE_KIND', '_LEVEL', '_ROW_ID', 'rowkind']);

function checkType(type: DataType, column: string): void {
  const within = (what: string, value: number, least: number, most: number) =>
    checkDefinition(
      value >= least && value <= most,
      `The ${what} of "${column}" is ${value}; it must be from ${least} to ${most}.`,
    );
  if (type.kind === 'DECIMAL') {
    within('precision', type.precision, 1, 38);
    within('scale', type.scale, 0, type.precision);
  } else if ('precision' in type) within('precision', type.precision, 0, 9);
  else if ('length' in type) within('length', type.length, 1, 2 ** 31 - 1);
  else if (type.kind === 'ROW') checkFields(type.fields);
  else for (const child of childTypes(type)) checkType(child, column);
}

function checkFields(fields: readonly Field[]): void {
  checkDefinition(fields.length > 0, 'A table, and each ROW in it, needs at least one column.');
  const seen = new Set<string>();
  for (const { name, type } of fields) {
    checkDefinition(
      name.trim() !== '' && !name.includes('\0') && name.isWellFormed(),
      `A column cannot be named ${JSON.stringify(name)}.`,
    );
    if (seen.has(name.toLowerCase())) {
      throw new LochanError('column_exists', `There would be two columns named "${name}". Names match without case.`);
    }
    seen.add(name.toLowerCase());
    checkType(type, name);
  }
}

function checkKeys(schema: TableSchema, shape: TableShape, options: TableOptions): void {
  for (const [what, names] of [
    ['primary', schema.primaryKeys],
    ['partition', schema.partitionKeys],
  ] as const) {
    checkDefinition(new Set(names).size === names.length, `The ${what} key names a column twice.`);
  }
  for (const { name, type } of [...shape.partitionFields, ...shape.keyFields, ...shape.bucketFields]) {
    checkDefinition(
      isScalar(type),
      `The ${typeText(type)} column "${name}" cannot be part of a primary, partition or bucket key.`,
    );
  }
  for (const { name, type } of options.get('partition.legacy-name') ? shape.partitionFields : []) {
    checkDefinition(
      !isBinary(type),
      `To partition by the binary column "${name}", set partition.legacy-name to false.`,
    );
  }
  checkDefinition(
    !shape.isKeyed || shape.keyFields.length > 0,
    'The primary key needs a column that is not a partition column.',
  );
  checkDefinition(
    shape.partitionFields.length < schema.fields.length,
    'A table needs a column that is not a partition column.',
  );
}

function checkBuckets(schema: TableSchema, shape: TableShape, options: TableOptions): void {
  checkDefinition(options.get('bucket') !== 0, 'bucket must be a positive number, or -1 to let it grow with the data.');
  if (shape.bucketMode === 'postponed') {
    throw new LochanError(
      'not_supported',
      'Lochan does not write postponed buckets (bucket = -2). Use -1 or a number.',
    );
  }
  if (shape.bucketMode !== 'fixed') {
    checkDefinition(
      !options.get('bucket-key')?.length,
      'bucket-key needs a fixed number of buckets. Set bucket too, or leave it out.',
    );
    return;
  }
  checkDefinition(shape.bucketFields.length > 0, 'A table with buckets and no primary key needs bucket-key.');
  for (const field of shape.bucketFields) {
    checkDefinition(
      !shape.partitionFields.includes(field),
      `bucket-key cannot include the partition column "${field.name}".`,
    );
    checkDefinition(
      !shape.isKeyed || shape.keyFields.includes(field),
      `bucket-key names "${field.name}", which is not in the primary key.`,
    );
  }
  checkDefinition(
    !shape.isKeyed || schema.partitionKeys.every((name) => schema.primaryKeys.includes(name)),
    'With a fixed number of buckets the primary key must include every partition column. Add them, or set bucket to -1.',
  );
}

/** Refuses a schema that Java Paimon would refuse, or that could not be written right. */
export function validateSchema(schema: TableSchema): void {
  checkFields(schema.fields);
  const options = new TableOptions(schema.options);
  const shape = tableShapeOf(schema, options);
  for (const { name } of shape.isKeyed ? schema.fields : []) {
    checkDefinition(
      !RESERVED_COLUMNS.has(name) && !findField([SEQUENCE_FIELD, KIND_FIELD], name) && !name.startsWith(KEY_PREFIX),
      `Paimon reserves the column name "${name}".`,
    );
  }
  for (const key of Object.keys(schema.options)) {
    for (const name of fieldOptionOf(key)?.columns.split(',') ?? []) {
      const field = requireField(schema.fields, name.trim(), `The option ${key}`);
      checkDefinition(field.name === name.trim(), `The option ${key} must spell the column as "${field.name}".`);
    }
  }
  for (const key of ['data-file.prefix', 'changelog-file.prefix', 'data-file.path-directory'] as const) {
    checkDefinition(
      /^(?!\.)[\w.-]*$/.test(options.get(key) ?? ''),
      `${key} may hold only letters, digits, dots, "-" and "_".`,
    );
  }
  checkDefinition(
    !/^lz4$/i.test(options.get('manifest.compression')),
    'manifest.compression must be zstd, snappy, deflate or none.',
  );
  validateRetention(schema, options);
  checkFileFormats(schema.fields, options);
  checkKeys(schema, shape, options);
  checkBuckets(schema, shape, options);
  validateMerging(schema, shape, options);
}
