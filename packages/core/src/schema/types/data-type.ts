/** The length that makes a VARCHAR a STRING, and a VARBINARY a BYTES. */
export const MAX_LENGTH = 2_147_483_647;

interface Nullable {
  readonly nullable: boolean;
}

export interface PlainType extends Nullable {
  readonly kind: 'BOOLEAN' | 'TINYINT' | 'SMALLINT' | 'INT' | 'BIGINT' | 'FLOAT' | 'DOUBLE' | 'DATE';
}

/** The Postgres types that Paimon lacks, and stores as text. `bpchar` is a CHAR whose trailing spaces do not count. */
export type DeclaredType = 'json' | 'jsonb' | 'uuid' | 'bpchar';

export interface SizedType extends Nullable {
  readonly kind: 'CHAR' | 'VARCHAR' | 'BINARY' | 'VARBINARY';
  readonly length: number;
  /** What a text column was declared as. Each write checks and normalises its values as that type. */
  readonly declared?: DeclaredType;
}

export interface DecimalType extends Nullable {
  readonly kind: 'DECIMAL';
  readonly precision: number;
  readonly scale: number;
}

export interface TemporalType extends Nullable {
  readonly kind: 'TIME' | 'TIMESTAMP' | 'TIMESTAMP_LTZ';
  readonly precision: number;
}

/** A MULTISET is stored as a map from each element to its INT count. */
export interface CollectionType extends Nullable {
  readonly kind: 'ARRAY' | 'MULTISET';
  readonly element: DataType;
}

export interface MapType extends Nullable {
  readonly kind: 'MAP';
  readonly key: DataType;
  readonly value: DataType;
}

export interface RowType extends Nullable {
  readonly kind: 'ROW';
  readonly fields: readonly Field[];
}

export type ScalarType = PlainType | SizedType | DecimalType | TemporalType;

/** A Paimon column type. */
export type DataType = ScalarType | CollectionType | MapType | RowType;

/** A column, or a member of a ROW. Its id stays the same through renames and moves. */
export interface Field {
  readonly id: number;
  readonly name: string;
  readonly type: DataType;
  readonly description?: string;
  /** As Paimon stores it: a literal's text, a string in single quotes. */
  readonly defaultValue?: string;
}

export const BOOLEAN: PlainType = { kind: 'BOOLEAN', nullable: true };
export const TINYINT: PlainType = { kind: 'TINYINT', nullable: true };
export const INT: PlainType = { kind: 'INT', nullable: true };
export const BIGINT: PlainType = { kind: 'BIGINT', nullable: true };
export const DOUBLE: PlainType = { kind: 'DOUBLE', nullable: true };
export const STRING: SizedType = { kind: 'VARCHAR', length: MAX_LENGTH, nullable: true };
export const BYTES: SizedType = { kind: 'VARBINARY', length: MAX_LENGTH, nullable: true };
export const TIMESTAMP_MILLIS: TemporalType = { kind: 'TIMESTAMP', precision: 3, nullable: true };

export function notNull<T extends DataType>(type: T): T {
  return { ...type, nullable: false };
}

export function isScalar(type: DataType): type is ScalarType {
  return type.kind !== 'ARRAY' && type.kind !== 'MULTISET' && type.kind !== 'MAP' && type.kind !== 'ROW';
}

export function isText(type: DataType): type is SizedType & { kind: 'CHAR' | 'VARCHAR' } {
  return type.kind === 'CHAR' || type.kind === 'VARCHAR';
}

export function isBinary(type: DataType): type is SizedType & { kind: 'BINARY' | 'VARBINARY' } {
  return type.kind === 'BINARY' || type.kind === 'VARBINARY';
}

export function isInteger(type: DataType): boolean {
  return type.kind === 'TINYINT' || type.kind === 'SMALLINT' || type.kind === 'INT' || type.kind === 'BIGINT';
}

export function isFloating(type: DataType): boolean {
  return type.kind === 'FLOAT' || type.kind === 'DOUBLE';
}

export function isNumeric(type: DataType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === 'DECIMAL';
}

export function isTimestamp(type: DataType): type is TemporalType & { kind: 'TIMESTAMP' | 'TIMESTAMP_LTZ' } {
  return type.kind === 'TIMESTAMP' || type.kind === 'TIMESTAMP_LTZ';
}

/** The map as which a MULTISET is stored; any other type is itself. */
export function multisetAsMap(type: DataType): DataType {
  if (type.kind !== 'MULTISET') return type;
  return { kind: 'MAP', key: type.element, value: notNull(INT), nullable: type.nullable };
}

export function childTypes(type: DataType): readonly DataType[] {
  if (type.kind === 'ARRAY' || type.kind === 'MULTISET') return [type.element];
  if (type.kind === 'MAP') return [type.key, type.value];
  return type.kind === 'ROW' ? type.fields.map((field) => field.type) : [];
}

/** Whether the type, or any type inside it, passes the test. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

/** Whether the type is a TIMESTAMP(7) to (9), zoned or not. DuckDB has no type that holds all of their values. */
export function isFineTimestamp(type: DataType): boolean {
  return isTimestamp(type) && type.precision > 6;
}

/** The width of each signed integer type, by its name in Paimon. */
export const INTEGER_BITS: Readonly<Record<string, number>> &
  Record<'TINYINT' | 'SMALLINT' | 'INT' | 'BIGINT', number> = {
  TINYINT: 8,
  SMALLINT: 16,
  INT: 32,
  BIGINT: 64,
};
