import { type DataType, isFineTimestamp, isTimestamp, type ScalarType, type TemporalType } from '@lochan/core/internal';
import { mapLeaves } from '../sql-text/map-leaves.js';
import { exactType, sqlType } from '../sql-text/sql-type.js';
import { timestampOfNanos } from '../sql-text/timestamp-nanos.js';
import { nanosOfInt96Interval } from './parquet/int96.js';

/** Timestamps are stored as Java Paimon stores them today, with INT96 relabelled as INTERVAL. */
export const USUAL_LAYOUT = '';

/** The DuckDB type of a column in an opened file of the usual layout. */
export function openedType(type: DataType): string {
  return sqlType(type, (leaf) => (isFineTimestamp(leaf) ? 'INTERVAL' : exactType(leaf)));
}

/** DuckDB settles `typeof` while it plans, so only one branch is left to run. */
function nanosOfAnyTimestamp(value: string): string {
  const micros = (type: string) => `CAST(epoch_us(CAST(${value} AS ${type})) AS HUGEINT) * 1000`;
  return `CASE typeof(${value})
    WHEN 'INTERVAL' THEN ${nanosOfInt96Interval(`CAST(${value} AS INTERVAL)`)}
    WHEN 'TIMESTAMP_NS' THEN epoch_ns(CAST(${value} AS TIMESTAMP_NS))
    WHEN 'TIMESTAMP WITH TIME ZONE' THEN ${micros('TIMESTAMPTZ')}
    ELSE ${micros('TIMESTAMP')} END`;
}

function exactTimestamp(value: string, type: TemporalType, layout: string): string | undefined {
  if (layout !== USUAL_LAYOUT) return timestampOfNanos(nanosOfAnyTimestamp(value), type);
  return isFineTimestamp(type) ? nanosOfInt96Interval(value) : undefined;
}

/** SQL from a column of `read_parquet` over opened files to its exact type. DuckDB drops a cast that changes nothing. */
export function exactColumn(column: string, type: DataType, layout: string): string {
  const leaf = (value: string, scalar: ScalarType) =>
    isTimestamp(scalar) ? exactTimestamp(value, scalar, layout) : undefined;
  return `CAST(${mapLeaves(column, type, leaf)} AS ${exactType(type)})`;
}
