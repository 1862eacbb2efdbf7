import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { quoteName } from '@lochan/engine-duckdb/internal';
import { elementOf, pgTypeOf } from '../types/pg-type.js';

/** Each Postgres type that has meanings here: the DuckDB type that holds it, and the name that `pg_typeof` gives. */
const SCALARS = {
  bool: ['BOOLEAN', 'boolean'],
  int2: ['SMALLINT', 'smallint'],
  int4: ['INTEGER', 'integer'],
  int8: ['BIGINT', 'bigint'],
  numeric: ['DECIMAL(38,15)', 'numeric'],
  float4: ['FLOAT', 'real'],
  float8: ['DOUBLE', 'double precision'],
  text: ['VARCHAR', 'text'],
  bytea: ['BLOB', 'bytea'],
  date: ['DATE', 'date'],
  time: ['TIME', 'time without time zone'],
  timetz: ['TIMETZ', 'time with time zone'],
  timestamp: ['TIMESTAMP', 'timestamp without time zone'],
  timestamptz: ['TIMESTAMPTZ', 'timestamp with time zone'],
  interval: ['INTERVAL', 'interval'],
  uuid: ['UUID', 'uuid'],
  json: ['JSON', 'json'],
  jsonb: ['JSON', 'jsonb'],
} as const;

export type Scalar = keyof typeof SCALARS;

/**
 * The type of an expression. `unknown` is that of a quoted literal, a parameter or NULL until its place gives it one.
 * `other` is a type that only DuckDB has, such as a map, and `untyped` says that only DuckDB will know.
 */
export interface SqlType {
  readonly name: Scalar | 'array' | 'record' | 'unknown' | 'other' | 'untyped';
  /** Of a numeric that is held as a DECIMAL. */
  readonly precision?: number;
  readonly scale?: number;
  /** Whether the scale is ours, where Postgres has one for each value. The zeros at the end then mean nothing. */
  readonly isPadded?: boolean;
  /** Whether it comes from a column that is made for numbers too large to have a quotient's decimals as well. */
  readonly isHuge?: boolean | undefined;
  /** The kind of a text. A `bpchar` is held without the spaces that fill it to its length. */
  readonly label?: 'varchar' | 'bpchar' | 'name';
  readonly length?: number | undefined;
  readonly element?: SqlType;
  readonly fields?: readonly RecordField[];
  /** The DuckDB type that holds it, if that is not the usual one. */
  readonly storage?: string;
  /** Set for a list, struct or map that the lake or DuckDB made, rather than Postgres's syntax. */
  readonly native?: DuckDBType;
}

/** The fields of `ROW(1, 2)` have no names. */
export interface RecordField {
  readonly name: string | undefined;
  readonly type: SqlType;
}

export const isScalarName = (name: string): name is Scalar => Object.hasOwn(SCALARS, name);

export const TYPES = Object.fromEntries(
  [...Object.keys(SCALARS), 'unknown', 'untyped'].map((name) => [name, { name }]),
) as Readonly<Record<Scalar | 'unknown' | 'untyped', SqlType>>;

export const MAX_DIGITS = 38;

/** The type `numeric(precision, scale)`, with the precision capped at what DuckDB's DECIMAL holds. */
export const decimal = (precision: number, scale: number, isPadded = false): SqlType => ({
  name: 'numeric',
  precision: Math.max(Math.min(precision, MAX_DIGITS), scale, 1),
  scale,
  isPadded,
});

/** A numeric that no DECIMAL holds, such as NaN or a square root. */
export const APPROXIMATE: SqlType = { name: 'numeric', storage: 'DOUBLE' };
/** A numeric made from a text or a float, whose scale is not known before the query runs. */
export const ANY_DECIMAL = decimal(MAX_DIGITS, 15, true);

export const arrayOf = (element: SqlType): SqlType => ({ name: 'array', element });
/** The innermost element type of an array, or the type itself if it is not an array. */
export const leafOf = (type: SqlType): SqlType => (type.element ? leafOf(type.element) : type);
export const dimensionsOf = (type: SqlType): number => (type.element ? 1 + dimensionsOf(type.element) : 0);
export const isInteger = ({ name }: SqlType): boolean => name === 'int2' || name === 'int4' || name === 'int8';
export const isFloat = ({ name }: SqlType): boolean => name === 'float4' || name === 'float8';
/** Whether the type is a numeric that DuckDB holds as a DOUBLE. */
export const isApproximate = (type: SqlType): boolean => type.name === 'numeric' && type.storage === 'DOUBLE';

