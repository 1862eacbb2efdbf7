import { isText, isTimestamp, type ScalarType, type TemporalType } from '@lochan/core/internal';
import { floorDivide, floorModulo } from '../../sql-text/floor-arithmetic.js';
import { nanosOfTimestamp, timestampOfNanos } from '../../sql-text/timestamp-nanos.js';
import { unparsable } from './unparsable.js';
import { nanosOfWallClock, wallClockOf } from './wall-clock.js';

const TIMESTAMP_TEXT = `'[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T][0-9]{1,2}:[0-9]{1,2}(:[0-9]{1,2}([.][0-9]{0,9})?)?)?'`;

/** Java takes such text as the number that it stores for the type. */
function isWholeNumber(text: string): string {
  return `regexp_full_match(${text}, '-?[0-9]+')`;
}

function timeOfMillis(millis: string): string {
  return `CAST(make_timestamp(CAST(${millis} AS BIGINT) * 1000) AS TIME)`;
}

function castToDate(value: string, from: ScalarType): string | undefined {
  if (isTimestamp(from)) return `CAST(${wallClockOf(value, from).micros} AS DATE)`;
  if (!isText(from)) return undefined;
  const part = (place: number) => `split_part(split_part(${value}, ' ', 1), '-', ${place})`;
  const parts = [1, 2, 3].map((place) => `CAST(coalesce(nullif(${part(place)}, ''), '1') AS INTEGER)`);
  return `CASE WHEN ${isWholeNumber(value)} THEN DATE '1970-01-01' + CAST(${value} AS INTEGER)
    WHEN regexp_full_match(${value}, '[0-9]+(-[0-9]+){0,2}( .*)?') THEN make_date(${parts.join(', ')})
    ELSE ${unparsable(value, 'DATE')} END`;
}

function castToTime(value: string, from: ScalarType): string | undefined {
  if (from.kind === 'TIME') return value;
  if (isTimestamp(from)) return timeOfMillis(floorDivide(`epoch_us(${wallClockOf(value, from).micros})`, 1000));
  if (!isText(from)) return undefined;
  return timeOfMillis(`CASE WHEN ${isWholeNumber(value)} THEN CAST(${value} AS INTEGER)
    ELSE epoch_us(CAST(${value} AS TIME)) // 1000 END`);
}

function nanosOfText(text: string, to: TemporalType): string {
  const digits = `left(split_part(${text}, '.', 2), ${to.precision})`;
  const seconds = `CAST(split_part(${text}, '.', 1) AS TIMESTAMP)`;
  const parsed = nanosOfWallClock({ micros: seconds, nanos: `CAST(rpad(${digits}, 9, '0') AS INTEGER)` }, to);
  const takesNumbers = to.kind === 'TIMESTAMP' && to.precision % 3 === 0;
  const counted = `WHEN ${isWholeNumber(text)} THEN CAST(${text} AS HUGEINT) * ${10 ** (9 - to.precision)}`;
  return `CASE WHEN regexp_full_match(${text}, ${TIMESTAMP_TEXT}) THEN ${parsed} ${takesNumbers ? counted : ''}
    ELSE ${unparsable(text, 'TIMESTAMP')} END`;
}

/** Java rounds the nanoseconds down, but the milliseconds towards 1970. */
function truncate(nanos: string, precision: number): string {
  if (precision >= 3) return `(${nanos} - ${floorModulo(nanos, 10 ** (9 - precision))})`;
  return `(${floorDivide(nanos, 1e6)} // ${10 ** (3 - precision)} * ${10 ** (9 - precision)})`;
}

function nanosOf(value: string, from: ScalarType, to: TemporalType): string | undefined {
  const ofClock = (micros: string) => nanosOfWallClock({ micros, nanos: '0' }, to);
  if (isTimestamp(from)) {
    const nanos =
      from.kind === to.kind ? nanosOfTimestamp(value, from) : nanosOfWallClock(wallClockOf(value, from), to);
    return from.precision > to.precision ? truncate(nanos, to.precision) : nanos;
  }
  if (from.kind === 'DATE') return ofClock(`CAST(${value} AS TIMESTAMP)`);
  if (from.kind === 'TIME') return ofClock(`make_timestamp(epoch_us(${value}))`);
  if (isText(from)) return nanosOfText(value, to);
  if (from.kind !== 'INT' && from.kind !== 'BIGINT') return undefined;
  // For a zoned type, Java stores the local clock reading of these seconds as if it were UTC.
  const seconds = timestampOfNanos(`CAST(${value} AS HUGEINT) * 1000000000`, { ...to, precision: 6 });
  return nanosOfTimestamp(`CAST(${seconds} AS TIMESTAMP)`, { ...to, precision: 6 });
}

/** SQL that casts to a date, time or timestamp as Java Paimon does. Undefined where it has no such cast. */
export function castToTemporal(value: string, from: ScalarType, to: ScalarType): string | undefined {
  if (!isTimestamp(to)) return to.kind === 'DATE' ? castToDate(value, from) : castToTime(value, from);
  const isWidened = isTimestamp(from) && from.kind === to.kind && from.precision <= to.precision;
  if (isWidened && from.precision > 6 === to.precision > 6) return value;
  const nanos = nanosOf(value, from, to);
  return nanos && timestampOfNanos(nanos, to);
}
