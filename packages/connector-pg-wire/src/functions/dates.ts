import { clockSeconds, requireZone } from '../runtime/calendar.js';
import { convert } from '../values/cast.js';
import { INTERVAL_MONTHS, routine, TIME_MICROS } from '../values/routine-call.js';
import { TYPES } from '../values/sql-type.js';
import { infix, integerValue, LEVEL, make, plainCast, sharing, textValue, type Value } from '../values/value.js';
import { extract, truncate } from './date-fields.js';
import { formatTimestamp, parseByPicture } from './date-pictures.js';
import { checkedDivision } from './decimal-arithmetic.js';
import { byRoutine, type Definitions, forEach, SAME, type Translation } from './definition.js';

const sum: Translation = ({ name, result }, left, right) => infix(result, left, name, right, LEVEL.SUM);
const inUtc = (instant: string) =>
  `CASE WHEN isfinite(${instant}) THEN make_timestamp(epoch_us(${instant})) ELSE CAST(${instant} AS TIMESTAMP) END`;

/** Postgres adds the months, then the days, then the time. To an instant, DuckDB adds them in another order. */
function shiftInstant(instant: Value, sign: string, interval: Value): Value {
  const isOnePart = /^\s*[+-]?\d+\s*[a-z]+\s*$/i.test(interval.constant ?? '');
  if (isOnePart) return infix(TYPES.timestamptz, instant, sign, interval, LEVEL.SUM);
  const parts = [
    `to_months(CAST(${INTERVAL_MONTHS} AS INTEGER))`,
    "to_days(CAST(date_part('day', $1) AS INTEGER))",
    `to_microseconds(${TIME_MICROS})`,
  ];
  return make(TYPES.timestamptz, ['$2', ...parts].join(` ${sign} `), interval, instant);
}

export function divideInterval(interval: Value, divisor: Value): Value {
  return checkedDivision(interval, divisor, (a, b) =>
    routine(TYPES.interval, 'interval_over', a, make(TYPES.float8, 'nullif($1, 0)', b)),
  );
}

/** A whole factor needs no spilling of fractions, so DuckDB can apply it. */
function multiplyInterval(interval: Value, factor: Value): Value {
  return sharing([interval, factor], (a, b) =>
    Number.isInteger(Number(b.constant ?? Number.NaN))
      ? make(TYPES.interval, '$1 * CAST($2 AS BIGINT)', a, b)
      : make(
          TYPES.interval,
          'CASE WHEN $2 = trunc($2) THEN $1 * CAST($2 AS BIGINT) ELSE $3 END',
          a,
          b,
          routine(TYPES.interval, 'interval_times', a, b),
        ),
  );
}

function atOffset(value: Value, offset: Value): Value {
  if (value.type.name === 'timestamp') return make(TYPES.timestamptz, "timezone('UTC', $1 - $2)", value, offset);
  if (value.type.name === 'timetz') return make(TYPES.timetz, 'timezone($2, $1)', value, offset);
  return make(TYPES.timestamp, `${inUtc('$1')} + $2`, value, offset);
}

/** `counts` says which way a bare `+02` goes: west in AT TIME ZONE, and east in `make_timestamptz`. */
function atZone(zone: Value, value: Value, counts = 'west'): Value {
  const seconds = (count: Value) => make(TYPES.interval, 'to_seconds($1)', count);
  const named = (name: Value, moment: Value) => make(atOffset(moment, name).type, 'timezone($1, $2)', name, moment);
  if (typeof zone.constant === 'string') {
    const [, sign, hours = '', minutes] = /^([+-])(\d{1,2})(?::?(\d\d))?$/.exec(zone.constant) ?? [];
    const found = sign && counts === 'east' ? clockSeconds(sign, hours, minutes) : requireZone(zone.constant);
    return typeof found === 'number' ? atOffset(value, seconds(integerValue(found))) : named(textValue(found), value);
  }
  return sharing([zone, value], (name, moment) => {
    const offset = routine(TYPES.int4, 'zone_offset', name, counts);
    const [fixed, changing] = [
      atOffset(moment, seconds(offset)),
      named(routine(TYPES.text, 'zone_name', name), moment),
    ];
    return make(fixed.type, 'CASE WHEN $1 IS NULL THEN $2 ELSE $3 END', offset, changing, fixed);
  });
}

