// Reads dates and times in the many spellings that Postgres takes, with the month before the day where that is open.
import {
  checkedDay,
  clockSeconds,
  clockText,
  dateText,
  dayNumber,
  findZone,
  instantText,
  JULIAN_DAY_OF_1970,
  MICROS_PER_DAY,
  MONTHS,
  offsetAt,
  offsetOfLocal,
  offsetText,
  requireZone,
  timestampText,
  type Zone,
} from './calendar.js';
import { invalidInput } from './errors.js';

export type TemporalName = 'date' | 'time' | 'timetz' | 'timestamp' | 'timestamptz';

interface Moment {
  days: number | undefined;
  micros: number | undefined;
  zone: Zone | undefined;
}

const OFFSET = String.raw`(?:\s*([+-])\s*(\d{1,2})(?::?(\d\d)(?::(\d\d))?)?(?![\d/.-]))?`;
const CLOCK = new RegExp(String.raw`(?:(?<![a-z])t|(?<!\d))(\d+):(\d+)(?::(\d+))?(\.\d*)?(?:\s*([ap]m)\b)?${OFFSET}`);
const compactClock = (before: string) => new RegExp(String.raw`${before}(\d\d)(\d\d)(\d\d)?(\.\d+)?(?!\d)()${OFFSET}`);
const COMPACT_AFTER_DATE = compactClock(
  String.raw`(?:(?<![a-z])t\s*|(?<=^\s*(?:\d{6,8}|\d+[-/.]\w+[-/.]\d+|j\d+)\s+))`,
);
const COMPACT_ALONE = compactClock(String.raw`^\s*t?(?=\d{4,6}(?:$|[\s.+]|-\d\d?$))`);
const LAST_OFFSET = /(?:\s([+-])|(\+)|(?<=^\s*(?:\d+-\d+-\d+|j[\d.]+))(-))(\d{1,2})(?::?(\d\d))?(?=\s|$)/;
const IGNORED = /^(at|on|ad|sun(day)?|mon(day)?|tue(s|sday)?|wed(s|nesday)?|thu(r|rs|rsday)?|fri(day)?|sat(urday)?)$/;
const RELATIVE_DAYS = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }));

function monthOf(word: string): number {
  const name = word === 'sept' ? 'sep' : word;
  return 1 + MONTHS.findIndex((month) => [month.toLowerCase(), month.slice(0, 3).toLowerCase()].includes(name));
}

function clockOf(match: RegExpExecArray): Pick<Moment, 'micros' | 'zone'> | undefined {
  const [, first = '', second = '', third, fraction, half, sign, ...offset] = match;
  const isMinutes = third === undefined && fraction !== undefined && match[0].includes(':');
  const [hour = 0, minute = 0, seconds = 0] = (isMinutes ? [0, first, second] : [first, second, third ?? 0]).map(
    Number,
  );
  const hours = half ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour;
  const micros = (hours * 3600 + minute * 60 + seconds) * 1e6 + Math.round(Number(`0${fraction ?? ''}`) * 1e6);
  if (minute > 59 || seconds > 60 || micros > MICROS_PER_DAY || (half && hour > 12)) return undefined;
  return { micros, zone: sign ? clockSeconds(sign, offset[0] ?? '0', offset[1], offset[2]) : undefined };
}

/** The year, month and day among the numbers of a date. */
function orderFields(numbers: readonly string[], month: number | undefined): (string | number | undefined)[] {
  const [first = '', second, third] = numbers;
  if (month) return numbers.length !== 2 ? [] : first.length > 2 ? [first, month, second] : [second, month, first];
  if (numbers.length === 1) return first.length < 6 ? [] : [first.slice(0, -4), first.slice(-4, -2), first.slice(-2)];
  return numbers.length !== 3 ? [] : first.length > 2 ? [...numbers] : [third, first, second];
}

