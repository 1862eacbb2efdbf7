import type { TemporalType } from '@lochan/core/internal';
import { floorModulo } from '../../sql-text/floor-arithmetic.js';
import { timestampOfNanos } from '../../sql-text/timestamp-nanos.js';

/** A timestamp as a clock in the connection's time zone shows it. Both parts are SQL. */
export interface WallClock {
  /** A TIMESTAMP. */
  readonly micros: string;
  /** The nanoseconds within its microsecond. */
  readonly nanos: string;
}

/** SQL for a timestamp's local date and time in the connection's time zone. */
export function wallClockOf(value: string, type: TemporalType): WallClock {
  if (type.precision <= 6) return { micros: `CAST(${value} AS TIMESTAMP)`, nanos: '0' };
  const micros = timestampOfNanos(value, { ...type, precision: 6 });
  return { micros: `CAST(${micros} AS TIMESTAMP)`, nanos: floorModulo(value, 1000) };
}

/** SQL for the HUGEINT nanoseconds since 1970 that a column of the given type stores for this clock reading. */
export function nanosOfWallClock(clock: WallClock, type: TemporalType): string {
  const stored = type.kind === 'TIMESTAMP_LTZ' ? `CAST(${clock.micros} AS TIMESTAMPTZ)` : clock.micros;
  return `(CAST(epoch_us(${stored}) AS HUGEINT) * 1000 + ${clock.nanos})`;
}
