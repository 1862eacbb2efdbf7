import { containsType, type DataType, isScalar, multisetAsMap, type ScalarType } from '@lochan/core/internal';
import { quoteText } from './quote.js';

/** Gives the new expression for a scalar, or undefined to leave it as it is. */
export type LeafRewrite = (value: string, type: ScalarType) => string | undefined;

/** SQL that extracts the named field from a struct. */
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

/** A condition for a value of which some part, at any depth, meets `test`. Undefined if the test applies to none. */
export function anyPart(
  value: string,
  declared: DataType,
  test: (part: string, type: DataType) => string | undefined,
  depth = 0,
): string | undefined {
  const type = multisetAsMap(declared);
  const inAny = (list: string, element: DataType) => {
    if (!anyPart('_', element, test)) return undefined;
    return `list_contains(${transformList(list, depth, (item) => anyPart(item, element, test, depth + 1) ?? 'false')}, true)`;
  };
  const inside = isScalar(type)
    ? []
    : type.kind === 'ROW'
      ? type.fields.map((field) => anyPart(structMember(value, field.name), field.type, test, depth))
      : [type.kind === 'MAP' ? inAny(`map_values(${value})`, type.value) : inAny(value, type.element)];
  const nested = inside.map((condition) => condition && `(${value} IS NOT NULL AND ${condition})`);
  const conditions = [test(value, type), ...nested].filter((condition) => condition !== undefined);
  return conditions.length > 0 ? `(${conditions.join(' OR ')})` : undefined;
}
