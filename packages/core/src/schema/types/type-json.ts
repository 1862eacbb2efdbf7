import { arrayAt, isJsonObject, type JsonObject, numberAt, optionalAt, textAt } from '../../storage/json-file.js';
import { type DataType, type Field, isScalar } from './data-type.js';
import { parseScalarType, typeText, unsupportedType } from './type-text.js';

function typeFromJson(json: unknown): DataType {
  if (typeof json === 'string') return parseScalarType(json);
  if (!isJsonObject(json)) throw new Error('a column has no type');
  const head = textAt(json, 'type');
  const nullable = !head.endsWith(' NOT NULL');
  const kind = /^[A-Z]*/.exec(head)?.[0];
  switch (kind) {
    case 'ARRAY':
    case 'MULTISET':
      return { kind, element: typeFromJson(json.element), nullable };
    case 'MAP':
      return { kind, key: typeFromJson(json.key), value: typeFromJson(json.value), nullable };
    case 'ROW':
      return { kind, fields: arrayAt(json, 'fields').map(fieldFromJson), nullable };
    default:
      throw unsupportedType(head);
  }
}

export function fieldFromJson(json: unknown): Field {
  if (!isJsonObject(json)) throw new Error('a column is not an object');
  const description = optionalAt(json, 'description', textAt);
  const defaultValue = optionalAt(json, 'defaultValue', textAt);
  return {
    id: numberAt(json, 'id'),
    name: textAt(json, 'name'),
    type: typeFromJson(json.type),
    ...(description !== undefined && { description }),
    ...(defaultValue !== undefined && { defaultValue }),
  };
}

function typeToJson(type: DataType): string | JsonObject {
  if (isScalar(type)) return typeText(type);
  const head = type.nullable ? type.kind : `${type.kind} NOT NULL`;
  if (type.kind === 'ROW') return { type: head, fields: type.fields.map(fieldToJson) };
  if (type.kind === 'MAP') return { type: head, key: typeToJson(type.key), value: typeToJson(type.value) };
  return { type: head, element: typeToJson(type.element) };
}

export function fieldToJson({ id, name, type, description, defaultValue }: Field): JsonObject {
  return { id, name, type: typeToJson(type), description, defaultValue };
}
