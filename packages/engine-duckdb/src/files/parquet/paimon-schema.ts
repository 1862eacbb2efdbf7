import { type DataType, type Field, isScalar, isTimestamp, multisetAsMap, required } from '@lochan/core/internal';
import { annotateInt96, annotateTime, annotateTimestamp, unitOfPrecision } from './annotations.js';
import { columnsByRowGroup } from './footer.js';
import { COLUMN, ELEMENT, PHYSICAL } from './metadata.js';
import { listElement, mapEntry, type SchemaNode, schemaTree } from './schema-tree.js';
import type { ThriftStruct } from './thrift.js';

/** Elements, keys and values have no ids in a schema; Paimon derives theirs from the nearest field's. */
const DERIVED_ID_BASE = 536_870_911;
const DERIVED_IDS_PER_FIELD = 1024;

function describeNode(node: SchemaNode, declared: DataType, id: number, fieldId: number, depth: number): void {
  const type = multisetAsMap(declared);
  const step = DERIVED_IDS_PER_FIELD * fieldId + depth;
  node.element.setInt32(ELEMENT.fieldId, id | 0);
  if (type.kind === 'TIME') annotateTime(node.element);
  else if (isTimestamp(type) && type.precision > 6) annotateInt96(node.element);
  else if (isTimestamp(type)) {
    annotateTimestamp(node.element, unitOfPrecision(type.precision), type.kind === 'TIMESTAMP_LTZ');
  } else if (type.kind === 'ROW') describeMembers(node, type.fields);
  else if (type.kind === 'MAP') {
    const [key, value] = mapEntry(node);
    describeNode(required(key), type.key, DERIVED_ID_BASE - step, fieldId, depth + 1);
    describeNode(required(value), type.value, DERIVED_ID_BASE + step, fieldId, depth + 1);
  } else if (!isScalar(type)) describeNode(listElement(node), type.element, DERIVED_ID_BASE + step, fieldId, depth + 1);
}

function describeMembers(parent: SchemaNode, fields: readonly Field[]): void {
  for (const [index, field] of fields.entries()) {
    const node = required(parent.children[index]);
    node.element.setText(ELEMENT.name, field.name);
    describeNode(node, field.type, field.id, field.id, 1);
  }
}

/** Makes each column chunk agree with the schema, after names or physical types in it have changed. */
export function alignColumns(metadata: ThriftStruct): void {
  const groups = columnsByRowGroup(metadata);
  const visit = (node: SchemaNode, path: readonly string[]): void => {
    for (const child of node.children) visit(child, [...path, child.name]);
    const physical = node.element.number(ELEMENT.type);
    for (const columns of groups) {
      const column = columns[node.column]?.setTexts(COLUMN.path, path);
      if (!column || physical === undefined || column.number(COLUMN.type) === physical) continue;
      column.setInt32(COLUMN.type, physical).remove(COLUMN.statistics, ...COLUMN.bloomFilter);
    }
  };
  visit(schemaTree(metadata), []);
}

/** Gives the columns that DuckDB wrote, by position, the names, ids and annotations that Paimon gives them. */
export function applyPaimonSchema(metadata: ThriftStruct, fields: readonly Field[]): void {
  describeMembers(schemaTree(metadata), fields);
  alignColumns(metadata);
}

export function isInt96(element: ThriftStruct): boolean {
  return element.number(ELEMENT.type) === PHYSICAL.INT96;
}
