import { clockText, MICROS_PER_DAY } from './calendar.js';
import { roundedQuotient } from './decimal.js';
import { invalidInput, outOfRange } from './errors.js';

export interface Interval {
  months: number;
  days: number;
  micros: bigint;
}

/** Each unit's spellings, the field that it adds to, and how much. */
const UNITS = {
  microsecond: ['us usec usecs usecond useconds microseconds', 'micros', 1],
  millisecond: ['ms msec msecs msecond mseconds milliseconds', 'micros', 1e3],
  second: ['s sec secs seconds', 'micros', 1e6],
  minute: ['m min mins minutes', 'micros', 6e7],
  hour: ['h hr hrs hours', 'micros', 3.6e9],
  day: ['d days', 'days', 1],
  week: ['w weeks', 'days', 7],
  month: ['mon mons months', 'months', 1],
  quarter: ['qtr quarters', 'months', 3],
  year: ['y yr yrs years', 'months', 12],
  decade: ['dec decs decades', 'months', 120],
  century: ['c cent centuries', 'months', 1200],
  millennium: ['mil mils millennia millenniums', 'months', 12_000],
} as const;

type Unit = keyof typeof UNITS;

const BY_SPELLING = new Map(
  (Object.keys(UNITS) as Unit[]).flatMap((unit) => [unit, ...UNITS[unit][0].split(' ')].map((word) => [word, unit])),
);

/** The unit that a word such as `mins` names. */
export const unitOf = (word: string): Unit | undefined => BY_SPELLING.get(word.toLowerCase());

const roundHalfEven = (value: number) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

/** A fraction of a month spills into days, and one of a day into the time. One of a year is rounded to months. */
function add(interval: Interval, amount: string, unit: Unit): void {
  const [, sign = '', integer = '', decimals = ''] = /^([+-]?)(\d*)(?:\.(\d*))?$/.exec(amount) ?? [];
  const whole = BigInt(`${sign}0${integer}`);
  const [, field, size] = UNITS[unit];
  let rest = Number(`${sign}0.${decimals}`) * size;
  if (field === 'micros') interval.micros += whole * BigInt(size) + BigInt(roundHalfEven(rest));
  else interval[field] += Number(whole) * size;
  if (field === 'months' && unit !== 'month') interval.months += roundHalfEven(rest);
  else if (field !== 'micros') {
    if (field === 'months') rest *= 30;
    interval.days += Math.trunc(rest);
    interval.micros += BigInt(roundHalfEven((rest % 1) * MICROS_PER_DAY));
  }
}

const ISO_NUMBER = String.raw`(-?(?:\d+\.?\d*|\.\d+))`;
const isoParts = (letters: string) => [...letters].map((letter) => `(?:${ISO_NUMBER}${letter})?`).join('');
const ISO_FORMS = [
  new RegExp(`^P${isoParts('YMWD')}(?:T${isoParts('HMS')})?$`),
  /^P(?:(\d{4})(\d\d)()(\d\d))?(?:T(\d\d)(\d\d)(\d\d(?:\.\d+)?))?$/,
  /^P(?:([\d.]+)(?:-([\d.]+)()(?:-([\d.]+))?)?)?(?:T([\d.]+)(?::([\d.]+)(?::([\d.]+))?)?)?$/,
];
const ISO_UNITS: readonly Unit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];

function readIso(interval: Interval, text: string): boolean {
  const amounts = ISO_FORMS.map((form) => form.exec(text)).find(Boolean);
  for (const [at, unit] of ISO_UNITS.entries()) add(interval, amounts?.[at + 1] ?? '', unit);
  return Boolean(amounts) && text.length > 1;
}

