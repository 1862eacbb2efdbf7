// Input, output and arithmetic of numbers, dates and intervals. An interval arrives as its months, days and microseconds.
import { checkedDay, clockSeconds, dateText, instantText, requireZone } from './calendar.js';
import { formatInterval, formatTimestamp } from './date-format.js';
import { parseByPicture } from './date-parse.js';
import { decimalText, divide, floatText, parseDecimal, withScale } from './decimal.js';
import { invalidArgument } from './errors.js';
import { listInput, readArray, readScalar } from './input.js';
import { duckDbInterval, type Interval, intervalText, justify, scaleInterval } from './interval.js';
import { formatNumber, parseNumber } from './number-format.js';
import type { Routines } from './routine.js';

function intervalOf(parts: string): Interval {
  const [months, days, micros = '0'] = parts.split(' ');
  return { months: Number(months), days: Number(days), micros: BigInt(micros) };
}

/** Takes the first unit in which the size is below 10,240. */
function prettySize(bytes: string): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const inUnit = (at: number) => Math.round(Math.abs(Number(bytes)) / 1024 ** at);
  const at = units.findIndex((unit, index) => inUnit(index) < 10_240 || unit === 'PB');
  return `${at === 0 ? bytes : Math.sign(Number(bytes)) * inUnit(at)} ${units[at]}`;
}

export const VALUE_ROUTINES: Routines = {
  pg_size_pretty: prettySize,
  input: readScalar,
  array_input(text, type, zone) {
    const items = readArray(text);
    return items === undefined ? text : listInput(items, type, zone);
  },
  float_text: (text, limit) => floatText(text, Number(limit)),
  numeric_text: (text) => readScalar(text, 'numeric'),
  quotient_text: (dividend, divisor) => decimalText(divide(parseDecimal(dividend), parseDecimal(divisor))),
  round_to: (text, places) => decimalText(withScale(parseDecimal(text), Math.max(Math.min(Number(places), 38), -38))),
  format_number: (text, picture, digits) => formatNumber(text, picture, digits ? Number(digits) : undefined),
  to_number: parseNumber,
  interval_text: (parts) => intervalText(intervalOf(parts)),
  interval_times: (parts, factor) => duckDbInterval(scaleInterval(intervalOf(parts), (part) => part * Number(factor))),
  interval_over: (parts, divisor) => duckDbInterval(scaleInterval(intervalOf(parts), (part) => part / Number(divisor))),
  justify: (parts, what) => duckDbInterval(justify(intervalOf(parts), what)),
  format_interval: (parts, picture) => formatInterval(intervalOf(parts), picture),
  format_timestamp: (micros, picture, zone) => formatTimestamp(BigInt(micros), picture, zone),
  to_date: (text, picture) => dateText(parseByPicture(text, picture).days),
  to_timestamp(text, picture, zone) {
    const { days, micros, offset } = parseByPicture(text, picture);
    return instantText(offset ?? requireZone(zone), days, micros);
  },
  make_date(year, month, day) {
    if (year === '0') throw invalidArgument('date field value out of range: there is no year 0');
    return dateText(
      checkedDay(Number(year) + Number(year[0] === '-'), Number(month), Number(day), `${year}-${month}-${day}`),
    );
  },
  /** NULL for a zone whose offset changes. */
  zone_offset(name, counts) {
    const [, sign, hours = '', minutes] = /^([+-])(\d{1,2})(?::?(\d\d))?$/.exec(name) ?? [];
    const zone = sign && counts === 'east' ? clockSeconds(sign, hours, minutes) : requireZone(name);
    return typeof zone === 'number' ? zone : null;
  },
  zone_name: (name) => String(requireZone(name)),
};
