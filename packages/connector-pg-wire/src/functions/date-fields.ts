// `extract`, `date_part` and `date_trunc`.
import { invalidArgument } from '../runtime/errors.js';
import { unitOf } from '../runtime/interval.js';
import { INTERVAL_MONTHS, TIME_MICROS } from '../values/routine-call.js';
import { decimal, type SqlType, TYPES } from '../values/sql-type.js';
import { make, plainCast, retyped, type Value } from '../values/value.js';
import type { Translation } from './definition.js';

const part = (name: string) => `date_part('${name}', $1)`;
const inEra = (year: string) => `(${year} - CAST(${year} <= 0 AS INTEGER))`;
const millionths = (micros: string) => `CAST(${micros} AS DECIMAL(30, 0)) * 0.000001`;
const same = (names: string) => Object.fromEntries(names.split(' ').map((name) => [name, part(name)]));

const CLOCK = {
  ...same('hour minute'),
  second: millionths(part('microseconds')),
  millisecond: `CAST(${part('microseconds')} AS DECIMAL(30, 0)) * 0.001`,
  microsecond: part('microseconds'),
};
const CALENDAR = {
  ...same('month quarter day week dow isodow doy'),
  year: inEra(part('year')),
  isoyear: inEra(part('isoyear')),
  decade: `CAST(floor(${part('year')} / 10.0) AS BIGINT)`,
  century: inEra(`CAST(ceil(${part('year')} / 100.0) AS BIGINT)`),
  millennium: inEra(`CAST(ceil(${part('year')} / 1000.0) AS BIGINT)`),
};
const ZONE = same('timezone timezone_hour timezone_minute');
const JULIAN_DAY = "date_diff('day', DATE '1970-01-01', CAST($1 AS DATE)) + 2440588";
const STAMP = {
  ...CALENDAR,
  ...CLOCK,
  epoch: millionths('epoch_us($1)'),
  julian: `${JULIAN_DAY} + CAST(${TIME_MICROS} / 86400e6 AS DECIMAL(30, 15))`,
};
const INTERVAL_SECONDS = `${part('year')} * 31557600 + ${part('month')} * 2592000 + ${part('day')} * 86400`;

/** For each type, the SQL of each of its fields. */
const FIELDS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  date: { ...CLOCK, ...CALENDAR, epoch: "date_diff('second', DATE '1970-01-01', $1)", julian: JULIAN_DAY },
  time: { ...CLOCK, epoch: millionths(TIME_MICROS) },
  timetz: { ...CLOCK, ...ZONE, epoch: millionths(`${TIME_MICROS} - ${part('timezone')} * 1000000`) },
  timestamp: STAMP,
  timestamptz: { ...STAMP, ...ZONE },
  interval: {
    ...CLOCK,
    ...same('year month day decade century millennium'),
    quarter: `(${INTERVAL_MONTHS} % 12) / 3 + 1`,
    epoch: millionths(`CAST(${INTERVAL_SECONDS} AS HUGEINT) * 1000000 + ${TIME_MICROS}`),
  },
};

const GROWING = /^(year|isoyear|decade|century|millennium|epoch|julian)$/;
const fieldName = (written: string) => unitOf(written) ?? written.toLowerCase();

function fieldOf(value: Value, name: string, result: 'numeric' | 'float8'): Value | undefined {
  const template = Object.hasOwn(FIELDS[value.type.name] ?? {}, name) ? FIELDS[value.type.name]?.[name] : undefined;
  if (template === undefined) return undefined;
  if (GROWING.test(name) && /infinity/i.test(value.constant ?? ''))
    return make(
      { name: result, storage: 'DOUBLE' },
      `CAST('${value.constant?.includes('-') ? '-' : ''}Infinity' AS DOUBLE)`,
    );
  const scale = /15\)\)$/.test(template) ? 15 : /\* 0\.(\d+)$/.exec(template)?.[1]?.length;
  // A whole field stays an integer until it is computed with, so that DuckDB's own functions take it as one.
  const type: SqlType = scale ? decimal(38, scale) : { name: result, storage: 'BIGINT' };
  const field = make(type, template, value);
  return scale && result === 'float8' ? plainCast(field, TYPES.float8) : field;
}

/** Translates `extract`, which gives a numeric, and `date_part`, which gives a float8. */
export const extract: Translation = ({ name: called }, field, value) => {
  const result = called === 'extract' ? 'numeric' : 'float8';
  if (typeof field.constant === 'string') {
    // DuckDB has more names, such as `dayofweek`.
    const duckDbs = () => make({ name: result, storage: 'BIGINT' }, 'date_part($1, $2)', field, value);
    return fieldOf(value, fieldName(field.constant), result) ?? duckDbs();
  }
  const branches = Object.entries(FIELDS[value.type.name] ?? {}).map(
    ([name, template]) => `WHEN rtrim(lower($2), 's') = '${name}' THEN CAST(${template} AS DOUBLE)`,
  );
  const any = make(TYPES.float8, `CASE ${branches.join(' ')} ELSE date_part($2, $1) END`, value, field);
  return result === 'float8' ? any : plainCast(any, decimal(38, 6, true));
};

/** Centuries and millennia start in a year that ends in 1, and DuckDB's in one that ends in 0. */
function startOfAge(years: number, first: number): string {
  const year = `CAST(floor((${part('year')} - ${first}) / ${years}.0) AS BIGINT) * ${years} + ${first}`;
  return `CAST(make_date(${year}, 1, 1) AS TIMESTAMP)`;
}

const AGES = new Map([
  ['decade', startOfAge(10, 0)],
  ['century', startOfAge(100, 1)],
  ['millennium', startOfAge(1000, 1)],
]);

/** Translates `date_trunc(field, value)`. */
export function truncate(field: Value, value: Value): Value {
  const type = value.type.name === 'timestamp' ? TYPES.timestamp : value.type;
  if (typeof field.constant !== 'string') {
    const branches =
      type.name === 'interval' ? [] : [...AGES].map(([name, start]) => `WHEN lower($2) = '${name}' THEN ${start}`);
    return plainCast(
      make(type, `CASE ${branches.join(' ')} WHEN true THEN date_trunc($2, $1) END`, value, field),
      type,
    );
  }
  const unit = unitOf(field.constant);
  if (unit === 'week' && type.name === 'interval') throw invalidArgument('unit "week" not supported for type interval');
  const start = type.name === 'interval' ? undefined : AGES.get(unit ?? '');
  if (start) return plainCast(make(type, start, value), type);
  return unit
    ? retyped(make(type, `date_trunc('${unit}', $1)`, value), type)
    : make(type, 'date_trunc($1, $2)', field, value);
}
