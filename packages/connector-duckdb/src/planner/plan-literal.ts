import {
  type Comparison,
  type DataType,
  type Datum,
  floorDivMod,
  isFloating,
  isInteger,
  isText,
  isTimestamp,
} from '@lochan/core/internal';
import { integerBits } from '@lochan/engine-duckdb/internal';
import type { PlanType, PlanValue } from './plan-json.js';

const NANOS_PER_UNIT: Readonly<Record<string, bigint>> = {
  TIMESTAMP: 1000n,
  TIMESTAMP_NS: 1n,
  'TIMESTAMP WITH TIME ZONE': 1000n,
  TIMESTAMP_TZ: 1000n,
};

const scaleOf = (type: DataType) => (type.kind === 'DECIMAL' ? type.scale : 0);
const isExact = (type: DataType) => isInteger(type) || type.kind === 'DECIMAL';

function planScale(type: PlanType): number | undefined {
  if (type.id === 'DECIMAL') return type.type_info?.scale ?? 0;
  return type.id === 'HUGEINT' || integerBits(type.id) ? 0 : undefined;
}

/** Whether a cast of the column changes no value, so that a comparison of the cast is one of the column. */
export function isLosslessCast(column: DataType, to: PlanType): boolean {
  if (column.kind === 'FLOAT') return to.id === 'DOUBLE';
  return isExact(column) && (planScale(to) ?? -1) >= scaleOf(column);
}

function wholeNumber({ value }: PlanValue): bigint | undefined {
  if (typeof value === 'object') return (BigInt(value.upper) << 64n) + BigInt(value.lower);
  return typeof value === 'string' || Number.isInteger(value) ? BigInt(value ?? 0) : undefined;
}

export interface Bound {
  readonly comparison: Comparison;
  readonly value: Datum;
}

/** A literal between two values of the column is moved down to the lower one, which keeps every match. */
function exactBound(column: DataType, comparison: Comparison, literal: PlanValue): Bound | undefined {
  const scale = planScale(literal.type);
  const number = scale === undefined ? undefined : wholeNumber(literal);
  if (scale === undefined || number === undefined || scale < scaleOf(column)) return undefined;
  const [value, rest] = floorDivMod(number, 10n ** BigInt(scale - scaleOf(column)));
  const bits = integerBits(column.kind) ?? 128;
  const fits =
    column.kind === 'DECIMAL'
      ? (value < 0n ? -value : value) < 10n ** BigInt(column.precision)
      : BigInt.asIntN(bits, value) === value;
  if (!fits || (rest !== 0n && comparison === '<>')) return undefined;
  return {
    comparison: rest !== 0n && comparison === '<' ? '<=' : comparison,
    value: bits <= 32 ? Number(value) : value,
  };
}

/** The FLOAT next to this one, above or below. Neither may be zero or infinite. */
function adjacentFloat(value: number, isAbove: boolean): number {
  const float = Float32Array.of(value);
  const bits = new Int32Array(float.buffer);
  bits[0] = (bits[0] ?? 0) + (isAbove === value > 0 ? 1 : -1);
  return float[0] ?? value;
}

/** A DOUBLE that lies between two values of a FLOAT column is moved outward, to the one that keeps every match. */
function floatingBound(column: DataType, comparison: Comparison, { type, value }: PlanValue): Bound | undefined {
  if (typeof value !== 'number' || (type.id !== 'FLOAT' && type.id !== 'DOUBLE')) return undefined;
  const nearest = column.kind === 'FLOAT' ? Math.fround(value) : value;
  // Zero has two forms, which are equal in a query and different as keys.
  if (nearest === 0 || !Number.isFinite(nearest)) return undefined;
  if (nearest === value || type.id === 'FLOAT' || comparison === '=') return { comparison, value: nearest };
  if (comparison === '<>') return undefined;
  const isUpper = comparison.startsWith('<');
  return { comparison, value: nearest > value === isUpper ? nearest : adjacentFloat(nearest, isUpper) };
}

/** No column holds infinity, which DuckDB writes as the largest number of the type, or its negative. */
function finiteCount(literal: PlanValue, bits: bigint): bigint | undefined {
  const [count, infinity] = [wholeNumber(literal), 2n ** (bits - 1n) - 1n];
  return count !== undefined && count > -infinity && count < infinity ? count : undefined;
}

function datumOfLiteral(column: DataType, literal: PlanValue): Datum | undefined {
  const { type, value } = literal;
  if (isText(column)) return type.id === 'VARCHAR' ? (value ?? '').toString() : undefined;
  if (column.kind === 'BOOLEAN') return typeof value === 'boolean' ? value : undefined;
  if (column.kind === 'DATE') {
    const days = type.id === 'DATE' ? finiteCount(literal, 32n) : undefined;
    return days === undefined ? undefined : Number(days);
  }
  const unit = NANOS_PER_UNIT[type.id];
  // A zoned column shows microseconds of the nanoseconds that it holds.
  if (!isTimestamp(column) || unit === undefined || (column.kind === 'TIMESTAMP_LTZ' && column.precision > 6))
    return undefined;
  const count = finiteCount(literal, 64n);
  return count === undefined ? undefined : count * unit;
}

/** Converts a comparison with a plan's literal to the column's type, losing no match. Undefined if it cannot. */
export function boundOf(column: DataType, comparison: Comparison, literal: PlanValue): Bound | undefined {
  if (literal.is_null) return undefined;
  if (isExact(column)) return exactBound(column, comparison, literal);
  if (isFloating(column)) return floatingBound(column, comparison, literal);
  const value = datumOfLiteral(column, literal);
  return value === undefined ? undefined : { comparison, value };
}
