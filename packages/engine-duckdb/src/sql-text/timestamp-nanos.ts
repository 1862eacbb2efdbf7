import type { TemporalType } from '@lochan/core/internal';
import { floorDivide } from './floor-arithmetic.js';

/** SQL for the HUGEINT nanoseconds since 1970 of a timestamp in its exact type. No time zone takes part. */
export function nanosOfTimestamp(value: string, type: TemporalType): string {
  return type.precision > 6 ? value : `(CAST(epoch_us(${value}) AS HUGEINT) * 1000)`;
}

/** The reverse of `nanosOfTimestamp`. Up to six digits, it rounds down to the microsecond. */
export function timestampOfNanos(nanos: string, type: TemporalType): string {
  if (type.precision > 6) return nanos;
  const micros = `CAST(${floorDivide(nanos, 1000)} AS BIGINT)`;
  return type.kind === 'TIMESTAMP_LTZ' ? `make_timestamptz(${micros})` : `make_timestamp(${micros})`;
}

/** SQL for the microseconds since 1970 of a TIMESTAMP or TIMESTAMPTZ. DuckDB's own function makes infinity NULL. */
export function finiteMicros(value: string): string {
  const refusal = `error('An infinite timestamp cannot be stored in a Paimon table.')`;
  return `CASE WHEN isinf(${value}) THEN ${refusal} ELSE epoch_us(${value}) END`;
}

/** SQL for the INTEGER that Paimon stores for a TIME. */
export function millisOfTime(value: string): string {
  return `CAST(epoch_us(${value}) // 1000 AS INTEGER)`;
}
