import type { DataType } from '@lochan/core';
import { isScalar } from '@lochan/core/internal';
import { type ColumnType, pgType, type ScalarName } from './pg-type.js';

export type { ColumnType };

const MAX_VARCHAR_LENGTH = 10_485_760;
/** A length or a precision of `numeric` is stored in a typmod with this added. */
const TYPMOD_OFFSET = 4;
const PLAIN_TYPES = {
  BOOLEAN: 'bool',
  TINYINT: 'int2',
  SMALLINT: 'int2',
  INT: 'int4',
  BIGINT: 'int8',
  FLOAT: 'float4',
  DOUBLE: 'float8',
  DATE: 'date',
  TIME: 'time',
  BINARY: 'bytea',
  VARBINARY: 'bytea',
  MAP: 'json',
  MULTISET: 'json',
  ROW: 'json',
} as const;

const columnType = (scalar: ScalarName, modifier = -1): ColumnType => ({ type: pgType(scalar), modifier });

/** The Postgres type of a lake column: the same in the catalog, in results, in parameters and in COPY. */
export function columnTypeOf(type: DataType): ColumnType {
  switch (type.kind) {
    case 'CHAR':
    case 'VARCHAR': {
      const { kind, length, declared } = type;
      if (declared && declared !== 'bpchar') return columnType(declared);
      if (length > MAX_VARCHAR_LENGTH) return columnType('text');
      const sized = columnType(kind === 'CHAR' ? 'bpchar' : 'varchar', length + TYPMOD_OFFSET);
      return declared ? { ...sized, padTo: length } : sized;
    }
    case 'DECIMAL':
      return columnType('numeric', ((type.precision << 16) | type.scale) + TYPMOD_OFFSET);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return columnType(
        type.kind === 'TIMESTAMP' ? 'timestamp' : 'timestamptz',
        type.precision < 6 ? type.precision : -1,
      );
    case 'ARRAY': {
      if (!isScalar(type.element)) return columnType('json');
      const element = columnTypeOf(type.element);
      return { ...element, type: pgType(element.type.scalar, true) };
    }
    default:
      return columnType(PLAIN_TYPES[type.kind]);
  }
}

function typeArguments({ type: { scalar }, modifier }: ColumnType): string {
  if (modifier < 0) return '';
  if (scalar.startsWith('timestamp')) return `(${modifier})`;
  const value = modifier - TYPMOD_OFFSET;
  return scalar === 'numeric' ? `(${value >> 16},${value & 0xffff})` : `(${value})`;
}

/** The type as Postgres's DDL takes it, such as `varchar(10)[]`. */
export function columnTypeSql(column: ColumnType): string {
  return `${column.type.scalar}${typeArguments(column)}${column.type.isArray ? '[]' : ''}`;
}