const makeDate = (year: Value, month: Value, day: Value) =>
  sharing([year, month, day], (...parts) =>
    make(
      TYPES.date,
      'CASE WHEN $1 > 0 THEN make_date($1, $2, $3) ELSE $4 END',
      ...parts,
      routine(TYPES.date, 'make_date', ...parts),
    ),
  );

const makeTimestamp: Translation = (_, year, month, day, ...time) =>
  make(TYPES.timestamp, '$1 + make_time($2, $3, $4)', makeDate(year, month, day), ...time);

/** Each period runs from its earlier end up to, but without, its later one. */
const OVERLAPS = `CASE WHEN least($1, $2) > least($3, $4) THEN CASE WHEN $3 IS NULL OR $4 IS NULL THEN NULL
    WHEN least($1, $2) < greatest($3, $4) THEN true WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN false END
  WHEN least($1, $2) < least($3, $4) THEN CASE WHEN $1 IS NULL OR $2 IS NULL THEN NULL
    WHEN least($3, $4) < greatest($1, $2) THEN true WHEN $3 IS NOT NULL AND $4 IS NOT NULL THEN false END
  WHEN $1 IS NOT NULL AND $2 IS NOT NULL AND $3 IS NOT NULL AND $4 IS NOT NULL THEN true END`;

const overlaps: Translation = (_, start, end, otherStart, otherEnd) => {
  const endOf = (from: Value, to: Value) =>
    to.type.name === 'interval' ? infix(from.type, from, '+', to, LEVEL.SUM) : to;
  return make(TYPES.bool, OVERLAPS, start, endOf(start, end), otherStart, endOf(otherStart, otherEnd));
};

export const DATE_OPERATORS: Definitions = {
  '+ -(date, int4) date': sum,
  '+(int4, date) date': sum,
  '-(date, date) int4': 'CAST($1 - $2 AS INTEGER)',
  '+ -(date, interval) timestamp': sum,
  '+(interval, date) timestamp': sum,
  '+(date, time) timestamp': sum,
  '+(time, date) timestamp': sum,
  '+(date, timetz) timestamptz': sum,
  '+(timetz, date) timestamptz': sum,
  '+ -(timestamptz, interval)': ({ name }, instant, interval) => shiftInstant(instant, name, interval),
  '+(interval, timestamptz)': ({ name }, interval, instant) => shiftInstant(instant, name, interval),
  ...forEach('time timetz timestamp', (type) => ({
    [`+ -(${type}, interval) ${type}`]: sum,
    [`+(interval, ${type}) ${type}`]: sum,
  })),
  '-(timestamp, timestamp) interval': sum,
  '-(timestamptz, timestamptz) interval': `${inUtc('$1')} - ${inUtc('$2')}`,
  '-(time, time) interval': `to_microseconds(${TIME_MICROS} - ${TIME_MICROS.replaceAll('$1', '$$2')})`,
  '+ -(interval, interval) interval': sum,
  '-(interval) interval': '- $1',
  '*(interval, float8)': (_, interval, factor) => multiplyInterval(interval, factor),
  '*(float8, interval)': (_, factor, interval) => multiplyInterval(interval, factor),
  '/(interval, float8)': (_, interval, divisor) => divideInterval(interval, divisor),
};

