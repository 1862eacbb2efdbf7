import { childTypes, type DataType, type Field, isText, type SizedType } from './data-type.js';

/** Gives the type to put in place of a text type. `path` is a field id and the steps below it, as in `3.element`. */
export type TextTypeRewrite = (type: SizedType, path: string) => SizedType;

/** Rewrites each CHAR and VARCHAR inside a type, in order. */
export function mapTextTypes(type: DataType, rewrite: TextTypeRewrite, path = ''): DataType {
  const inner = (part: DataType, step: string) => mapTextTypes(part, rewrite, `${path}.${step}`);
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return { ...type, element: inner(type.element, 'element') };
    case 'MAP':
      return { ...type, key: inner(type.key, 'key'), value: inner(type.value, 'value') };
    case 'ROW':
      return { ...type, fields: mapTextFields(type.fields, rewrite) };
    default:
      return isText(type) ? rewrite(type, path) : type;
  }
}

/** The fields with `rewrite` applied to each text type in them, nested ones included. */
export function mapTextFields(fields: readonly Field[], rewrite: TextTypeRewrite): Field[] {
  return fields.map((field) => ({ ...field, type: mapTextTypes(field.type, rewrite, String(field.id)) }));
}

/** The CHARs and VARCHARs inside a type, in order. */
export function textTypesIn(type: DataType): SizedType[] {
  return isText(type) ? [type] : childTypes(type).flatMap(textTypesIn);
}

/** The text type as Paimon knows it. */
export function undeclared({ declared: _, ...type }: SizedType): SizedType {
  return type;
}
