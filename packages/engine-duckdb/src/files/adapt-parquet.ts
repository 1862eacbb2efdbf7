import { randomUUID } from 'node:crypto';
import { chmod, constants, copyFile } from 'node:fs/promises';
import {
  decodingFile,
  type Field,
  findField,
  isBinary,
  isText,
  isTimestamp,
  type ScalarType,
  type TemporalType,
} from '@lochan/core/internal';
import { appendNullColumns } from './columnar/append-null-columns.js';
import type { DataFileRef } from './data-file-ref.js';
import {
  annotateInterval,
  annotateTime,
  annotateTimestamp,
  clearAnnotation,
  timestampAnnotation,
  unitOfPrecision,
} from './parquet/annotations.js';
import { columnsByRowGroup, type Footer, readFooter, writeFooter } from './parquet/footer.js';
import { isHadoopLz4, unpackHadoopLz4 } from './parquet/hadoop-lz4.js';
import { CONVERTED, ELEMENT, PHYSICAL, UNIT } from './parquet/metadata.js';
import { alignColumns, isInt96 } from './parquet/paimon-schema.js';
import { childNamed, schemaTree, typedLeaves } from './parquet/schema-tree.js';
import { encodeThrift, type ThriftStruct } from './parquet/thrift.js';

/** What it takes for DuckDB to read a Parquet file exactly. */
interface Adaptation {
  /** Names the DuckDB type of each timestamp column that does not come in the usual one. */
  readonly layout: string;
  readonly needsCopy: boolean;
}

/** Gives the type as which DuckDB will read the column. */
function adaptTimestamp(element: ThriftStruct, type: TemporalType): string {
  if (isInt96(element)) {
    annotateInterval(element);
    return 'INTERVAL';
  }
  const found = timestampAnnotation(element);
  const unit = found?.unit ?? unitOfPrecision(type.precision);
  // DuckDB cuts zoned nanoseconds down to microseconds.
  const isUtc = unit !== UNIT.NANOS && (found ? found.isUtc === true : type.kind === 'TIMESTAMP_LTZ');
  if (!found || isUtc !== (found.isUtc === true)) annotateTimestamp(element, unit, isUtc);
  return unit === UNIT.NANOS ? 'NANOS' : isUtc ? 'TIMESTAMP_LTZ' : 'TIMESTAMP';
}

/** Java goes by the table's type, whatever the file says. DuckDB would cast between text and bytes with escapes. */
function adaptOther(element: ThriftStruct, type: ScalarType): void {
  const physical = element.number(ELEMENT.type);
  const isBare = element.number(ELEMENT.convertedType) === undefined && !element.struct(ELEMENT.logicalType);
  if (isBinary(type)) clearAnnotation(element);
  else if (isBare && isText(type) && physical === PHYSICAL.BYTES)
    element.setInt32(ELEMENT.convertedType, CONVERTED.UTF8);
  else if (isBare && physical === PHYSICAL.INT32) {
    if (type.kind === 'TIME') annotateTime(element);
    if (type.kind === 'DATE') element.setInt32(ELEMENT.convertedType, CONVERTED.DATE);
  }
}

/** Of a file's `_KEY_id` and a table's `_key_id`, DuckDB would give the first for both, so that one is renamed. */
function renameKeyCopies(metadata: ThriftStruct, fields: readonly Field[]): boolean {
  const root = schemaTree(metadata);
  const twins = root.children.filter((column) => {
    const field = findField(fields, column.name);
    return field !== undefined && childNamed(root, field.name) !== column;
  });
  for (const { element } of twins) element.setText(ELEMENT.name, randomUUID());
  return twins.length > 0;
}

/** Edits the schema in memory. */
function adaptSchema(metadata: ThriftStruct, fields: readonly Field[]): Adaptation {
  const unusual: string[] = [];
  let needsCopy = renameKeyCopies(metadata, fields);
  for (const [index, { node, type }] of typedLeaves(schemaTree(metadata), fields).entries()) {
    const before = encodeThrift(node.element);
    if (isTimestamp(type)) {
      const readAs = adaptTimestamp(node.element, type);
      if (readAs !== (type.precision > 6 ? 'INTERVAL' : type.kind)) unusual.push(`${index}:${readAs}`);
    } else adaptOther(node.element, type);
    needsCopy ||= Buffer.compare(before, encodeThrift(node.element)) !== 0;
  }
  return { layout: unusual.join(), needsCopy };
}

function absentFields(metadata: ThriftStruct, fields: readonly Field[]): Field[] {
  const root = schemaTree(metadata);
  return fields.filter((field) => !childNamed(root, field.name));
}

function hasHadoopLz4(metadata: ThriftStruct): boolean {
  return columnsByRowGroup(metadata).flat().some(isHadoopLz4);
}

/** Reads a Parquet footer to tell the file's timestamp layout, and whether DuckDB needs an adapted copy of it. */
export function adaptParquet(localPath: string, file: DataFileRef): Promise<Adaptation> {
  return decodingFile(file.path, () => {
    const { metadata } = readFooter(localPath, file.path);
    const { layout, needsCopy } = adaptSchema(metadata, file.fields);
    return { layout, needsCopy: needsCopy || hasHadoopLz4(metadata) || absentFields(metadata, file.fields).length > 0 };
  });
}

async function copyPages(localPath: string, file: DataFileRef, target: string): Promise<Footer> {
  const footer = readFooter(localPath, file.path);
  if (hasHadoopLz4(footer.metadata)) return unpackHadoopLz4(localPath, target, footer.metadata, file.path);
  await copyFile(localPath, target, constants.COPYFILE_FICLONE);
  await chmod(target, 0o600);
  return footer;
}

/** Writes the copy that `adaptParquet` asks for. */
export async function writeAdaptedCopy(localPath: string, file: DataFileRef, target: string): Promise<void> {
  const footer = await copyPages(localPath, file, target);
  adaptSchema(footer.metadata, file.fields);
  alignColumns(footer.metadata);
  writeFooter(target, appendNullColumns(target, footer, absentFields(footer.metadata, file.fields)));
}
