// What a Date means as a value of SQL. Results give a DATE or a TIMESTAMP as the Date with those fields in UTC, so a Date
// that goes to one is read in UTC too. Elsewhere it is an instant.
import { DuckDBDateValue, DuckDBTimestampTZValue, type DuckDBValue } from '@duckdb/node-api';
import { clockText, type DataType, isTimestamp, NANOS_PER_MILLI, timestampText } from '@lochan/core/internal';

const MILLIS_PER_DAY = 86_400_000;

/** A constructor that returns its argument, so that a subclass adds its private fields to that object. */
const Identity = function identity(target: object) {
  return target;
} as unknown as new (
  target: object,
) => object;

/** Keeps on a Date the value that it was made from. Nothing shows it, and it costs far less than a WeakMap's entry. */
class WithSource extends Identity {
  readonly #source: DuckDBValue;

  constructor(date: Date, source: DuckDBValue) {
    super(date);
    this.#source = source;
  }

  static of(date: object): DuckDBValue | undefined {
    return #source in date ? date.#source : undefined;
  }
}

/** Lets a Date of a result be passed back with its type, and with its digits past the millisecond. */
export function rememberSource(date: Date, source: DuckDBValue): Date {
  new WithSource(date, source);
  return date;
}

/** The nanoseconds since 1970 of the Date's source, unless the Date has been changed since. */
function nanosOf(date: Date, source: DuckDBValue | undefined): bigint {
  const { micros, nanos = micros && micros * 1000n } = (source ?? {}) as { micros?: bigint; nanos?: bigint };
  const millis = BigInt(date.getTime());
  return nanos !== undefined && nanos / NANOS_PER_MILLI === millis ? nanos : millis * NANOS_PER_MILLI;
}

/** A constant as text, with the DuckDB type to cast it to. */
interface Temporal {
  readonly text: string;
  readonly type: 'DATE' | 'TIME' | 'TIMESTAMP' | 'TIMESTAMP_NS' | 'TIMESTAMPTZ';
}

/** Only midnight in UTC is how results give a DATE. Any other Date stays what it came as, or else an instant. */
function kindOf(date: Date, source: DuckDBValue | undefined, place: DataType | undefined) {
  if (place && isTimestamp(place)) return place.kind;
  const isDay = place?.kind === 'DATE' || source instanceof DuckDBDateValue;
  if (isDay && date.getTime() % MILLIS_PER_DAY === 0) return 'DATE';
  return source === undefined || source instanceof DuckDBTimestampTZValue ? 'TIMESTAMP_LTZ' : 'TIMESTAMP';
}

/**
 * The literal text and DuckDB type for a Date or bigint that is used as the type `place`. A bigint is taken only as a
 * TIME, in microseconds since midnight. Undefined for any other bigint, and for an invalid Date.
 */
export function temporalOf(value: Date | bigint, place: DataType | undefined): Temporal | undefined {
  if (typeof value === 'bigint') {
    if (place?.kind !== 'TIME' || value < 0n || value > MILLIS_PER_DAY * 1000) return undefined;
    const { clock, fraction } = clockText(value * 1000n);
    return { text: `${clock}.${fraction.slice(0, 6)}`, type: 'TIME' };
  }
  if (Number.isNaN(value.getTime())) return undefined;
  const source = WithSource.of(value);
  const { date, clock, fraction } = timestampText(nanosOf(value, source));
  const [day, kind] = [date.replace('+', ''), kindOf(value, source, place)];
  if (kind === 'DATE') return { text: day, type: 'DATE' };
  const toMicros = `${day} ${clock}.${fraction.slice(0, 6)}`;
  if (kind === 'TIMESTAMP_LTZ') return { text: `${toMicros}+00`, type: 'TIMESTAMPTZ' };
  if (fraction.endsWith('000')) return { text: toMicros, type: 'TIMESTAMP' };
  return { text: toMicros + fraction.slice(6), type: 'TIMESTAMP_NS' };
}

let dayFormat: { zone: string; format: Intl.DateTimeFormat } | undefined;

/** The day of an instant in a time zone, which is what DuckDB's cast to DATE gives. */
export function localDay(instant: Date, zone: string): string {
  if (dayFormat?.zone !== zone)
    dayFormat = { zone, format: new Intl.DateTimeFormat('en', { timeZone: zone, weekday: 'short' }) };
  // Only the weekday is asked for, since it is the same in every calendar and era.
  const weekday = 'SunMonTueWedThuFriSat'.indexOf(dayFormat.format.format(instant)) / 3;
  const daysAhead = ((weekday - instant.getUTCDay() + 8) % 7) - 1;
  return timestampText(BigInt(instant.getTime() + daysAhead * MILLIS_PER_DAY) * NANOS_PER_MILLI).date.replace('+', '');
}
