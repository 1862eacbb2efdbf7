import { type DuckDBType, DuckDBTypeId as Id } from '@duckdb/node-api';
import {
  BIGINT,
  BOOLEAN,
  BYTES,
  type DataType,
  DOUBLE,
  INT,
  LochanError,
  STRING,
  TINYINT,
} from '@lochan/core/internal';

const SMALLINT: DataType = { kind: 'SMALLINT', nullable: true };
const decimal = (precision: number, scale = 0): DataType => ({ kind: 'DECIMAL', precision, scale, nullable: true });
const timestamp = (precision: number): DataType => ({ kind: 'TIMESTAMP', precision, nullable: true });

const SCALARS = new Map<Id, DataType>([
  [Id.BOOLEAN, BOOLEAN],
  [Id.TINYINT, TINYINT],
  [Id.SMALLINT, SMALLINT],
  [Id.INTEGER, INT],
  [Id.BIGINT, BIGINT],
  [Id.HUGEINT, decimal(38)],
  [Id.UTINYINT, SMALLINT],
  [Id.USMALLINT, INT],
  [Id.UINTEGER, BIGINT],
  [Id.UBIGINT, decimal(20)],
  [Id.UHUGEINT, decimal(38)],
  [Id.FLOAT, { kind: 'FLOAT', nullable: true }],
  [Id.DOUBLE, DOUBLE],
  [Id.VARCHAR, STRING],
  [Id.ENUM, STRING],
  [Id.UUID, STRING],
  [Id.BLOB, BYTES],
  [Id.DATE, { kind: 'DATE', nullable: true }],
  // Paimon stores no time finer than a millisecond.
  [Id.TIME, { kind: 'TIME', precision: 3, nullable: true }],
  [Id.TIME_NS, { kind: 'TIME', precision: 3, nullable: true }],
  [Id.TIMESTAMP_S, timestamp(0)],
  [Id.TIMESTAMP_MS, timestamp(3)],
  [Id.TIMESTAMP, timestamp(6)],
  [Id.TIMESTAMP_NS, timestamp(9)],
  [Id.TIMESTAMP_TZ, { kind: 'TIMESTAMP_LTZ', precision: 6, nullable: true }],
  // As in a DuckDB table.
  [Id.SQLNULL, INT],
]);

/** The Paimon type for a new column that takes values of a DuckDB type. ROW members get their ids with the table. */
export function paimonType(type: DuckDBType, columnName: string): DataType {
  const inner = (part: DuckDBType) => paimonType(part, columnName);
  const scalar = SCALARS.get(type.typeId);
  if (scalar) return scalar;
  if (type.typeId === Id.DECIMAL) return decimal(type.width, type.scale);
  if (type.typeId === Id.LIST || type.typeId === Id.ARRAY) {
    return { kind: 'ARRAY', element: inner(type.valueType), nullable: true };
  }
  if (type.typeId === Id.MAP)
    return { kind: 'MAP', key: inner(type.keyType), value: inner(type.valueType), nullable: true };
  if (type.typeId === Id.STRUCT) {
    const fields = type.entryTypes.map((entry, id) => ({
      id,
      name: type.entryNames[id] || `f${id}`,
      type: inner(entry),
    }));
    return { kind: 'ROW', fields, nullable: true };
  }
  const message = `Column "${columnName}" holds ${Id[type.typeId]} values, for which Paimon has no type. Cast it, to VARCHAR for example.`;
  throw new LochanError('not_supported', message);
}
