// The Gregorian calendar and time zones. Years are astronomical: the year 0 is 1 BC.
import { zoneOffsets } from '../types/time-zone.js';
import { invalidArgument } from './errors.js';
import { remembered } from './routine.js';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
export const JULIAN_DAY_OF_1970 = 2_440_588;
export const MICROS_PER_DAY = 86_400_000_000;
const DAYS_PER_400_YEARS = 146_097;

/** The number with leading zeros up to `width` digits. */
export const padded = (value: number | bigint, width = 2): string => String(value).padStart(width, '0');

/** Days since 1970. The calendar repeats after 400 years, which brings every year into the range of `Date`. */
export function dayNumber(year: number, month: number, day: number): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - cycles * 400, month - 1, day) / 86_400_000 + cycles * DAYS_PER_400_YEARS;
}

/** The Gregorian date of a count of days since 1970-01-01. Months start at 1; weekday 0 is Sunday. */
export function civilDate(days: number): { year: number; month: number; day: number; weekday: number } {
  const cycles = Math.floor(days / DAYS_PER_400_YEARS);
  const date = new Date((days - cycles * DAYS_PER_400_YEARS) * 86_400_000);
  const year = date.getUTCFullYear() + cycles * 400;
  return { year, month: date.getUTCMonth() + 1, day: date.getUTCDate(), weekday: date.getUTCDay() };
}

/** As `dayNumber`, for a date that must exist. */
export function checkedDay(year: number, month: number, day: number, written: string): number {
  const days = dayNumber(year, month, day);
  if (month >= 1 && month <= 12 && civilDate(days).day === day) return days;
  throw invalidArgument(`date/time field value out of range: "${written}"`);
}

/** The Monday of a year's first ISO week. */
export function isoYearStart(year: number): number {
  const fourth = dayNumber(year, 1, 4);
  return fourth - ((civilDate(fourth).weekday + 6) % 7);
}

/** A time of day, or the hours of an interval, without zeros at the end of the fraction. */
export function clockText(micros: number | bigint): string {
  const seconds = BigInt(micros) / 1_000_000n;
  const fraction = `.${padded(BigInt(micros) % 1_000_000n, 6)}`.replace(/\.?0*$/, '');
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}${fraction}`;
}

/** A UTC offset as Postgres prints it, such as `+02` or `-03:30`. */
export function offsetText(seconds: number): string {
  return (seconds < 0 ? '-' : '+') + clockText(Math.abs(seconds) * 1e6).replace(/(:00)+$/, '');
}

/** DuckDB's text for a date. */
export function dateText(days: number): string {
  const { year, month, day } = civilDate(days);
  return `${padded(year > 0 ? year : 1 - year, 4)}-${padded(month)}-${padded(day)}${year > 0 ? '' : ' (BC)'}`;
}

/** DuckDB's text for a timestamp. `micros` may reach into other days. */
export function timestampText(days: number, micros: number): string {
  const carried = Math.floor(micros / MICROS_PER_DAY);
  return `${dateText(days + carried)} ${clockText(micros - carried * MICROS_PER_DAY)}`;
}

/** Postgres's usual abbreviations, by hours east. Each means one offset all year. */
const ABBREVIATIONS = new Map(
  Object.entries({
    '-10': 'hst',
    '-9': 'akst',
    '-8': 'pst akdt',
    '-7': 'mst pdt',
    '-6': 'cst mdt',
    '-5': 'est cdt cot pet',
    '-4': 'ast edt',
    '-3.5': 'nst',
    '-3': 'adt brt',
    '-2.5': 'ndt',
    '-2': 'brst',
    0: 'utc gmt ut uct z zulu wet',
    1: 'cet met mez bst wat',
    2: 'eet cest mest mesz metdst ist sast',
    3: 'eest eat idt',
    4: 'msd',
    5: 'pkt',
    5.75: 'npt',
    6.5: 'mmt',
    7: 'ict',
    8: 'hkt awst pht myt',
    9: 'jst kst',
    9.5: 'acst',
    10: 'aest',
    10.5: 'acdt',
    11: 'aedt',
    12: 'nzst',
    13: 'nzdt',
  }).flatMap(([hours, names]) => names.split(' ').map((name) => [name, Number(hours) * 3600] as const)),
);
/** Abbreviations whose offset has changed over the years. */
const FOLLOWS_ZONE = new Map(Object.entries({ msk: 'Europe/Moscow', sgt: 'Asia/Singapore', vet: 'America/Caracas' }));

/** Seconds east of UTC, or the IANA name of a zone. */
export type Zone = number | string;

/** The signed number of seconds in the parts of a text such as `-03:30:00`. */
export function clockSeconds(sign: string, hours: string, minutes = '0', seconds = '0'): number {
  return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The zone that Postgres takes a name for. `UTC+2` and `+02` are POSIX's, and count west. */
export const findZone = remembered((written): Zone | null => {
  const name = written.trim().toLowerCase();
  const [, sign = '', hours, minutes, seconds] =
    /^(?:[a-z]{3,}|<[^>]*>)?([+-]?)(\d{1,2})(?::(\d\d)(?::(\d\d))?)?$/.exec(name) ?? [];
  if (hours !== undefined) return 0 - clockSeconds(sign, hours, minutes, seconds);
  // Other short names are ICU's own, which mean something else or nothing in Postgres.
  const isName = /^[a-z].{4}|^(gb|nz|prc|roc|rok|cuba|eire|iran)$/.test(name) && zoneOffsets(name) !== undefined;
  const canonical = () => new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  return ABBREVIATIONS.get(name) ?? FOLLOWS_ZONE.get(name) ?? (isName ? canonical() : null);
});

export function requireZone(name: string): Zone {
  const zone = findZone(name);
  if (zone === null) throw invalidArgument(`time zone "${name}" not recognized`);
  return zone;
}

const offsetsOf = remembered((name) => zoneOffsets(name) ?? (() => 0));

/** Seconds east of UTC at an instant. */
export function offsetAt(zone: Zone, days: number, micros: number): number {
  if (typeof zone === 'number') return zone;
  const carried = Math.floor(micros / MICROS_PER_DAY);
  return offsetsOf(zone)(days + carried, Math.floor((micros - carried * MICROS_PER_DAY) / 1e6));
}

/** The offset of a local time. One that occurs twice takes the later offset, and one that is skipped the earlier. */
export function offsetOfLocal(zone: Zone, days: number, micros: number): number {
  const [before, after] = [offsetAt(zone, days - 1, micros), offsetAt(zone, days + 1, micros)];
  return offsetAt(zone, days, micros - after * 1e6) === after ? after : before;
}

/** DuckDB's text for the instant at which a zone's clocks show this time. */
export function instantText(zone: Zone, days: number, micros: number): string {
  return `${timestampText(days, micros - offsetOfLocal(zone, days, micros) * 1e6)}+00`;
}

/** The abbreviation that a zone has at an offset, where it is one of the usual ones. */
export function abbreviationOf(zone: Zone, offset: number, millis: number): string | undefined {
  if (typeof zone === 'number') return offset === 0 ? 'UTC' : undefined;
  const names = ['en-US', 'en-GB', 'en-AU', 'en-IN'].map((locale) =>
    new Intl.DateTimeFormat(locale, { timeZone: zone, timeZoneName: 'short' }).format(millis).split(' ').at(-1),
  );
  return names.find((name) => /^[A-Z]+$/.test(name ?? ''));
}
