// `to_char` of timestamps and intervals.
import {
  abbreviationOf,
  civilDate,
  dayNumber,
  isoYearStart,
  JULIAN_DAY_OF_1970,
  MICROS_PER_DAY,
  MONTHS,
  offsetAt,
  offsetText,
  padded,
  requireZone,
  WEEKDAYS,
} from './calendar.js';
import { ordinalSuffix, type PicturePart, ROMAN_MONTHS, readPicture } from './date-picture.js';
import { invalidArgument, unsupported } from './errors.js';
import type { Interval } from './interval.js';

interface Fields {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly micros: number;
  /** Days since 1970. Undefined for an interval. */
  readonly days: number | undefined;
  readonly offset: number;
  zone(): string;
}

function dayOf({ days }: Fields): number {
  if (days === undefined) throw invalidArgument('invalid format specification for an interval value');
  return days;
}

const weekday = (fields: Fields) => civilDate(dayOf(fields)).weekday;
const isoYear = (fields: Fields) => civilDate(dayOf(fields) + 3 - ((weekday(fields) + 6) % 7)).year;
const isoDay = (fields: Fields) => dayOf(fields) - isoYearStart(isoYear(fields));
const inEra = (year: number, { days }: Fields) => (year > 0 || days === undefined ? year : 1 - year);
const hour = ({ micros }: Fields) => Math.trunc(micros / 3.6e9);
const dayOfYear = ({ year, month, day, days }: Fields) =>
  days === undefined ? year * 360 + month * 30 + day : days - dayNumber(year, 1, 0);

type NumberField = readonly [width: number, value: (fields: Fields) => number];

const lastDigits = (width: number, year: (fields: Fields) => number): NumberField => [
  width,
  (fields) => inEra(year(fields), fields) % (width < 4 ? 10 ** width : Number.POSITIVE_INFINITY),
];
const fraction = (width: number): NumberField => [
  width,
  ({ micros }) => Math.trunc((micros % 1e6) / 10 ** (6 - width)),
];
const HOUR_OF_12: NumberField = [2, (fields) => hour(fields) % 12 || 12];
const SECOND_OF_DAY: NumberField = [1, ({ micros }) => Math.trunc(micros / 1e6)];

const NUMBERS: Readonly<Record<string, NumberField>> = {
  ...Object.fromEntries([1, 2, 3, 4].map((width) => ['Y'.repeat(width), lastDigits(width, ({ year }) => year)])),
  ...Object.fromEntries([1, 2, 3, 4].map((width) => ['I'.padEnd(width, 'Y'), lastDigits(width, isoYear)])),
  ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((width) => [`FF${width}`, fraction(width)])),
  CC: [
    2,
    ({ year, days }) => (days === undefined ? Math.trunc(year / 100) : Math.ceil(year / 100) - Number(year <= 0)),
  ],
  Q: [1, ({ month }) => Math.ceil(month / 3)],
  MM: [2, ({ month }) => month],
  WW: [2, (fields) => Math.ceil(dayOfYear(fields) / 7)],
  IW: [2, (fields) => Math.floor(isoDay(fields) / 7) + 1],
  W: [1, ({ day }) => Math.ceil(day / 7)],
  DDD: [3, dayOfYear],
  IDDD: [3, (fields) => isoDay(fields) + 1],
  DD: [2, ({ day }) => day],
  D: [1, (fields) => weekday(fields) + 1],
  ID: [1, (fields) => weekday(fields) || 7],
  J: [1, (fields) => dayOf(fields) + JULIAN_DAY_OF_1970],
  HH24: [2, hour],
  HH12: HOUR_OF_12,
  HH: HOUR_OF_12,
  MI: [2, ({ micros }) => Math.trunc(micros / 6e7) % 60],
  SS: [2, ({ micros }) => Math.trunc(micros / 1e6) % 60],
  SSSS: SECOND_OF_DAY,
  SSSSS: SECOND_OF_DAY,
  MS: fraction(3),
  US: fraction(6),
  TZM: [2, ({ offset }) => Math.trunc(Math.abs(offset) / 60) % 60],
};

function word(field: string, fields: Fields): [text: string, width?: number] {
  const { year, month, offset } = fields;
  const dotted = (text: string): [string] => [field.includes('.') ? `${text[0]}.${text[1]}.` : text];
  if (/^[AP]\.?M/.test(field)) return dotted(hour(fields) % 24 >= 12 ? 'PM' : 'AM');
  if (/^(A\.?D|B\.?C)/.test(field)) return dotted(year > 0 ? 'AD' : 'BC');
  if (field === 'RM') return [ROMAN_MONTHS.at(month - 1) ?? '', 4];
  if (field === 'TZ') return [fields.zone()];
  if (field === 'TZH') return [offsetText(offset).slice(0, 3)];
  if (field === 'OF') return [offsetText(offset).slice(0, 6)];
  if (field === 'Y,YYY') return [padded(inEra(year, fields), 4).replace(/\d{3}$/, ',$&')];
  if (field === 'FX') return [''];
  const name = (field.startsWith('D') ? WEEKDAYS[weekday(fields)] : MONTHS[civilDate(dayOf(fields)).month - 1]) ?? '';
  return field === 'DAY' || field === 'MONTH' ? [name, 9] : [name.slice(0, 3)];
}

function formatPart(part: PicturePart, fields: Fields): string {
  if (part.field === undefined) return part.text;
  const { field, written, fill, ordinal } = part;
  const number = NUMBERS[field];
  if (number) {
    const value = number[1](fields);
    // Postgres counts the sign of a day into its width, and fills a fraction in any mode.
    const width = fill && !/^(FF.|MS|US)$/.test(field) ? 1 : number[0] - Number(value < 0 && field.startsWith('DD'));
    const digits = (value < 0 ? '-' : '') + padded(Math.abs(value), width);
    return ordinal ? digits + ordinalSuffix(digits, ordinal) : digits;
  }
  const [text, width = 0] = word(field, fields);
  const cased = written === field ? text.toUpperCase() : written === written.toLowerCase() ? text.toLowerCase() : text;
  return fill ? cased : cased.padEnd(width);
}

function format(picture: string, fields: Fields): string | null {
  if (picture === '') return null;
  return readPicture(picture)
    .map((part) => formatPart(part, fields))
    .join('');
}

/** `epoch` is in microseconds. Without a zone it is a local time. */
export function formatTimestamp(epoch: bigint, picture: string, zoneName?: string): string | null {
  const [utcDays, utcMicros] = [Number(epoch / BigInt(MICROS_PER_DAY)), Number(epoch % BigInt(MICROS_PER_DAY))];
  const offset = zoneName === undefined ? 0 : offsetAt(requireZone(zoneName), utcDays, utcMicros);
  const carried = Math.floor((utcMicros + offset * 1e6) / MICROS_PER_DAY);
  const days = utcDays + carried;
  const zone = () => {
    const name = zoneName === undefined ? '' : abbreviationOf(requireZone(zoneName), offset, Number(epoch / 1000n));
    if (name === undefined) throw unsupported(`TZ is not supported in the zone ${zoneName}. Use OF.`);
    return name;
  };
  const micros = utcMicros + offset * 1e6 - carried * MICROS_PER_DAY;
  return format(picture, { ...civilDate(days), days, micros, offset, zone });
}

/** Postgres's `to_char` of an interval. */
export function formatInterval({ months, days, micros }: Interval, picture: string): string | null {
  const date = { year: Math.trunc(months / 12), month: months % 12, day: days, days: undefined };
  return format(picture, { ...date, micros: Number(micros), offset: 0, zone: () => '' });
}
