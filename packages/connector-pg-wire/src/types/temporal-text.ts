import type { ByteWriter } from '../protocol/byte-writer.js';
import { DIGIT_PAIRS, trimFraction, writeDigits } from './number-text.js';
import type { ZoneOffset } from './time-zone.js';

/** Postgres counts from 2000, and DuckDB from 1970. */
export const POSTGRES_EPOCH_DAYS = 10_957;
export const POSTGRES_EPOCH_MICROS = BigInt(POSTGRES_EPOCH_DAYS) * 86_400_000_000n;

const SECONDS_PER_DAY = 86_400;
const DAYS_PER_ERA = 146_097;
const DAYS_FROM_MARCH_0000 = 719_468;
const DASH = 45;
const COLON = 58;

/** Writes two numbers of two digits, each after the separator. */
function writePairs(out: ByteWriter, separator: number, first: number, second: number): void {
  out.reserve(6);
  const { view, length } = out;
  view.setUint8(length, separator);
  view.setUint16(length + 1, DIGIT_PAIRS[first] as number);
  view.setUint8(length + 3, separator);
  view.setUint16(length + 4, DIGIT_PAIRS[second] as number);
  out.length = length + 6;
}

/** Writes year, month and day, and returns whether the year is before Christ. */
function writeCivilDate(out: ByteWriter, day: number): boolean {
  // Counting in 400-year eras from 1 March puts each leap day at the end of a year.
  const shifted = day + DAYS_FROM_MARCH_0000;
  const era = Math.floor(shifted / DAYS_PER_ERA) | 0;
  const dayOfEra = (shifted - era * DAYS_PER_ERA) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const fromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const year = era * 400 + yearOfEra + (fromMarch >= 10 ? 1 : 0);
  writeDigits(out, year > 0 ? year : 1 - year, 4);
  writePairs(
    out,
    DASH,
    fromMarch >= 10 ? fromMarch - 9 : fromMarch + 3,
    dayOfYear - (((153 * fromMarch + 2) / 5) | 0) + 1,
  );
  return year <= 0;
}

export function writeDate(out: ByteWriter, day: number): void {
  if (writeCivilDate(out, day)) out.ascii(' BC');
}

function writeMinutesAndSeconds(out: ByteWriter, second: number, nanos: number): void {
  writePairs(out, COLON, ((second / 60) | 0) % 60, (second | 0) % 60);
  if (nanos === 0) return;
  writeDigits(out.ascii('.'), nanos, 9);
  trimFraction(out);
}

function writeClock(out: ByteWriter, second: number, nanos: number): void {
  writeDigits(out, (second / 3600) | 0, 2);
  writeMinutesAndSeconds(out, second, nanos);
}

export function writeTime(out: ByteWriter, micros: number): void {
  writeClock(out, Math.floor(micros / 1e6), (micros % 1e6) * 1000);
}

/** Writes a UTC offset as `+HH`, adding minutes and seconds only where they are needed. */
export function writeOffset(out: ByteWriter, seconds: number): void {
  const size = Math.abs(seconds);
  writeDigits(out.ascii(seconds < 0 ? '-' : '+'), (size / 3600) | 0, 2);
  if (size % 3600 !== 0) writeDigits(out.byte(COLON), ((size / 60) | 0) % 60, 2);
  if (size % 60 !== 0) writeDigits(out.byte(COLON), size % 60, 2);
}

/** Writes `ticks` since 1970, of which `perSecond` make a second. */
export function writeTimestamp(out: ByteWriter, ticks: bigint, perSecond: number, zone?: ZoneOffset): void {
  const unit = BigInt(perSecond);
  const fraction = ((ticks % unit) + unit) % unit;
  writeInstant(out, Number((ticks - fraction) / unit), Number(fraction) * (1e9 / perSecond), zone);
}

/** Writes a time since 1970; with a zone, as local time and its offset. */
export function writeInstant(out: ByteWriter, seconds: number, nanos: number, zone: ZoneOffset | undefined): void {
  const utcDay = Math.floor(seconds / SECONDS_PER_DAY) | 0;
  const offset = zone ? zone(utcDay, (seconds - utcDay * SECONDS_PER_DAY) | 0) : 0;
  const day = Math.floor((seconds + offset) / SECONDS_PER_DAY) | 0;
  const beforeChrist = writeCivilDate(out, day);
  writeClock(out.byte(32), (seconds + offset - day * SECONDS_PER_DAY) | 0, nanos);
  if (zone) writeOffset(out, offset);
  if (beforeChrist) out.ascii(' BC');
}

/** In the `postgres` interval style, where a part that follows a negative one always shows its sign. */
export function writeInterval(out: ByteWriter, months: number, days: number, micros: bigint): void {
  const start = out.length;
  let afterNegative = false;
  const begin = (negative: boolean): void => {
    if (out.length > start) out.ascii(' ');
    out.ascii(negative ? '-' : afterNegative ? '+' : '');
    afterNegative = negative;
  };
  const parts = { year: Math.trunc(months / 12), mon: months % 12, day: days };
  for (const [unit, count] of Object.entries(parts)) {
    if (count === 0) continue;
    begin(count < 0);
    out.ascii(`${Math.abs(count)} ${unit}${count === 1 ? '' : 's'}`);
  }
  if (micros === 0n && out.length > start) return;
  begin(micros < 0n);
  const size = micros < 0n ? -micros : micros;
  out.ascii((size / 3_600_000_000n).toString().padStart(2, '0'));
  writeMinutesAndSeconds(out, Number((size / 1_000_000n) % 3600n), Number(size % 1_000_000n) * 1000);
}
