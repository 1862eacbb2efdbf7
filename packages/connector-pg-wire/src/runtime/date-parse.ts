// `to_date` and `to_timestamp`.
import { checkedDay, dayNumber, isoYearStart, JULIAN_DAY_OF_1970, MONTHS, WEEKDAYS } from './calendar.js';
import { type PicturePart, ROMAN_MONTHS, readPicture } from './date-picture.js';
import { invalidArgument, unsupported } from './errors.js';

/** Each numeric field: what it gives, and how many digits it takes when another number follows at once. */
const NUMBERS: Readonly<Record<string, readonly [target: string, width: number]>> = {
  YYYY: ['year', 4],
  YYY: ['year', 3],
  YY: ['year', 2],
  Y: ['year', 1],
  'Y,YYY': ['year', 5],
  IYYY: ['year', 4],
  IYY: ['year', 3],
  IY: ['year', 2],
  I: ['year', 1],
  CC: ['century', 2],
  Q: ['quarter', 1],
  MM: ['month', 2],
  WW: ['week', 2],
  IW: ['isoWeek', 2],
  W: ['weekOfMonth', 1],
  DDD: ['dayOfYear', 3],
  IDDD: ['isoDay', 3],
  DD: ['day', 2],
  D: ['weekday', 1],
  ID: ['isoWeekday', 1],
  J: ['julian', 1],
  HH24: ['hour', 2],
  HH12: ['hour12', 2],
  HH: ['hour12', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  SSSS: ['secondOfDay', 4],
  SSSSS: ['secondOfDay', 5],
  MS: ['fraction', 3],
  US: ['fraction', 6],
  TZH: ['zoneHour', 2],
  TZM: ['zoneMinute', 2],
  ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((width) => [`FF${width}`, ['fraction', width]])),
};

const short = (names: string[]) => names.map((name) => name.slice(0, 3));

/** Each field of words: what it gives, and the words for 1, 2 and so on. */
function wordsOf(field: string): [target: string, words: string[]] {
  const dotted = (words: string[]) => words.map((word) => (field.includes('.') ? word.replace(/./g, '$&.') : word));
  if (/^[AP]\.?M/.test(field)) return ['half', dotted(['AM', 'PM'])];
  if (/^(A\.?D|B\.?C)/.test(field)) return ['era', dotted(['AD', 'BC'])];
  if (field.startsWith('MON')) return ['month', field === 'MON' ? short(MONTHS) : MONTHS];
  if (field.startsWith('D')) return ['weekday', field === 'DY' ? short(WEEKDAYS) : WEEKDAYS];
  if (field === 'RM') return ['month', ROMAN_MONTHS];
  throw unsupported(`formatting field "${field}" is only supported in to_char`);
}

type Found = Partial<Record<string, number>>;

const isSeparator = (character = '') => /^[^\p{L}\p{N}]$/u.test(character);

class Scanner {
  readonly found: Found = {};
  private at = 0;
  /** Spaces that were skipped and that no separator of the picture has claimed. */
  private spare = 0;
  private isFixed = false;

  constructor(private readonly text: string) {}

  scan(parts: readonly PicturePart[]): Found {
    for (const [index, part] of parts.entries()) {
      if (part.field === 'FX') this.isFixed = true;
      if (part.field !== undefined || index === 0) this.skipSpaces();
      if (this.at >= this.text.length) break;
      if (part.field === undefined) for (const character of part.text) this.literal(character, part.isQuoted);
      else if (part.field !== 'FX') {
        const next = parts[index + 1];
        const isCrowded = next?.field === undefined ? /^\d/.test(next?.text ?? '') : next.field in NUMBERS;
        if (part.field in NUMBERS) this.number(part.field, isCrowded && !part.fill && !part.ordinal);
        else this.word(part.field);
        if (part.ordinal) this.at += 2;
        this.spare = 0;
        this.skipSpaces();
      }
    }
    return this.found;
  }

  private skipSpaces(): void {
    for (; !this.isFixed && /\s/.test(this.text.charAt(this.at)); this.at++) this.spare++;
  }

  private literal(character: string, isQuoted: boolean): void {
    if (this.isFixed) this.at++;
    else if (isQuoted || !isSeparator(character)) {
      if (this.spare > 0) this.spare--;
      else this.at++;
    } else if (isSeparator(this.text[this.at])) this.at++;
    else this.spare--;
  }