/** Reads from the right, since a number takes its unit from what follows it. */
function readFields(interval: Interval, text: string, range: readonly string[]): boolean {
  const plain = text.toLowerCase().replace(/([+-])\s+/g, '$1');
  const fields =
    plain.match(/[+-]?\d+:[\d:.]+|[+-]?\d+-\d+(?![\d.:]|\s*[a-z])|[+-]?(?:\d+\.?\d*|\.\d+)|[a-z]+|[^\s@,]/g) ?? [];
  const isAgo = fields.at(-1) === 'ago' && fields.pop();
  let unit: Unit | undefined = unitOf(range.at(-1) ?? 'second');
  for (const field of fields.toReversed()) {
    const sign = field.startsWith('-') ? '-' : '';
    const parts = field.replace(/^[+-]/, '').split(/[:-]/);
    if (/^[a-z]/.test(field)) unit = unitOf(field);
    else if (!/\d/.test(field) || parts.length > 3) return false;
    else if (parts.length === 1 && unit) {
      add(interval, field, unit);
      unit = unit === 'hour' ? 'day' : undefined;
    } else if (parts.length > 1) {
      const isMinutes = parts.length === 2 && (field.includes('.') || range.join() === 'minute,second');
      const units = field.includes(':') ? ISO_UNITS.slice(isMinutes ? 5 : 4) : ISO_UNITS;
      for (const [at, part] of parts.entries()) add(interval, sign + part, units[at] as Unit);
      unit = field.includes(':') ? 'day' : undefined;
    } else return false;
    if (!unit && /^[a-z]/.test(field)) return false;
  }
  if (isAgo) Object.assign(interval, { months: -interval.months, days: -interval.days, micros: -interval.micros });
  return /\d/.test(fields[0] ?? '');
}

/** `range` is the units of a type such as `interval day to hour`, and `precision` its decimals of a second. */
export function readInterval(text: string, range: readonly string[] = [], precision = 6): Interval {
  const interval = { months: 0, days: 0, micros: 0n };
  const isRead = text.startsWith('P')
    ? readIso(interval, text)
    : text.length < 300 && readFields(interval, text, range);
  if (!isRead) throw invalidInput('interval', text);
  const last = UNITS[unitOf(range.at(-1) ?? 'second') ?? 'second'];
  if (last[1] === 'months') Object.assign(interval, { months: interval.months - (interval.months % last[2]), days: 0 });
  if (last[1] !== 'micros') interval.micros = 0n;
  else if (last !== UNITS.second) interval.micros -= interval.micros % BigInt(last[2]);
  const step = 10n ** BigInt(6 - Math.min(precision, 6));
  interval.micros = roundedQuotient(interval.micros, step) * step;
  const { months, days, micros } = interval;
  if ((months | 0) !== months || (days | 0) !== days || BigInt.asIntN(64, micros) !== micros)
    throw outOfRange('interval', text);
  return interval;
}

/** The text from which DuckDB casts the interval. */
export function duckDbInterval({ months, days, micros }: Interval): string {
  return `${months} months ${days} days ${micros / 3_600_000_000n} hours ${micros % 3_600_000_000n} microseconds`;
}

export function intervalText({ months, days, micros }: Interval): string {
  const parts: string[] = [];
  const plus = () => (parts.at(-1)?.startsWith('-') ? '+' : '');
  for (const [amount, unit] of [
    [Math.trunc(months / 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ] as const) {
    if (amount !== 0) parts.push(`${amount > 0 ? plus() : ''}${amount} ${unit}${amount === 1 ? '' : 's'}`);
  }
  if (micros !== 0n || parts.length === 0)
    parts.push(micros < 0n ? `-${clockText(-micros)}` : plus() + clockText(micros));
  return parts.join(' ');
}

/** Multiplies or divides each field, and lets fractions spill downwards. */
export function scaleInterval({ months, days, micros }: Interval, scale: (amount: number) => number): Interval {
  const toMicro = (value: number) => roundHalfEven(value * 1e6) / 1e6;
  const spilledDays = toMicro((scale(months) % 1) * 30);
  const seconds = toMicro(((scale(days) % 1) + (spilledDays % 1)) * 86_400);
  const time = scale(Number(micros)) + (seconds % 86_400) * 1e6;
  if (!Number.isFinite(time)) throw outOfRange('interval', String(time));
  return {
    months: Math.trunc(scale(months)),
    days: Math.trunc(scale(days)) + Math.trunc(spilledDays) + Math.trunc(seconds / 86_400),
    micros: BigInt(roundHalfEven(time)),
  };
}

/** Turns 24 hours into a day, 30 days into a month, or both, and gives the fields concerned one sign. */
export function justify({ months, days, micros }: Interval, what: string): Interval {
  const day = BigInt(MICROS_PER_DAY);
  if (what === 'days')
    return { months: Math.trunc((months * 30 + days) / 30), days: (months * 30 + days) % 30, micros };
  const total = BigInt(what === 'hours' ? days : months * 30 + days) * day + micros;
  const whole = { months, days: Number(total / day), micros: total % day };
  return what === 'hours' ? whole : justify({ ...whole, months: 0 }, 'days');
}
