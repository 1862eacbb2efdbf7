import type { DataType, Field } from './types/data-type.js';

/** Gives a field, and each ROW member inside it, the next id. */
export function numberField(field: Field, nextId: () => number): Field {
  return { ...field, id: nextId(), type: numberType(field.type, nextId) };
}

function numberType(type: DataType, nextId: () => number): DataType {
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return { ...type, element: numberType(type.element, nextId) };
    case 'MAP':
      return { ...type, key: numberType(type.key, nextId), value: numberType(type.value, nextId) };
    case 'ROW':
      return { ...type, fields: type.fields.map((field) => numberField(field, nextId)) };
    default:
      return type;
  }
}
