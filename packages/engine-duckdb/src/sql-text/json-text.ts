import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { structMember, transformList } from './map-leaves.js';
import { quoteText } from './quote.js';

const NUMBER_TYPES = new Set(
  (
    [
      'TINYINT',
      'SMALLINT',
      'INTEGER',
      'BIGINT',
      'HUGEINT',
      'UTINYINT',
      'USMALLINT',
      'UINTEGER',
      'UBIGINT',
      'UHUGEINT',
      'BIGNUM',
      'FLOAT',
      'DOUBLE',
      'DECIMAL',
    ] as const
  ).map((name) => DuckDBTypeId[name]),
);

export function isNumberType(type: DuckDBType): boolean {
  return (NUMBER_TYPES as ReadonlySet<DuckDBTypeId>).has(type.typeId);
}

const jsonString = (value: string) => `CAST(to_json(CAST(${value} AS VARCHAR)) AS VARCHAR)`;

/** SQL for a JSON object's text, from the name, SQL and type of each member. */
export function jsonObjectText(members: readonly (readonly [string, string, DuckDBType])[], depth = 0): string {
  const parts = members.map(
    ([name, value, type], at) =>
      `${quoteText(`${at ? ',' : ''}${JSON.stringify(name)}:`)}, coalesce(${jsonText(value, type, depth)}, 'null')`,
  );
  return `concat('{', ${parts.join(', ')}, '}')`;
}

/**
 * SQL for a value's JSON text, which is NULL for NULL. DuckDB's own `to_json` takes decimals through a double, and
 * writes NaN bare; here numbers keep all their digits, and what JSON has no number for is a string.
 */
export function jsonText(value: string, type: DuckDBType, depth = 0): string {
  const text = `CAST(${value} AS VARCHAR)`;
  const inner = (item: string, itemType: DuckDBType) => `coalesce(${jsonText(item, itemType, depth + 1)}, 'null')`;
  const joined = (open: string, items: string, close: string) =>
    `'${open}' || array_to_string(${items}, ',') || '${close}'`;
  switch (type.typeId) {
    case DuckDBTypeId.FLOAT:
    case DuckDBTypeId.DOUBLE:
      return `CASE WHEN isfinite(${value}) THEN ${text} ELSE ${jsonString(value)} END`;
    case DuckDBTypeId.DECIMAL:
      // With no room for a whole digit, DuckDB leaves out the zero before the point.
      return type.width > type.scale ? text : `replace(replace(${text}, '0.', '.'), '.', '0.')`;
    case DuckDBTypeId.LIST:
    case DuckDBTypeId.ARRAY:
      return joined(
        '[',
        transformList(value, depth, (item) => inner(item, type.valueType)),
        ']',
      );
    case DuckDBTypeId.MAP: {
      const entry = (item: string) =>
        `${jsonString(structMember(item, 'key'))} || ':' || ${inner(structMember(item, 'value'), type.valueType)}`;
      return joined('{', transformList(`map_entries(${value})`, depth, entry), '}');
    }
    case DuckDBTypeId.STRUCT: {
      const members = type.entryTypes.map((memberType, at) => {
        const name = type.entryNames[at];
        return [name || String(at + 1), `struct_extract_at(${value}, ${at + 1})`, memberType] as const;
      });
      return `CASE WHEN ${value} IS NOT NULL THEN ${jsonObjectText(members, depth)} END`;
    }
    default:
      return isNumberType(type) || type.typeId === DuckDBTypeId.BOOLEAN || type.alias === 'JSON'
        ? text
        : jsonString(value);
  }
}
