import { type DataType, isText, multisetAsMap } from '@lochan/core/internal';

const LISTS = String.raw`(?:\[\d*\])*`;
/** A type without members, such as `decimal(4,2)` or `time with time zone[]`. The cast itself judges these. */
const PLAIN = String.raw`(?:\w+(?: with time zone|\(\d+,\d+\))?|"null"|enum\(.*\))${LISTS}`;

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function nestedTypes(declared: DataType): string | undefined {
  const type = multisetAsMap(declared);
  if (type.kind === 'ARRAY') return String.raw`${castableTypes(type.element)}\[\d*\]`;
  if (type.kind === 'MAP')
    return String.raw`map\(${castableTypes(type.key)}, ${castableTypes(type.value)}\)|struct\(.*\)`;
  if (type.kind !== 'ROW') return isText(type) ? String.raw`(?:struct|map|union)\(.*\)${LISTS}` : undefined;
  const members = type.fields.map((field) => {
    const name = escaped(field.name.toLowerCase().replaceAll('"', '""'));
    return `(?:"?${name}"? )?${castableTypes(field.type)}`;
  });
  return String.raw`struct\((?:(?:${members.join('|')})(?:, |\)))+`;
}

/**
 * A regular expression for the lower-case `typeof` of the values that lose no struct member in a cast to the type. For
 * ROW<a INT>, it matches `struct(a double)`, `struct(integer)` and `varchar`, but not `struct(a double, b double)`.
 */
export function castableTypes(type: DataType): string {
  const nested = nestedTypes(type);
  return nested ? `(?s:${PLAIN}|${nested})` : PLAIN;
}
