import { LochanError, required } from '@lochan/core/internal';
import { DataType, DateUnit, type Int, IntervalUnit, Precision, type Timestamp, TimeUnit, Type } from 'apache-arrow';
import { floorDivide } from '../../sql-text/floor-arithmetic.js';
import { rebuildStruct, structMember, transformList, transformMap } from '../../sql-text/map-leaves.js';
import { annotatedLeaf, type StoredType, storedDecimal, storedLeaf } from '../columnar/stored-type.js';
import { annotateTimestamp } from '../parquet/annotations.js';
import { CONVERTED, PHYSICAL, UNIT } from '../parquet/metadata.js';

/** How an Arrow type is stored in Parquet, and the SQL that finishes it where DuckDB would not read it as it is. */
export interface StagedType {
  readonly stored: StoredType;
  readonly finish?: (value: string) => string;
}

const TEXT_TYPES = [Type.Utf8, Type.LargeUtf8, Type.Utf8View];
const BINARY_TYPES = [Type.Binary, Type.LargeBinary, Type.BinaryView, Type.FixedSizeBinary];
const LIST_TYPES = [Type.List, Type.LargeList, Type.FixedSizeList];
const SIGNED = { 8: CONVERTED.INT_8, 16: CONVERTED.INT_16, 32: undefined, 64: undefined };
const UNSIGNED = { 8: CONVERTED.UINT_8, 16: CONVERTED.UINT_16, 32: CONVERTED.UINT_32, 64: CONVERTED.UINT_64 };

function micros(count: string, unit: TimeUnit): string {
  if (unit === TimeUnit.NANOSECOND) return floorDivide(count, 1000);
  return `CAST(${count} AS BIGINT) * ${1000 ** (TimeUnit.MICROSECOND - unit)}`;
}

/** A count beyond the day is an error here, where a cast from a timestamp would wrap it around. */
function timeOfMicros(count: string): string {
  return `make_time((${count}) // 3600000000, (${count}) // 60000000 % 60, (${count}) % 60000000 / 1e6)`;
}

function integerLeaf(bitWidth: number, converted?: number): StoredType {
  return storedLeaf(bitWidth === 64 ? PHYSICAL.INT64 : PHYSICAL.INT32, converted);
}

function stagedInteger({ bitWidth, isSigned }: Int): StagedType {
  return { stored: integerLeaf(bitWidth, (isSigned ? SIGNED : UNSIGNED)[bitWidth]) };
}

function stagedTimestamp({ unit, timezone }: Timestamp): StagedType {
  const annotated = (stored: number) => ({
    stored: annotatedLeaf(PHYSICAL.INT64, (element) => annotateTimestamp(element, stored, Boolean(timezone))),
  });
  if (unit === TimeUnit.MICROSECOND) return annotated(UNIT.MICROS);
  if (unit === TimeUnit.MILLISECOND) return annotated(UNIT.MILLIS);
  if (unit === TimeUnit.NANOSECOND && !timezone) return annotated(UNIT.NANOS);
  const make = timezone ? 'make_timestamptz' : 'make_timestamp';
  return { stored: integerLeaf(64), finish: (value) => `${make}(${micros(value, unit)})` };
}

/** An interval is stored as a struct of its 32-bit words. */
function stagedInterval(unit: IntervalUnit): StagedType {
  const wordCount = 2 ** unit;
  const members = Array.from({ length: wordCount }, (_, at) => ({ name: `w${at}`, type: integerLeaf(32) }));
  const finish = (value: string) => {
    const word = (at: number) => structMember(value, `w${at}`);
    if (unit === IntervalUnit.YEAR_MONTH) return `to_months(${word(0)})`;
    if (unit === IntervalUnit.DAY_TIME) return `(to_days(${word(0)}) + to_milliseconds(${word(1)}))`;
    const nanos = `${word(3)} * 4294967296 + (${word(2)} & 4294967295)`;
    return `(to_months(${word(0)}) + to_days(${word(1)}) + to_microseconds((${nanos}) // 1000))`;
  };
  return { stored: { kind: 'row', members }, finish };
}

