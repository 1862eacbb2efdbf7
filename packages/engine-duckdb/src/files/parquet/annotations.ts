import { CONVERTED, ELEMENT, LOGICAL, PHYSICAL, TEMPORAL, UNIT } from './metadata.js';
import { ThriftStruct } from './thrift.js';

export interface TimestampAnnotation {
  readonly unit: number;
  /** Undefined where only the old annotation is present, which does not say. */
  readonly isUtc: boolean | undefined;
}

function temporalType(logical: number, unit: number, isUtc: boolean): ThriftStruct {
  const details = new ThriftStruct()
    .setFlag(TEMPORAL.isUtc, isUtc)
    .setStruct(TEMPORAL.unit, new ThriftStruct().setStruct(unit));
  return new ThriftStruct().setStruct(logical, details);
}

/** Removes a Parquet schema element's logical and converted types, scale and precision, in place. */
export function clearAnnotation(element: ThriftStruct): ThriftStruct {
  return element.remove(ELEMENT.convertedType, ELEMENT.logicalType, ELEMENT.scale, ELEMENT.precision);
}

/** Milliseconds since midnight, marked as Java Paimon marks them. */
export function annotateTime(element: ThriftStruct): ThriftStruct {
  return clearAnnotation(element)
    .setInt32(ELEMENT.convertedType, CONVERTED.TIME_MILLIS)
    .setStruct(ELEMENT.logicalType, temporalType(LOGICAL.TIME, UNIT.MILLIS, true));
}

/** Marks a Parquet schema element as a timestamp of the unit, in place. */
export function annotateTimestamp(element: ThriftStruct, unit: number, isUtc: boolean): ThriftStruct {
  clearAnnotation(element).setStruct(ELEMENT.logicalType, temporalType(LOGICAL.TIMESTAMP, unit, isUtc));
  if (unit === UNIT.NANOS) return element;
  const converted = unit === UNIT.MILLIS ? CONVERTED.TIMESTAMP_MILLIS : CONVERTED.TIMESTAMP_MICROS;
  return element.setInt32(ELEMENT.convertedType, converted);
}

/** Makes a Parquet schema element a legacy INT96 timestamp, in place. */
export function annotateInt96(element: ThriftStruct): ThriftStruct {
  return clearAnnotation(element).remove(ELEMENT.typeLength).setInt32(ELEMENT.type, PHYSICAL.INT96);
}

/** Relabels a 12-byte column as INTERVAL, which DuckDB reads without loss, unlike INT96. */
export function annotateInterval(element: ThriftStruct): ThriftStruct {
  return clearAnnotation(element)
    .setInt32(ELEMENT.type, PHYSICAL.FIXED)
    .setInt32(ELEMENT.typeLength, 12)
    .setInt32(ELEMENT.convertedType, CONVERTED.INTERVAL);
}

/** The unit and UTC flag of a Parquet timestamp column. Undefined if it is not annotated as a timestamp. */
export function timestampAnnotation(element: ThriftStruct): TimestampAnnotation | undefined {
  const details = element.struct(ELEMENT.logicalType)?.struct(LOGICAL.TIMESTAMP);
  const [unit] = details?.struct(TEMPORAL.unit)?.fields.keys() ?? [];
  if (unit !== undefined) return { unit, isUtc: details?.flag(TEMPORAL.isUtc) };
  const converted = element.number(ELEMENT.convertedType);
  if (converted === CONVERTED.TIMESTAMP_MILLIS) return { unit: UNIT.MILLIS, isUtc: undefined };
  return converted === CONVERTED.TIMESTAMP_MICROS ? { unit: UNIT.MICROS, isUtc: undefined } : undefined;
}

/** The unit in which Paimon stores a timestamp of up to six digits. */
export function unitOfPrecision(precision: number): number {
  return precision <= 3 ? UNIT.MILLIS : UNIT.MICROS;
}
