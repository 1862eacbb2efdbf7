import {
  type Comparison,
  type DataType,
  type Datum,
  floorDivMod,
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

function datumOfLiteral(column: DataType, literal: PlanValue): Datum | undefined {
  const { type, value } = literal;
  if (isText(column)) return type.id === 'VARCHAR' ? (value ?? '').toString() : undefined;
  if (column.kind === 'BOOLEAN' || column.kind === 'DATE')
    return type.id === column.kind && typeof value !== 'object' ? value : undefined;
  if (column.kind === 'FLOAT' || column.kind === 'DOUBLE') {
    // Zero has two forms, which hash to different buckets.
    if (typeof value !== 'number' || value === 0) return undefined;
    return type.id === 'FLOAT' ? Math.fround(value) : value;
  }
  const unit = NANOS_PER_UNIT[type.id];
  // A zoned column shows microseconds of the nanoseconds that it holds.
  if (!isTimestamp(column) || unit === undefined || (column.kind === 'TIMESTAMP_LTZ' && column.precision > 6))
    return undefined;
  const count = wholeNumber(literal);
  return count === undefined ? undefined : count * unit;
}

/** Converts a comparison with a plan's literal to the column's type, losing no match. Undefined if it cannot. */
export function boundOf(column: DataType, comparison: Comparison, literal: PlanValue): Bound | undefined {
  if (literal.is_null) return undefined;
  if (isExact(column)) return exactBound(column, comparison, literal);
  const value = datumOfLiteral(column, literal);
  return value === undefined ? undefined : { comparison, value };
}
