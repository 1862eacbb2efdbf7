import { type DataType, type Field, multisetAsMap, type ScalarType } from '@lochan/core/internal';
import { annotateInterval, annotateTime, annotateTimestamp, unitOfPrecision } from '../parquet/annotations.js';
import { CONVERTED, ELEMENT, PHYSICAL, REPETITION } from '../parquet/metadata.js';
import { ThriftStruct } from '../parquet/thrift.js';

export interface StoredLeaf {
  readonly kind: 'leaf';
  /** The Parquet schema element, without its name and repetition. */
  readonly element: ThriftStruct;
}

export interface StoredMember {
  readonly name: string;
  readonly type: StoredType;
}

/** How a column is laid out in a Parquet file of our own making. */
export type StoredType =
  | StoredLeaf
  | { readonly kind: 'list'; readonly element: StoredType }
  | { readonly kind: 'map'; readonly key: StoredType; readonly value: StoredType }
  | { readonly kind: 'row'; readonly members: readonly StoredMember[] };

/** A scalar Parquet column of a physical type, with an optional converted type. */
export function storedLeaf(physical: number, converted?: number): StoredLeaf {
  const element = new ThriftStruct().setInt32(ELEMENT.type, physical);
  if (converted !== undefined) element.setInt32(ELEMENT.convertedType, converted);
  return { kind: 'leaf', element };
}

/** A scalar Parquet column of a physical type, whose logical type `annotate` sets. */
export function annotatedLeaf(physical: number, annotate: (element: ThriftStruct) => ThriftStruct): StoredLeaf {
  return { kind: 'leaf', element: annotate(storedLeaf(physical).element) };
}

/** The Parquet type of a decimal: INT32 up to 9 digits, INT64 up to 18, and 16 fixed bytes beyond. */
export function storedDecimal(precision: number, scale: number): StoredLeaf {
  const physical = precision <= 9 ? PHYSICAL.INT32 : precision <= 18 ? PHYSICAL.INT64 : PHYSICAL.FIXED;
  const leaf = storedLeaf(physical, CONVERTED.DECIMAL);
  leaf.element.setInt32(ELEMENT.precision, precision).setInt32(ELEMENT.scale, scale);
  if (physical === PHYSICAL.FIXED) leaf.element.setInt32(ELEMENT.typeLength, 16);
  return leaf;
}

function storedScalar(type: ScalarType): StoredLeaf {
  switch (type.kind) {
    case 'BOOLEAN':
    case 'FLOAT':
    case 'DOUBLE':
      return storedLeaf(PHYSICAL[type.kind]);
    case 'TINYINT':
      return storedLeaf(PHYSICAL.INT32, CONVERTED.INT_8);
    case 'SMALLINT':
      return storedLeaf(PHYSICAL.INT32, CONVERTED.INT_16);
    case 'INT':
      return storedLeaf(PHYSICAL.INT32);
    case 'BIGINT':
      return storedLeaf(PHYSICAL.INT64);
    case 'DATE':
      return storedLeaf(PHYSICAL.INT32, CONVERTED.DATE);
    case 'CHAR':
    case 'VARCHAR':
      return storedLeaf(PHYSICAL.BYTES, CONVERTED.UTF8);
    case 'BINARY':
    case 'VARBINARY':
      return storedLeaf(PHYSICAL.BYTES);
    case 'DECIMAL':
      return storedDecimal(type.precision, type.scale);
    case 'TIME':
      return annotatedLeaf(PHYSICAL.INT32, annotateTime);
    default:
      if (type.precision > 6) return annotatedLeaf(PHYSICAL.FIXED, annotateInterval);
      return annotatedLeaf(PHYSICAL.INT64, (element) =>
        annotateTimestamp(element, unitOfPrecision(type.precision), type.kind === 'TIMESTAMP_LTZ'),
      );
  }
}

function storedType(declared: DataType): StoredType {
  const type = multisetAsMap(declared);
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return { kind: 'list', element: storedType(type.element) };
    case 'MAP':
      return { kind: 'map', key: storedType(type.key), value: storedType(type.value) };
    case 'ROW':
      return { kind: 'row', members: storedMembers(type.fields) };
    default:
      return storedScalar(type);
  }
}

/** Paimon's columns as Java stores them, but with INT96 labelled as INTERVAL, for DuckDB to read exactly. */
export function storedMembers(fields: readonly Field[]): StoredMember[] {
  return fields.map(({ name, type }) => ({ name, type: storedType(type) }));
}

export interface LeafColumn {
  readonly leaf: StoredLeaf;
  readonly path: readonly string[];
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

/** The Parquet schema of the members, below its root. Every value in it may be NULL. */
export function flattenSchema(members: readonly StoredMember[]): { elements: ThriftStruct[]; leaves: LeafColumn[] } {
  const elements: ThriftStruct[] = [];
  const leaves: LeafColumn[] = [];
  const add = (name: string, repetition: number): ThriftStruct => {
    const element = new ThriftStruct().setText(ELEMENT.name, name).setInt32(ELEMENT.repetition, repetition);
    elements.push(element);
    return element;
  };
  const visit = ({ name, type }: StoredMember, parent: readonly string[], maxRepetition: number): void => {
    const element = add(name, REPETITION.OPTIONAL);
    const path = [...parent, name];
    if (type.kind === 'leaf') {
      for (const [id, field] of type.element.fields) element.fields.set(id, field);
      leaves.push({ leaf: type, path, maxDefinition: path.length, maxRepetition });
    } else if (type.kind === 'row') {
      element.setInt32(ELEMENT.childCount, type.members.length);
      for (const member of type.members) visit(member, path, maxRepetition);
    } else {
      const isList = type.kind === 'list';
      const parts = Object.entries(isList ? { element: type.element } : { key: type.key, value: type.value });
      const repeated = isList ? 'list' : 'key_value';
      element.setInt32(ELEMENT.childCount, 1).setInt32(ELEMENT.convertedType, isList ? CONVERTED.LIST : CONVERTED.MAP);
      add(repeated, REPETITION.REPEATED).setInt32(ELEMENT.childCount, parts.length);
      for (const [partName, part] of parts)
        visit({ name: partName, type: part }, [...path, repeated], maxRepetition + 1);
    }
  };
  for (const member of members) visit(member, [], 0);
  return { elements, leaves };
}