function dayOf(numbers: readonly string[], month: number | undefined, isBc: boolean, text: string): number | undefined {
  const [first = '', second = ''] = numbers;
  if (!month && numbers.length === 2 && first.length > 2 && second.length === 3)
    return dayNumber(Number(first), 1, Number(second));
  const [written, ...rest] = orderFields(numbers, month);
  const isShort = String(written).length <= 2 && !isBc;
  const year = Number(written) + (isShort ? (Number(written) < 70 ? 2000 : 1900) : 0);
  return year > 0 ? checkedDay(isBc ? 1 - year : year, Number(rest[0]), Number(rest[1]), text) : undefined;
}

function readMoment(text: string, isTime: boolean, local: Zone): Moment | undefined {
  let rest = text.toLowerCase();
  const extract = (pattern: RegExp) => {
    const match = pattern.exec(rest);
    if (match) rest = `${rest.slice(0, match.index)} ${rest.slice(match.index + match[0].length)}`;
    return match;
  };
  const named = extract(/\b[a-z]+\/[a-z][\w/+-]*|\b(?:gmt|utc|[ecmp]st)[+-]?\d[\d:]*(?:[a-z]dt)?/)?.[0];
  const clock = extract(CLOCK) ?? extract(COMPACT_AFTER_DATE) ?? (isTime ? extract(COMPACT_ALONE) : null);
  const time = clock ? clockOf(clock) : { micros: undefined, zone: undefined };
  if (!time) return undefined;
  const moment: Moment = { days: undefined, micros: time.micros, zone: named ? requireZone(named) : time.zone };
  const offset = extract(LAST_OFFSET);
  if (offset) moment.zone = clockSeconds(offset[1] ?? offset[3] ?? '+', offset[4] ?? '0', offset[5]);
  const julian = extract(/\bj\s*(\d+)(\.\d+)?/);
  if (julian) moment.days = Number(julian[1]) - JULIAN_DAY_OF_1970;
  if (julian?.[2]) moment.micros = Math.round(Number(julian[2]) * MICROS_PER_DAY);
  const isBc = extract(/\bbc\b/) !== null;
  let month: number | undefined;
  for (const word of rest.match(/[a-z]+/g) ?? []) {
    const shift = RELATIVE_DAYS.get(word);
    if (shift !== undefined) {
      const now = Date.now() * 1000;
      moment.days = Math.floor((now + offsetAt(local, 0, now) * 1e6) / MICROS_PER_DAY) + shift;
    } else if (word === 'allballs') Object.assign(moment, { micros: 0, zone: 0 });
    else if (monthOf(word) && !month) month = monthOf(word);
    else if (!IGNORED.test(word)) {
      const zone = findZone(word);
      if (zone === null || moment.zone !== undefined) return undefined;
      moment.zone = zone;
    }
  }
  const numbers = rest.match(/\d+/g) ?? [];
  if (/[^\w\s,./-]/.test(rest)) return undefined;
  if (numbers.length === 0 && !month) return moment;
  const days = moment.days === undefined ? dayOf(numbers, month, isBc, text) : undefined;
  return days === undefined ? undefined : { ...moment, days };
}

/** DuckDB's text for the value that Postgres reads from this text, in a session with the zone `zoneName`. */
export function readTemporal(text: string, type: TemporalName, zoneName: string): string {
  const isTime = type === 'time' || type === 'timetz';
  const word = text.trim().toLowerCase();
  if (!isTime && /^[+-]?infinity$/.test(word)) return word.replace('+', '');
  const local = requireZone(zoneName);
  const moment = text.length > 200 ? undefined : readMoment(word === 'epoch' ? '1970-01-01 z' : text, isTime, local);
  if (!moment || (isTime ? moment.micros : moment.days) === undefined) throw invalidInput(type, text);
  const { days = Math.floor(Date.now() / 86_400_000), micros = 0, zone = local } = moment;
  if (type === 'date') return dateText(days);
  // DuckDB reads a time without an offset in the session's zone.
  if (type === 'timestamp' || (type === 'timestamptz' && moment.zone === undefined)) return timestampText(days, micros);
  if (type === 'timestamptz') return instantText(zone, days, micros);
  return clockText(micros) + (type === 'time' ? '' : offsetText(offsetOfLocal(zone, days, micros)));
}
