import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import type { ColumnDescription } from '../protocol/backend.js';

/** The Postgres types that we send or take: OID, OID of its array, and size. */
const SCALARS = {
  bool: [16, 1000, 1],
  bytea: [17, 1001, -1],
  char: [18, 1002, 1],
  name: [19, 1003, 64],
  int8: [20, 1016, 8],
  int2: [21, 1005, 2],
  int4: [23, 1007, 4],
  text: [25, 1009, -1],
  oid: [26, 1028, 4],
  json: [114, 199, -1],
  float4: [700, 1021, 4],
  float8: [701, 1022, 8],
  bpchar: [1042, 1014, -1],
  varchar: [1043, 1015, -1],
  date: [1082, 1182, 4],
  time: [1083, 1183, 8],
  timestamp: [1114, 1115, 8],
  timestamptz: [1184, 1185, 8],
  interval: [1186, 1187, 16],
  timetz: [1266, 1270, 12],
  numeric: [1700, 1231, -1],
  uuid: [2950, 2951, 16],
  jsonb: [3802, 3807, -1],
} as const;

export type ScalarName = keyof typeof SCALARS;

/** A scalar type, or the one-dimensional array of it. */
export interface PgType {
  readonly scalar: ScalarName;
  readonly isArray: boolean;
  readonly oid: number;
}

/** The Postgres type, with its OID, for a scalar or an array of it. */
export function pgType(scalar: ScalarName, isArray = false): PgType {
  return { scalar, isArray, oid: SCALARS[scalar][isArray ? 1 : 0] };
}

export const TEXT = pgType('text');

const BY_OID = new Map(
  (Object.keys(SCALARS) as ScalarName[])
    .flatMap((name) => [pgType(name), pgType(name, true)])
    .map((type) => [type.oid, type]),
);

export function typeOfOid(oid: number): PgType | undefined {
  return BY_OID.get(oid);
}

const FROM_DUCKDB: Partial<Record<DuckDBTypeId, ScalarName>> = {
  [DuckDBTypeId.BOOLEAN]: 'bool',
  [DuckDBTypeId.TINYINT]: 'int2',
  [DuckDBTypeId.UTINYINT]: 'int2',
  [DuckDBTypeId.SMALLINT]: 'int2',
  [DuckDBTypeId.USMALLINT]: 'int4',
  [DuckDBTypeId.INTEGER]: 'int4',
  [DuckDBTypeId.UINTEGER]: 'int8',
  [DuckDBTypeId.BIGINT]: 'int8',
  [DuckDBTypeId.UBIGINT]: 'numeric',
  [DuckDBTypeId.HUGEINT]: 'numeric',
  [DuckDBTypeId.UHUGEINT]: 'numeric',
  [DuckDBTypeId.BIGNUM]: 'numeric',
  [DuckDBTypeId.DECIMAL]: 'numeric',
  [DuckDBTypeId.FLOAT]: 'float4',
  [DuckDBTypeId.DOUBLE]: 'float8',
  [DuckDBTypeId.BLOB]: 'bytea',
  [DuckDBTypeId.DATE]: 'date',
  [DuckDBTypeId.TIME]: 'time',
  [DuckDBTypeId.TIME_TZ]: 'timetz',
  [DuckDBTypeId.TIMESTAMP]: 'timestamp',
  [DuckDBTypeId.TIMESTAMP_S]: 'timestamp',
  [DuckDBTypeId.TIMESTAMP_MS]: 'timestamp',
  [DuckDBTypeId.TIMESTAMP_NS]: 'timestamp',
  [DuckDBTypeId.TIMESTAMP_TZ]: 'timestamptz',
  [DuckDBTypeId.INTERVAL]: 'interval',
  [DuckDBTypeId.UUID]: 'uuid',
  [DuckDBTypeId.STRUCT]: 'json',
  [DuckDBTypeId.MAP]: 'json',
};

/** The element type of a LIST or ARRAY, or undefined for any other type. */
export function elementOf(type: DuckDBType): DuckDBType | undefined {
  return type.typeId === DuckDBTypeId.LIST || type.typeId === DuckDBTypeId.ARRAY ? type.valueType : undefined;
}

/** Postgres has no map, no anonymous record with names and no ragged array, so these travel as JSON. */
export function pgTypeOf(type: DuckDBType): PgType {
  const element = elementOf(type);
  if (!element) return pgType(type.alias === 'JSON' ? 'json' : (FROM_DUCKDB[type.typeId] ?? 'text'));
  const inner = pgTypeOf(element);
  return inner.isArray || inner.scalar === 'json' ? pgType('json') : pgType(inner.scalar, true);
}

/** A UUID's 32 digits in their groups. */
export function hyphenated(digits: string): string {
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** A Postgres type with its length or precision. */
export interface ColumnType {
  readonly type: PgType;
  /** Postgres's `typmod`, or -1. */
  readonly modifier: number;
  /** The length to which spaces fill each value as it is sent. */
  readonly padTo?: number;
}

const TEXT_FORMS: ReadonlySet<ScalarName> = new Set(['text', 'varchar', 'bpchar', 'name', 'json', 'jsonb', 'uuid']);

/** Whether the encoders can send DuckDB's values as `wanted`: it is their own type, or they are text and so is it. */
function canSendAs(type: DuckDBType, wanted: PgType): boolean {
  const leaf = wanted.isArray ? elementOf(type) : type;
  return wanted.oid === pgTypeOf(type).oid || (leaf?.typeId === DuckDBTypeId.VARCHAR && TEXT_FORMS.has(wanted.scalar));
}

/** Describes a result column of DuckDB's. `known` is its Postgres type, where more is known than DuckDB tells. */
export function describeColumn(name: string, type: DuckDBType, known?: ColumnType): ColumnDescription {
  const leaf = elementOf(type) ?? type;
  const modifier = leaf.typeId === DuckDBTypeId.DECIMAL ? ((leaf.width << 16) | leaf.scale) + 4 : -1;
  const { type: sent, ...rest } = known && canSendAs(type, known.type) ? known : { type: pgTypeOf(type), modifier };
  return { name, oid: sent.oid, size: sent.isArray ? -1 : SCALARS[sent.scalar][2], ...rest };
}
