import { LochanError } from '../../base/error/lochan-error.js';
import type { ForeignFile } from '../../engine.js';
import { findField } from '../../schema/names.js';
import {
  childTypes,
  type DataType,
  type Field,
  isBinary,
  isInteger,
  isScalar,
  isText,
  isTimestamp,
} from '../../schema/types/data-type.js';
import { sameScalarType } from '../../schema/types/type-change.js';
import { typeText } from '../../schema/types/type-text.js';
import type { Table } from '../../table/table.js';
import type { MigrationSource } from './hive-layout.js';

export function migrationError(table: Table, fault: string): LochanError {
  return new LochanError(
    'invalid_definition',
    `Cannot migrate into ${table.displayName}: ${fault}. The source is unchanged.`,
  );
}

/** Whether readers of a `wanted` column can take a file's column as it is. */
function isStoredAs(stored: DataType, wanted: DataType): boolean {
  if (isScalar(stored) && isScalar(wanted)) {
    // Older Hive marks neither its text nor its small integers as such.
    if (isText(wanted)) return isText(stored) || isBinary(stored);
    if (stored.kind === 'INT' && isInteger(wanted)) return wanted.kind !== 'BIGINT';
    return (
      (isBinary(stored) && isBinary(wanted)) ||
      (isTimestamp(stored) && isTimestamp(wanted)) ||
      sameScalarType(stored, wanted)
    );
  }
  const names = (type: DataType) => (type.kind === 'ROW' ? type.fields.map(({ name }) => name).join() : '');
  const [inner, wantedInner] = [childTypes(stored), childTypes(wanted)];
  return (
    stored.kind === wanted.kind &&
    names(stored) === names(wanted) &&
    inner.every((child, i) => isStoredAs(child, wantedInner[i] ?? child))
  );
}

/** Fails unless the table is an append table without buckets, with the source's partition keys and columns. */
export function checkTarget(table: Table, source: MigrationSource): void {
  table.assertWritable();
  if (table.shape.bucketMode !== 'unaware')
    throw migrationError(table, 'files are taken as they are, so it must have no primary key and bucket = -1');
  const keys = table.schema.partitionKeys;
  if (keys.join().toLowerCase() !== source.partitionKeys.join().toLowerCase())
    throw migrationError(
      table,
      `it is partitioned by (${keys.join(', ')}), and the source by (${source.partitionKeys.join(', ')})`,
    );
  const extra = source.fields.find(({ name }) => !findField(table.schema.fields, name));
  if (extra) throw migrationError(table, `it has no column "${extra.name}". Add it first`);
}

/** Fails unless the file's columns can be read, unconverted, as the table's. */
export function checkFileColumns(table: Table, { path }: ForeignFile, stored: readonly Field[]): void {
  const dataFields = table.schema.fields.filter(({ name }) => !table.schema.partitionKeys.includes(name));
  if (!dataFields.some(({ name }) => findField(stored, name)))
    throw migrationError(table, `${path} has none of its columns by name`);
  for (const { name, type } of dataFields) {
    const found = findField(stored, name);
    if (found && found.name !== name)
      throw migrationError(table, `${path} spells the column "${name}" as "${found.name}"`);
    if (found && !isStoredAs(found.type, type))
      throw migrationError(table, `the column "${name}" is ${typeText(type)}, but ${typeText(found.type)} in ${path}`);
  }
}
