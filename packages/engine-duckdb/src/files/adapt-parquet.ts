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
import {
  columnsByRowGroup,
  decodeMetadata,
  type Footer,
  readFooter,
  readFooterBytes,
  writeFooter,
} from './parquet/footer.js';
import { isHadoopLz4, unpackHadoopLz4 } from './parquet/hadoop-lz4.js';
import { CONVERTED, ELEMENT, FILE, PHYSICAL, UNIT } from './parquet/metadata.js';
import { alignColumns, isInt96 } from './parquet/paimon-schema.js';
import { childNamed, schemaTree, typedLeaves } from './parquet/schema-tree.js';
import { encodeThrift, ThriftStruct } from './parquet/thrift.js';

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

/** The bytes with which a footer of this version and schema begins. */
function schemaPrefix(metadata: ThriftStruct): Uint8Array {
  const head = new ThriftStruct()
    .setInt32(FILE.version, metadata.number(FILE.version) ?? 0)
    .setStructs(FILE.schema, metadata.structs(FILE.schema));
  return encodeThrift(head).slice(0, -1);
}

/** For a list of fields, the footers' beginnings that were seen last. Most files of a table have the same. */
const knownSchemas = new WeakMap<readonly Field[], readonly { prefix: Uint8Array; adaptation: Adaptation }[]>();
const KNOWN_SCHEMAS = 8;

/** Reads a Parquet footer to tell the file's timestamp layout, and whether DuckDB needs an adapted copy of it. */
export function adaptParquet(localPath: string, file: DataFileRef, mayUseLz4: boolean): Promise<Adaptation> {
  return decodingFile(file.path, () => {
    const { bytes } = readFooterBytes(localPath, file.path);
    const known = knownSchemas.get(file.fields) ?? [];
    const same = known.find(({ prefix }) => bytes.subarray(0, prefix.length).equals(prefix));
    if (same && !mayUseLz4) return same.adaptation;
    const metadata = decodeMetadata(bytes, file.path);
    const prefix = schemaPrefix(metadata);
    const { layout, needsCopy } = adaptSchema(metadata, file.fields);
    const adaptation = { layout, needsCopy: needsCopy || absentFields(metadata, file.fields).length > 0 };
    if (!same) knownSchemas.set(file.fields, [{ prefix, adaptation }, ...known].slice(0, KNOWN_SCHEMAS));
    return hasHadoopLz4(metadata) ? { layout, needsCopy: true } : adaptation;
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