export const DATE_FUNCTIONS: Definitions = {
  'now transaction_timestamp statement_timestamp clock_timestamp current_timestamp(int4?) timestamptz': 'now()',
  'current_date() date': '(current_date)',
  'current_time(int4?) timetz': 'CAST(now() AS TIMETZ)',
  'localtimestamp(int4?) timestamp': 'CAST(now() AS TIMESTAMP)',
  'localtime(int4?) time': 'CAST(CAST(now() AS TIMESTAMP) AS TIME)',
  'extract date_part(text, date|time|timetz|timestamp|timestamptz|interval)': extract,
  'date_trunc(text, timestamp|timestamptz|interval)': (_, field, value) => truncate(field, value),
  'date_trunc(text, date)': (_, field, date) =>
    plainCast(truncate(field, plainCast(date, TYPES.timestamp)), TYPES.timestamptz),
  'date_trunc(text, timestamptz, text)': (_, field, value, zone) => atZone(zone, truncate(field, atZone(zone, value))),
  'date_bin(interval, timestamp, timestamp) timestamp': 'time_bucket($1, $2, $3)',
  'date_bin(interval, timestamptz, timestamptz) timestamptz': `timezone('UTC', time_bucket($1, ${inUtc('$2')}, ${inUtc('$3')}))`,
  ...forEach('timestamp timestamptz', (type) => ({
    [`age(${type}, ${type}) interval`]: 'age(CAST($1 AS TIMESTAMP), CAST($2 AS TIMESTAMP))',
    [`age(${type}) interval`]: 'age(CAST(current_date AS TIMESTAMP), CAST($1 AS TIMESTAMP))',
  })),
  ...forEach('time timestamp timestamptz', (type) => ({
    [`overlaps(${type}, ${type}|interval, ${type}, ${type}|interval)`]: overlaps,
  })),
  'timezone(text, timestamp|timestamptz|timetz)': (_, zone, value) => atZone(zone, value),
  'timezone(interval, timestamp|timestamptz|timetz)': (_, offset, value) => atOffset(value, offset),
  'date_add(timestamptz, interval)': (_, instant, interval) => shiftInstant(instant, '+', interval),
  'date_add(timestamptz, interval, text)': { refused: 'Use AT TIME ZONE around the sum.' },
  // DuckDB's, which would otherwise be taken for the first.
  'date_add(date|timestamp, interval) timestamp': SAME,
  'isfinite(date|timestamp|timestamptz) bool': SAME,
  'isfinite(interval) bool': 'CASE WHEN $1 IS NOT NULL THEN true END',
  ...forEach('hours days interval', (what) => ({ [`justify_${what}(interval) interval`]: byRoutine('justify', what) })),
  'make_date(int4, int4, int4)': (_, year, month, day) => makeDate(year, month, day),
  'make_time(int4, int4, float8) time': SAME,
  'make_timestamp(int4, int4, int4, int4, int4, float8)': makeTimestamp,
  'make_timestamptz(int4, int4, int4, int4, int4, float8, text?)': (call, ...parts) => {
    const [local, zone] = [makeTimestamp(call, ...parts.slice(0, 6)), parts[6]];
    return zone ? atZone(zone, local, 'east') : convert(local, TYPES.timestamptz);
  },
  'make_interval(int4?, int4?, int4?, int4?, int4?, int4?, float8?) interval': ({ result }, ...given) => {
    const parts = Array.from({ length: 7 }, (_, at) => given[at] ?? integerValue(0));
    const time = 'to_hours($5) + to_minutes($6) + to_microseconds(CAST($7 * 1e6 AS BIGINT))';
    return make(result, `to_years($1) + to_months($2) + to_weeks($3) + to_days($4) + ${time}`, ...parts);
  },
  'to_timestamp(float8) timestamptz':
    "CASE WHEN isinf($1) THEN CAST(replace(CAST($1 AS VARCHAR), 'inf', 'infinity') AS TIMESTAMPTZ) ELSE to_timestamp($1) END",
  'to_timestamp(text, text) timestamptz': parseByPicture,
  'to_date(text, text) date': parseByPicture,
  'to_char(timestamp|timestamptz, text)': formatTimestamp,
  'to_char(date, text)': (call, date, picture) =>
    formatTimestamp(
      call,
      plainCast(date, /TZ|OF/i.test(picture.constant ?? 'TZ') ? TYPES.timestamptz : TYPES.timestamp),
      picture,
    ),
  'to_char(interval, text) text': byRoutine('format_interval'),
  'timestamptz(date, time|timetz) timestamptz': 'CAST($1 + $2 AS TIMESTAMPTZ)',
};
