import { type DataType, INTEGER_BITS, isFineTimestamp, type ScalarType } from '@lochan/core/internal';
import { quoteName } from './quote.js';

function scalarType(type: ScalarType): string {
  switch (type.kind) {
    case 'INT':
      return 'INTEGER';
    case 'CHAR':
    case 'VARCHAR':
      return 'VARCHAR';
    case 'BINARY':
    case 'VARBINARY':
      return 'BLOB';
    case 'DECIMAL':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'TIMESTAMP':
      return type.precision > 6 ? 'TIMESTAMP_NS' : 'TIMESTAMP';
    case 'TIMESTAMP_LTZ':
      return 'TIMESTAMPTZ';
    default:
      return type.kind;
  }
}

/** The DuckDB type text for a Paimon type. `scalar` gives the text for each scalar type in it. */
export function sqlType(type: DataType, scalar: (type: ScalarType) => string): string {
  switch (type.kind) {
    case 'ARRAY':
      return `${sqlType(type.element, scalar)}[]`;
    case 'MULTISET':
      return `MAP(${sqlType(type.element, scalar)}, INTEGER)`;
    case 'MAP':
      return `MAP(${sqlType(type.key, scalar)}, ${sqlType(type.value, scalar)})`;
    case 'ROW':
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${sqlType(field.type, scalar)}`).join(', ')})`;
    default:
      return scalar(type);
  }
}

/** The DuckDB type in which users see and give a column's values. */
export function shownType(type: DataType): string {
  return sqlType(type, scalarType);
}

/**
 * The DuckDB type to which a value is cast on its way into a column: as shown, but fine timestamps are text, since no
 * DuckDB type has both nanoseconds and the whole range of years.
 */
export function arrivingType(type: DataType): string {
  return sqlType(type, (leaf) => (isFineTimestamp(leaf) ? 'VARCHAR' : scalarType(leaf)));
}

/** The DuckDB type in which values are merged and rewritten: as shown, but fine timestamps are HUGEINT nanoseconds. */
export function exactType(type: DataType): string {
  return sqlType(type, (leaf) => (isFineTimestamp(leaf) ? 'HUGEINT' : scalarType(leaf)));
}

/** The width of a signed integer type of up to 64 bits, by its name in DuckDB or in Paimon. Undefined for other types. */
export function integerBits(typeName: string): number | undefined {
  return INTEGER_BITS[typeName === 'INTEGER' ? 'INT' : typeName];
}
