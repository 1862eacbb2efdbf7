import type { DataType, Field } from './types/data-type.js';

/** Gives a field, and each ROW member inside it, the next id. */
export function assignFieldIds(field: Field, nextId: () => number): Field {
  return { ...field, id: nextId(), type: assignNestedFieldIds(field.type, nextId) };
}

function assignNestedFieldIds(type: DataType, nextId: () => number): DataType {
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return { ...type, element: assignNestedFieldIds(type.element, nextId) };
    case 'MAP':
      return { ...type, key: assignNestedFieldIds(type.key, nextId), value: assignNestedFieldIds(type.value, nextId) };
    case 'ROW':
      return { ...type, fields: type.fields.map((field) => assignFieldIds(field, nextId)) };
    default:
      return type;
  }
}
