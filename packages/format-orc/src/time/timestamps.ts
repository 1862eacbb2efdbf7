// A timestamp is stored as seconds since 2015 began in some zone, and nanoseconds without their trailing zeros.
// Readers take a second off any instant before 1970 that has a millisecond or more of fraction, so writers add one.
import {
  type Column,
  fromHalves,
  int32View,
  LochanError,
  Malformed,
  type OptionMap,
  TWO_32,
} from '@lochan/core/internal';
import { DAY, HOUR, type ZoneOffset } from './time-zone.js';

export type TimestampColumn = Extract<Column, { kind: 'timestamp' }>;

/** The user metadata that names the zone by which a file's legacy instants were shifted. */
export const LEGACY_ZONE_KEY = 'lochan.timestamp-ltz.zone';
const LEGACY_OPTION = 'orc.timestamp-ltz.legacy.type';

/** Whether TIMESTAMP_LTZ values are shifted by the process's time zone on their way to and from a file, as Java's are. */
export function hasLegacyInstants(options: OptionMap): boolean {
  return options[LEGACY_OPTION]?.toLowerCase() !== 'false';
}

const YEAR_2015 = Date.UTC(2015, 0, 1);
const NANOS_PER_MILLI = 1_000_000;
const ZEROS = [1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

/** The instant at which the clocks of a zone show a time; undefined if they skip it. */
function instantOf(wall: number, zone: ZoneOffset): number | undefined {
  const late = wall - zone(wall + DAY);
  if (late + zone(late) === wall) return late;
  const early = wall - zone(wall - DAY);
  return early + zone(early) === wall ? early : undefined;
}

/** Gives the time on the clocks of `shownZone`, from pairs that count from 2015 in `storedZone`. */
export function decodeTimestamps(
  seconds: Int32Array,
  fractions: Int32Array,
  storedZone: ZoneOffset,
  shownZone: ZoneOffset,
): TimestampColumn {
  const length = seconds.length / 2;
  const base = instantOf(YEAR_2015, storedZone) ?? YEAR_2015;
  const millis = new BigInt64Array(length);
  const halves = int32View(millis);
  const nanos = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    const low = fractions[2 * i] as number;
    const fraction = ((low >>> 3) | ((fractions[2 * i + 1] as number) << 29)) * (ZEROS[low & 7] as number);
    const wholeMillis = Math.floor(fraction / NANOS_PER_MILLI);
    let time = base + fromHalves(seconds[2 * i] as number, seconds[2 * i + 1] as number) * 1000 + wholeMillis;
    if (Math.abs(fraction) >= 1e9 || !Number.isSafeInteger(time)) throw new Malformed('a timestamp is out of range');
    if (time < 0 && wholeMillis > 0) time -= 1000;
    time += shownZone(time);
    halves[2 * i] = time;
    halves[2 * i + 1] = Math.floor(time / TWO_32);
    nanos[i] = fraction - wholeMillis * NANOS_PER_MILLI;
  }
  return { kind: 'timestamp', length, millis, nanos };
}

function millisAt(halves: Int32Array, row: number): number {
  return fromHalves(halves[2 * row] as number, halves[2 * row + 1] as number);
}

/** Adding a second to these instants would make them positive, and no reader would take it off again. */
const isInLastSecondOf1969 = (instant: number) => instant < 0 && instant > -1000;

/** Picks a stripe's time zone, in hours from UTC, so that no sub-millisecond value is in 1969's last second. */
export function safeOffsetHours(columns: readonly TimestampColumn[]): number {
  const unsafe = new Set<number>();
  for (const { length, millis, nanos } of columns) {
    const halves = int32View(millis);
    for (let row = 0; row < length; row++) {
      if (nanos[row] === 0) continue;
      const wall = millisAt(halves, row);
      const hours = Math.round(wall / HOUR);
      if (isInLastSecondOf1969(wall - hours * HOUR) && Math.abs(hours) <= 12) unsafe.add(hours);
    }
  }
  for (let hours = 0; hours <= 12; hours++) {
    if (!unsafe.has(hours)) return hours;
    if (!unsafe.has(-hours)) return -hours;
  }
  return 0;
}

function unwritable(name: string, millis: number, reason: string): LochanError {
  const value = Math.abs(millis) < 8e15 ? new Date(millis).toISOString() : `${millis} ms`;
  return new LochanError('value_out_of_range', `Column "${name}" cannot hold ${value} in an ORC file: ${reason}.`);
}

/** The reverse of `decodeTimestamps`: the pairs of the seconds and of the fractions. */
export function encodeTimestamps(
  name: string,
  column: TimestampColumn,
  storedZone: ZoneOffset,
  shownZone: ZoneOffset,
): [seconds: Int32Array, fractions: Int32Array] {
  const base = instantOf(YEAR_2015, storedZone) ?? YEAR_2015;
  const halves = int32View(column.millis);
  const seconds = new Int32Array(2 * column.length);
  const fractions = new Int32Array(2 * column.length);
  for (let row = 0; row < column.length; row++) {
    const shown = millisAt(halves, row);
    if (Math.abs(shown) > 9e15) throw unwritable(name, shown, 'it is too far from 1970. Use Parquet for this table');
    const instant = instantOf(shown, shownZone);
    if (instant === undefined) {
      throw unwritable(
        name,
        shown,
        `with '${LEGACY_OPTION}' it is stored as a local time, and this time zone skips that hour. Run with TZ=UTC, or make the table with that option set to false`,
      );
    }
    let second = Math.floor(instant / 1000);
    let fraction = (instant - second * 1000) * NANOS_PER_MILLI + (column.nanos[row] as number);
    if (second < 0 && fraction >= NANOS_PER_MILLI) second++;
    if (isInLastSecondOf1969(instant)) {
      // A negative fraction reaches that second, but Java Paimon reads one only in whole milliseconds.
      if (column.nanos[row] !== 0)
        throw unwritable(
          name,
          shown,
          'ORC has only milliseconds in the last second of 1969. Use Parquet for this table',
        );
      fraction -= 1e9;
    }
    second -= base / 1000;
    seconds[2 * row] = second;
    seconds[2 * row + 1] = Math.floor(second / TWO_32);
    let zeros = 0;
    if (fraction !== 0 && fraction % 100 === 0)
      for (fraction /= 100, zeros = 1; zeros < 7 && fraction % 10 === 0; zeros++) fraction /= 10;
    fractions[2 * row] = (fraction << 3) | zeros;
    fractions[2 * row + 1] = fraction >> 29;
  }
  return [seconds, fractions];
}
