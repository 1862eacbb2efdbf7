// Times and timestamps on their way from DuckDB into batches: SQL does a part of the arithmetic, and JavaScript the rest.
import {
  type Column,
  childTypes,
  type DataType,
  fromHalves,
  int32View,
  isTimestamp,
  LochanError,
  multisetAsMap,
  required,
  type ScalarType,
  type TimestampColumn,
} from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../../sql-text/floor-arithmetic.js';
import { rebuildStruct } from '../../sql-text/map-leaves.js';
import { finiteMicros, millisOfTime } from '../../sql-text/timestamp-nanos.js';

/** Gives a time as in a batch, and a timestamp as microseconds or, if it is finer, as the two parts of a batch. */
export function batchValue(value: string, type: ScalarType): string | undefined {
  if (type.kind === 'TIME') return millisOfTime(value);
  if (!isTimestamp(type)) return undefined;
  if (type.precision <= 6) return finiteMicros(value);
  return rebuildStruct(value, [
    ['millis', `CAST(${floorDivide(value, 1e6)} AS BIGINT)`],
    ['nanos', `CAST(${floorModulo(value, 1e6)} AS INTEGER)`],
  ]);
}

function splitMicros(micros: BigInt64Array): Pick<TimestampColumn, 'millis' | 'nanos'> {
  const halves = int32View(micros);
  const nanos = new Int32Array(micros.length);
  for (let i = 0; i < nanos.length; i++) {
    // A floored long division in two steps, each of which is exact in a double.
    const high = Math.floor((halves[2 * i + 1] as number) / 1000);
    const rest = fromHalves(halves[2 * i] as number, (halves[2 * i + 1] as number) - high * 1000);
    const low = Math.floor(rest / 1000);
    halves[2 * i] = low;
    halves[2 * i + 1] = high;
    nanos[i] = (rest - low * 1000) * 1000;
  }
  return { millis: micros, nanos };
}

/** Turns what `batchValue` makes of timestamps into timestamp columns. */
export function withTimestamps(column: Column, type: DataType): Column {
  const inner = (part: Column, index: number) => withTimestamps(part, required(childTypes(multisetAsMap(type))[index]));
  if (column.kind === 'list') return { ...column, elements: inner(column.elements, 0) };
  if (column.kind === 'map') return { ...column, keys: inner(column.keys, 0), values: inner(column.values, 1) };
  if (column.kind === 'fixed' && isTimestamp(type) && column.values instanceof BigInt64Array) {
    const { values, ...rest } = column;
    return { ...rest, kind: 'timestamp', ...splitMicros(values) };
  }
  if (column.kind !== 'row') return column;
  if (!isTimestamp(type)) return { ...column, members: column.members.map(inner) };
  const { members, ...rest } = column;
  const [millis, nanos] = members.map((member) => member.kind === 'fixed' && member.values);
  if (millis instanceof BigInt64Array && nanos instanceof Int32Array)
    return { ...rest, kind: 'timestamp', millis, nanos };
  throw new LochanError('internal', 'Expected the two parts of a timestamp.');
}
