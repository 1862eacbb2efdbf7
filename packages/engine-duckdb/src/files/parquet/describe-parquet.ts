import { BYTES, type DataType, type Field, LochanError, type PlainType, required, STRING } from '@lochan/core/internal';
import { timestampAnnotation } from './annotations.js';
import { CONVERTED, ELEMENT, LOGICAL, PHYSICAL } from './metadata.js';
import { listElement, mapEntry, type SchemaNode, schemaTree } from './schema-tree.js';
import type { ThriftStruct } from './thrift.js';

const plain = (kind: PlainType['kind']): DataType => ({ kind, nullable: true });
const TIME: DataType = { kind: 'TIME', precision: 3, nullable: true };

const BY_ANNOTATION = new Map<number | undefined, DataType>([
  [CONVERTED.UTF8, STRING],
  [CONVERTED.ENUM, STRING],
  [CONVERTED.JSON, STRING],
  [CONVERTED.DATE, plain('DATE')],
  [CONVERTED.TIME_MILLIS, TIME],
  [CONVERTED.INT_8, plain('TINYINT')],
  [CONVERTED.INT_16, plain('SMALLINT')],
  [CONVERTED.INT_32, plain('INT')],
  [CONVERTED.INT_64, plain('BIGINT')],
  [CONVERTED.UINT_8, plain('SMALLINT')],
  [CONVERTED.UINT_16, plain('INT')],
]);

const BY_PHYSICAL_TYPE = new Map<number | undefined, DataType>([
  [PHYSICAL.BOOLEAN, plain('BOOLEAN')],
  [PHYSICAL.INT32, plain('INT')],
  [PHYSICAL.INT64, plain('BIGINT')],
  [PHYSICAL.INT96, { kind: 'TIMESTAMP', precision: 9, nullable: true }],
  [PHYSICAL.FLOAT, plain('FLOAT')],
  [PHYSICAL.DOUBLE, plain('DOUBLE')],
  [PHYSICAL.BYTES, BYTES],
  [PHYSICAL.FIXED, BYTES],
]);

/** Undefined for a column that Java Paimon would misread under any type, such as a TIME in microseconds. */
function scalarType(element: ThriftStruct): DataType | undefined {
  const timestamp = timestampAnnotation(element);
  if (timestamp)
    return { kind: timestamp.isUtc ? 'TIMESTAMP_LTZ' : 'TIMESTAMP', precision: 3 * timestamp.unit, nullable: true };
  const converted = element.number(ELEMENT.convertedType);
  const physical = element.number(ELEMENT.type);
  if (converted === CONVERTED.DECIMAL) {
    const precision = required(element.number(ELEMENT.precision));
    return precision > 38
      ? undefined
      : { kind: 'DECIMAL', precision, scale: element.number(ELEMENT.scale) ?? 0, nullable: true };
  }
  if (converted !== undefined) return BY_ANNOTATION.get(converted);
  const logical = element.struct(ELEMENT.logicalType);
  if (!logical) return BY_PHYSICAL_TYPE.get(physical);
  return logical.struct(LOGICAL.TIME) && physical === PHYSICAL.INT32 ? TIME : undefined;
}

/** A Parquet file's columns as Paimon fields, all nullable, with ids counted from 0. */
export function describeParquet(metadata: ThriftStruct, path: string): Field[] {
  let nextId = 0;
  const valueType = (node: SchemaNode): DataType => {
    const converted = node.element.number(ELEMENT.convertedType);
    if (converted === CONVERTED.LIST) return { kind: 'ARRAY', element: valueType(listElement(node)), nullable: true };
    const [key, value] = mapEntry(node);
    if ((converted === CONVERTED.MAP || converted === CONVERTED.MAP_KEY_VALUE) && key && value) {
      return { kind: 'MAP', key: valueType(key), value: valueType(value), nullable: true };
    }
    if (node.children.length > 0) return { kind: 'ROW', fields: node.children.map(fieldOf), nullable: true };
    const scalar = scalarType(node.element);
    if (scalar) return scalar;
    const message = `Column "${node.name}" of ${path} has a Parquet type that Paimon cannot read in place. Copy the rows with INSERT instead.`;
    throw new LochanError('not_supported', message);
  };
  const fieldOf = (node: SchemaNode): Field => {
    const id = nextId++;
    const type = valueType(node);
    return { id, name: node.name, type: node.isRepeated ? { kind: 'ARRAY', element: type, nullable: true } : type };
  };
  return schemaTree(metadata).children.map(fieldOf);
}