/** The DuckDB type that holds values of this one. */
export function storageOf(type: SqlType): string {
  const { name, storage, native, element, fields, precision, scale } = type;
  if (storage ?? native) return storage ?? String(native);
  if (element) return `${storageOf(element)}[]`;
  if (fields)
    return `STRUCT(${fields.map((field, at) => `${quoteName(field.name ?? `f${at + 1}`)} ${storageOf(field.type)}`).join(', ')})`;
  if (precision !== undefined) return `DECIMAL(${precision},${scale})`;
  return isScalarName(name) ? SCALARS[name][0] : 'VARCHAR';
}

/** The type's name as Postgres shows it in messages, such as `character varying`. */
export function displayName(type: SqlType): string {
  if (type.element) return `${displayName(leafOf(type))}[]`;
  if (type.label) return { varchar: 'character varying', bpchar: 'character', name: 'name' }[type.label];
  return isScalarName(type.name) ? SCALARS[type.name][1] : type.name === 'other' ? storageOf(type) : type.name;
}

export function typeFromDuckDb(native: DuckDBType): SqlType {
  const element = elementOf(native);
  if (element) return { name: 'array', element: typeFromDuckDb(element), native };
  if (native.typeId === DuckDBTypeId.DECIMAL) return decimal(native.width, native.scale);
  if (native.typeId === DuckDBTypeId.STRUCT) {
    const fields = native.entryTypes.map((type, at) => ({
      name: native.entryNames[at] || undefined,
      type: typeFromDuckDb(type),
    }));
    return { name: 'record', fields, native };
  }
  const { scalar } = pgTypeOf(native);
  const storage = String(native);
  const isText = native.typeId === DuckDBTypeId.VARCHAR || native.typeId === DuckDBTypeId.ENUM;
  if (!isScalarName(scalar) || ((scalar === 'text' || scalar === 'json') && !isText)) return { name: 'other', native };
  return isText || storage === SCALARS[scalar][0] || scalar.endsWith('tz') ? TYPES[scalar] : { name: scalar, storage };
}

/** Along each chain, a type converts to those after it without being asked. */
const CHAINS: readonly (readonly string[])[] = [
  ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'],
  ['date', 'timestamp', 'timestamptz'],
  ['time', 'timetz'],
  ['time', 'interval'],
  // Not in Postgres. A jsonb is only a json by the time it has been through a view or a temporary table.
  ['json', 'jsonb'],
];

/** How many steps of implicit conversion lead from one type to the other, or undefined if none do. */
export function promotionSteps(from: string, to: string): number | undefined {
  if (from === to) return 0;
  const chain = CHAINS.find((names) => names.includes(from) && names.indexOf(to) > names.indexOf(from));
  return chain && chain.indexOf(to) - chain.indexOf(from);
}

/** The DECIMAL that holds every value of an integer or numeric type. */
export function asDecimal(type: SqlType): SqlType {
  if (type.precision !== undefined || isApproximate(type)) return type;
  if (type.name === 'numeric')
    return type.storage ? decimal(type.storage === 'BIGINT' ? 18 : MAX_DIGITS, 0) : ANY_DECIMAL;
  return decimal(type.name === 'int2' ? 5 : type.name === 'int4' ? 10 : 19, 0);
}

function commonNumeric(types: readonly SqlType[]): SqlType {
  const decimals = types.map(asDecimal);
  if (decimals.some(isApproximate)) return APPROXIMATE;
  const scale = decimals.reduce((most, type) => Math.max(most, type.scale ?? 0), 0);
  const whole = decimals.reduce((most, type) => Math.max(most, (type.precision ?? 0) - (type.scale ?? 0)), 0);
  return decimal(
    whole + scale,
    scale,
    decimals.some((type) => type.isPadded || type.scale !== scale),
  );
}

/** The type that CASE, UNION or an array gives to values of these types, or undefined if Postgres finds none. */
export function commonType(all: readonly SqlType[]): SqlType | undefined {
  const types = [...new Set(all)].filter(({ name }) => name !== 'unknown');
  const [first = TYPES.text] = types;
  if (types.length <= 1 && first.name !== 'untyped')
    return first.storage === 'BIGINT' ? TYPES[first.name as Scalar] : first;
  const widest = types.find((wide) => types.every(({ name }) => promotionSteps(name, wide.name) !== undefined));
  if (widest?.name === 'numeric') return commonNumeric(types);
  if (widest?.name === 'array') {
    const element = commonType(types.map((type) => type.element ?? type));
    return element && (types.every((type) => storageOf(type) === storageOf(first)) ? first : arrayOf(element));
  }
  if (!widest || !isScalarName(widest.name)) return widest?.name === 'untyped' ? undefined : widest;
  const isAlike = types.every(
    (type) => type.storage === widest.storage && type.label === widest.label && type.length === widest.length,
  );
  return isAlike && widest.storage !== 'BIGINT' ? widest : TYPES[widest.name];
}
