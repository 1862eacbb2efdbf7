import { type DataType, type Field, isScalar, multisetAsMap, required, type ScalarType } from '@lochan/core/internal';
import { CONVERTED, ELEMENT, FILE, REPETITION } from './metadata.js';
import type { ThriftStruct } from './thrift.js';

/** A node of a Parquet file's schema. */
export interface SchemaNode {
  readonly element: ThriftStruct;
  readonly name: string;
  readonly children: readonly SchemaNode[];
  /** For a leaf, its place among the columns of a row group. */
  readonly column: number;
  readonly isRepeated: boolean;
  /** Whether it, or a node above it, is repeated. Then its pages start with repetition levels. */
  readonly isInList: boolean;
}

export interface TypedLeaf {
  readonly node: SchemaNode;
  readonly type: ScalarType;
}

/** Builds the tree of a Parquet footer's flat list of schema elements, and returns its root. */
export function schemaTree(metadata: ThriftStruct): SchemaNode {
  const elements = metadata.structs(FILE.schema).values();
  let leafCount = 0;
  const next = (isUnderList: boolean, isRoot = false): SchemaNode => {
    const element = required(elements.next().value, 'a Parquet schema element');
    const isRepeated = !isRoot && element.number(ELEMENT.repetition) === REPETITION.REPEATED;
    const isInList = isUnderList || isRepeated;
    const children = Array.from({ length: element.number(ELEMENT.childCount) ?? 0 }, () => next(isInList));
    const column = children.length === 0 ? leafCount++ : -1;
    return { element, name: element.text(ELEMENT.name) ?? '', children, column, isRepeated, isInList };
  };
  return next(false, true);
}

/** Finds a child by exact name, or else ignoring case, as Hive lowercases the names in its files. */
export function childNamed(parent: SchemaNode, name: string): SchemaNode | undefined {
  const { children } = parent;
  return (
    children.find((child) => child.name === name) ??
    children.find((child) => child.name.toLowerCase() === name.toLowerCase())
  );
}

/** The node of a list's elements, by Parquet's rules for the three-level form and the older ones. */
export function listElement(list: SchemaNode): SchemaNode {
  const [repeated] = list.children;
  if (list.element.number(ELEMENT.convertedType) !== CONVERTED.LIST || !repeated) return list;
  const [only, ...others] = repeated.children;
  const isElement = !only || others.length > 0 || repeated.name === 'array' || repeated.name === `${list.name}_tuple`;
  return isElement ? repeated : only;
}

/** The key and value nodes of a Parquet map. */
export function mapEntry(map: SchemaNode): readonly SchemaNode[] {
  return map.children[0]?.children ?? [];
}

function leavesOf(node: SchemaNode | undefined, declared: DataType): TypedLeaf[] {
  if (!node) return [];
  const type = multisetAsMap(declared);
  if (isScalar(type)) return [{ node, type }];
  if (type.kind === 'ROW') return typedLeaves(node, type.fields);
  if (type.kind !== 'MAP') return leavesOf(listElement(node), type.element);
  const [key, value] = mapEntry(node);
  return [...leavesOf(key, type.key), ...leavesOf(value, type.value)];
}

/** Pairs each scalar of the fields with the file's column for it, where it has one. */
export function typedLeaves(parent: SchemaNode, fields: readonly Field[]): TypedLeaf[] {
  return fields.flatMap((field) => leavesOf(childNamed(parent, field.name), field.type));
}