function stagedScalar(type: DataType): StagedType | undefined {
  if (TEXT_TYPES.includes(type.typeId)) return { stored: storedLeaf(PHYSICAL.BYTES, CONVERTED.UTF8) };
  if (BINARY_TYPES.includes(type.typeId)) return { stored: storedLeaf(PHYSICAL.BYTES) };
  if (DataType.isNull(type)) return { stored: integerLeaf(32), finish: () => 'NULL' };
  if (DataType.isBool(type)) return { stored: storedLeaf(PHYSICAL.BOOLEAN) };
  if (DataType.isInt(type)) return stagedInteger(type);
  if (DataType.isFloat(type))
    return { stored: storedLeaf(type.precision === Precision.DOUBLE ? PHYSICAL.DOUBLE : PHYSICAL.FLOAT) };
  if (DataType.isTimestamp(type)) return stagedTimestamp(type);
  if (DataType.isInterval(type)) return stagedInterval(type.unit);
  if (DataType.isDecimal(type)) {
    const fits = type.precision <= 38 && type.scale >= 0 && type.scale <= type.precision;
    return fits ? { stored: storedDecimal(type.precision, type.scale) } : undefined;
  }
  if (DataType.isDate(type)) {
    if (type.unit === DateUnit.DAY) return { stored: integerLeaf(32, CONVERTED.DATE) };
    return { stored: integerLeaf(64), finish: (value) => `CAST(make_timestamp(${value} * 1000) AS DATE)` };
  }
  if (DataType.isTime(type)) {
    return {
      stored: integerLeaf(type.bitWidth),
      finish: (value) => timeOfMicros(micros(value, type.unit)),
    };
  }
  if (!DataType.isDuration(type)) return undefined;
  return { stored: integerLeaf(64), finish: (value) => `to_microseconds(${micros(value, type.unit)})` };
}

/** SQL that converts a column of the scratch Parquet file to the DuckDB type that matches its Arrow type. */
export function stagedColumnSql(staged: StagedType, value: string): string {
  return staged.finish?.(value) ?? value;
}

/** How to store an Arrow type in the scratch Parquet file. Throws for a type that no table can hold. */
export function stagedType(type: DataType, columnName: string, depth = 0): StagedType {
  if (DataType.isDictionary(type)) return stagedType(type.dictionary, columnName, depth);
  const fields = (DataType.isMap(type) ? type.childType.children : type.children) ?? [];
  const parts = fields.map((field) => ({ name: field.name, ...stagedType(field.type, columnName, depth + 1) }));
  const part = (index: number) => required(parts[index]);
  const nested = (stored: StoredType, finish: (value: string) => string): StagedType =>
    parts.some((inner) => inner.finish) ? { stored, finish } : { stored };

  if (LIST_TYPES.includes(type.typeId)) {
    const finish = (value: string) => transformList(value, depth, (item) => stagedColumnSql(part(0), item));
    return nested({ kind: 'list', element: part(0).stored }, finish);
  }
  if (DataType.isMap(type)) {
    const finish = (value: string) =>
      transformMap(value, depth, (key, item) => [stagedColumnSql(part(0), key), stagedColumnSql(part(1), item)]);
    return nested({ kind: 'map', key: part(0).stored, value: part(1).stored }, finish);
  }
  if (DataType.isStruct(type) && parts.length > 0) {
    const finish = (value: string) =>
      rebuildStruct(
        value,
        parts.map((member) => [member.name, stagedColumnSql(member, structMember(value, member.name))]),
      );
    return nested({ kind: 'row', members: parts.map(({ name, stored }) => ({ name, type: stored })) }, finish);
  }
  const scalar = stagedScalar(type);
  if (scalar) return scalar;
  throw new LochanError(
    'not_supported',
    `Column "${columnName}" has the Arrow type ${type}, which no table can hold. Convert it first.`,
  );
}
