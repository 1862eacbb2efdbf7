import { containsType, type DataType, isScalar, multisetAsMap, type ScalarType } from '@lochan/core/internal';
import { quoteText } from './quote.js';

/** Gives the new expression for a scalar, or undefined to leave it as it is. */
export type LeafRewrite = (value: string, type: ScalarType) => string | undefined;

export function structMember(value: string, name: string): string {
  return `struct_extract(${value}, ${quoteText(name)})`;
}

/** A struct of the given members, which is NULL where `source` is. */
export function rebuildStruct(source: string, members: readonly (readonly [name: string, value: string])[]): string {
  const packed = members.map(([name, value]) => `${quoteText(name)}: ${value}`).join(', ');
  return `CASE WHEN ${source} IS NOT NULL THEN {${packed}} END`;
}

/** SQL that maps each element of a list. `depth` keeps the variables of nested lambdas apart. */
export function transformList(value: string, depth: number, element: (item: string) => string): string {
  const item = `_item${depth}`;
  return `list_transform(${value}, lambda ${item}: ${element(item)})`;
}

/** SQL that maps each key and value of a map. `depth` is as for `transformList`. */
export function transformMap(
  value: string,
  depth: number,
  entry: (key: string, value: string) => readonly [key: string, value: string],
): string {
  const entries = transformList(`map_entries(${value})`, depth, (item) => {
    const [newKey, newValue] = entry(structMember(item, 'key'), structMember(item, 'value'));
    return `{'key': ${newKey}, 'value': ${newValue}}`;
  });
  return `map_from_entries(${entries})`;
}

/** Rewrites the scalars inside a value of any nesting. Parts that hold nothing to rewrite are not rebuilt. */
export function mapLeaves(value: string, declared: DataType, rewrite: LeafRewrite, depth = 0): string {
  const type = multisetAsMap(declared);
  if (isScalar(type)) return rewrite(value, type) ?? value;
  if (!containsType(type, (inner) => isScalar(inner) && rewrite(value, inner) !== undefined)) return value;
  const inner = (part: string, partType: DataType) => mapLeaves(part, partType, rewrite, depth + 1);
  if (type.kind === 'MAP') {
    return transformMap(value, depth, (key, item) => [inner(key, type.key), inner(item, type.value)]);
  }
  if (type.kind !== 'ROW') return transformList(value, depth, (item) => inner(item, type.element));
  return rebuildStruct(
    value,
    type.fields.map((field) => [field.name, inner(structMember(value, field.name), field.type)]),
  );
}