  private number(field: string, isExact: boolean): void {
    const [target = '', width = 0] = NUMBERS[field] ?? [];
    const rest = this.text.slice(this.at, isExact ? this.at + width + Number(field === 'TZH') : undefined);
    const written = (field === 'Y,YYY' ? /^\d+,\d{3}/ : /^\s*[+-]?\d+/).exec(rest)?.[0];
    if (!written) throw invalidArgument(`invalid value "${rest.slice(0, width)}" for "${field}"`);
    let value = Number(written.replace(',', ''));
    if (target === 'fraction') value = Math.round(value * 10 ** ((field[0] === 'F' ? width : 6) - written.length));
    if (field[0] === 'F') value *= 10 ** (6 - width);
    if (target === 'year' && width < 4 && written.length < 4) {
      this.found.shortYear = value;
      value += value < 70 ? 2000 : value < 100 ? 1900 : value < 520 ? 2000 : 1000;
    }
    // A separator of the picture may have taken the sign.
    const isWest = written.includes('-') || (this.text[this.at - 1] === '-' && this.spare > 0 && !/^\+/.test(written));
    if (field === 'TZH') this.found.zoneSign = isWest ? -1 : 1;
    this.found[target] = value;
    this.at += written.length;
  }

  private word(field: string): void {
    const [target, words] = wordsOf(field);
    const rest = this.text.slice(this.at, this.at + 9).toUpperCase();
    const [word] = words.filter((one) => rest.startsWith(one.toUpperCase())).sort((a, b) => b.length - a.length);
    if (word === undefined) throw invalidArgument(`invalid value "${rest}" for "${field}"`);
    this.found[target] = words.indexOf(word) + 1;
    this.at += word.length;
  }
}

function yearOf({ year, century, shortYear, era }: Found): number {
  const inCentury = century !== undefined && (year === undefined || shortYear !== undefined);
  const written = inCentury
    ? (century - 1) * 100 + (shortYear === undefined ? 1 : shortYear % 100 || 100)
    : (year ?? 0);
  const signed = era === 2 ? -written : written;
  return signed < 0 ? signed + 1 : signed;
}

function daysOf(found: Found, text: string): number {
  const { julian, isoWeek, isoDay, isoWeekday, weekday, week, weekOfMonth, month } = found;
  const year = yearOf(found);
  if (julian !== undefined) return julian - JULIAN_DAY_OF_1970;
  if (isoWeek) return isoYearStart(year) + (isoWeek - 1) * 7 + (isoWeekday ? isoWeekday - 1 : ((weekday ?? 2) + 5) % 7);
  if (isoDay) return isoYearStart(year) + isoDay - 1;
  const dayOfYear = week ? week * 7 - 6 : found.dayOfYear;
  if (!dayOfYear || (month && found.day))
    return checkedDay(year, month || 1, weekOfMonth ? weekOfMonth * 7 - 6 : found.day || 1, text);
  if (dayNumber(year, 1, dayOfYear) >= dayNumber(year + 1, 1, 1)) checkedDay(year, 13, 1, text);
  return dayNumber(year, 1, dayOfYear);
}

/** The local time that the text spells by the picture, and the offset if it gives one. */
export function parseByPicture(
  text: string,
  picture: string,
): { days: number; micros: number; offset: number | undefined } {
  const found = new Scanner(text).scan(readPicture(picture));
  const {
    hour12,
    half,
    minute = 0,
    second = 0,
    secondOfDay = 0,
    fraction = 0,
    zoneSign = found.zoneMinute && 1,
    zoneHour = 0,
    zoneMinute = 0,
  } = found;
  const written = hour12 ?? found.hour ?? 0;
  const isOf12 = hour12 !== undefined || half !== undefined;
  const hour = isOf12 ? (written % 12) + (half === 2 ? 12 : 0) : written;
  if (
    (isOf12 && (written < 1 || written > 12)) ||
    hour > 23 ||
    minute > 59 ||
    second > 59 ||
    secondOfDay >= 86_400 ||
    fraction > 1e6
  )
    throw invalidArgument(`date/time field value out of range: "${text}"`);
  return {
    days: daysOf(found, text),
    micros: (hour * 3600 + minute * 60 + second + secondOfDay) * 1e6 + fraction,
    offset: zoneSign && zoneSign * (Math.abs(zoneHour) * 3600 + zoneMinute * 60),
  };
}
