import { convert } from '../values/cast.js';
import { INTERVAL_MONTHS, TIME_MICROS } from '../values/routine-call.js';
import {
  APPROXIMATE,
  arrayOf,
  decimal,
  isApproximate,
  isFloat,
  MAX_DIGITS,
  type SqlType,
  TYPES,
} from '../values/sql-type.js';
import { make, plainCast, sharing, type Value } from '../values/value.js';
import { divideInterval } from './dates.js';
import { uncheckedQuotient, withQuotientText } from './decimal-arithmetic.js';
import { type Call, type Definitions, SAME, type Translation } from './definition.js';

const HUGE: SqlType = { name: 'numeric', storage: 'HUGEINT' };

function exactSum(call: Call, value: Value): Value {
  const { name, scale = 0, isPadded, isHuge } = value.type;
  return call.apply(
    name !== 'numeric'
      ? HUGE
      : isApproximate(value.type)
        ? APPROXIMATE
        : { ...decimal(MAX_DIGITS, scale, isPadded), isHuge },
    'sum',
    value,
  );
}

function intervalSum(call: Call, value: Value): Value {
  const all = call.apply(arrayOf(TYPES.interval), 'array_agg', value);
  const total = (part: string) => `list_sum(list_transform($1, lambda pg_x: ${part.replaceAll('$1', 'pg_x')}))`;
  const [months, days] = [INTERVAL_MONTHS, "date_part('day', $1)"].map((part) => `CAST(${total(part)} AS INTEGER)`);
  return make(
    TYPES.interval,
    `to_months(${months}) + to_days(${days}) + to_microseconds(CAST(${total(TIME_MICROS)} AS BIGINT))`,
    all,
  );
}

const average: Translation = (call, value) => {
  if (isApproximate(value.type) || call.dividesAsFloats()) return call.apply(APPROXIMATE, 'avg', value);
  const [total, count] = [exactSum(call, value), call.apply(TYPES.int8, 'count', value)].map((part) =>
    convert(part, TYPES.numeric),
  ) as [Value, Value];
  return withQuotientText(uncheckedQuotient(total, count), total, count);
};

/** Lies between the two nearest of the sorted intervals. */
const intervalPercentile: Translation = (call, fraction, value) => {
  const sorted = make(
    arrayOf(value.type),
    `list_sort(list_filter($1, lambda pg_x: pg_x IS NOT NULL), '${call.isDescending ? 'DESC' : 'ASC'}')`,
    call.apply(arrayOf(value.type), 'array_agg', value),
  );
  return sharing([sorted, fraction], (list, share) => {
    const place = '($2 * (len($1) - 1))';
    const [low, high] = ['floor', 'ceil'].map((side) => `$1[CAST(${side}(${place}) AS BIGINT) + 1]`);
    return make(TYPES.interval, `${low} + (${high} - ${low}) * (${place} - floor(${place}))`, list, share);
  });
};

const percentile: Translation = (call, fraction, value) =>
  call.applyOrdered(fraction.type.element ? arrayOf(value.type) : value.type, call.name, [fraction], value);

/** DuckDB gives 0 for a population of one value, even of NaN. */
function spread(call: Call, type: SqlType, value: Value): Value {
  const result = call.apply(type, call.name, value);
  const mayBeNaN = call.name.endsWith('_pop') && (isFloat(value.type) || isApproximate(value.type));
  return mayBeNaN ? make(type, '$1 + 0 * $2', result, call.apply(type, 'max', value)) : result;
}

/** DuckDB gives NaN where a variance is zero. */
const undefinedAsNull: Translation = (call, y, x) =>
  make(TYPES.float8, "nullif($1, 'NaN')", call.apply(TYPES.float8, call.name, y, x));

export const AGGREGATES: Definitions = {
  'count(any?) int8': SAME,
  'min max any_value(any) $1': SAME,
  'sum(int2|int4) int8': (call, value) => plainCast(exactSum(call, value), TYPES.int8),
  'sum(int8|numeric)': exactSum,
  'sum(float4) float4': (call, value) => plainCast(call.apply(TYPES.float8, 'sum', value), TYPES.float4),
  'sum(float8) float8': SAME,
  'sum(interval)': intervalSum,
  'avg(int2|int4|int8|numeric)': average,
  'avg(float4|float8) float8': SAME,
  'avg(interval)': (call, value) =>
    divideInterval(intervalSum(call, value), plainCast(call.apply(TYPES.int8, 'count', value), TYPES.float8)),
  'bool_and bool_or(bool) bool': SAME,
  'every(bool) bool': (call, value) => call.apply(TYPES.bool, 'bool_and', value),
  'bit_and bit_or bit_xor(int2|int4|int8) $1': SAME,
  'array_agg(any)': (call, value) => call.apply(arrayOf(value.type), 'array_agg', value),
  'string_agg(text, text) text': (call, text, separator) => {
    if (separator.isFixed)
      return call.apply(
        TYPES.text,
        'string_agg',
        text,
        separator.constant ? separator : make(TYPES.text, "coalesce($1, '')", separator),
      );
    const pairs = call.apply(
      TYPES.untyped,
      'array_agg',
      make(TYPES.untyped, "[coalesce($2, ''), $1]", text, separator),
    );
    return make(
      TYPES.text,
      "list_aggregate(flatten(list_filter($1, lambda pg_x: pg_x[2] IS NOT NULL))[2:], 'string_agg', '')",
      pairs,
    );
  },
  'string_agg(bytea, bytea) bytea': (call, ...parts) =>
    make(
      TYPES.bytea,
      'unhex($1)',
      call.apply(
        TYPES.text,
        'string_agg',
        ...parts.map((part) => make(TYPES.text, part === parts[0] ? 'hex($1)' : "coalesce(hex($1), '')", part)),
      ),
    ),
  'stddev stddev_pop stddev_samp variance var_pop var_samp(int2|int4|int8|numeric)': (call, value) =>
    spread(call, APPROXIMATE, value),
  'stddev stddev_pop stddev_samp variance var_pop var_samp(float4|float8)': (call, value) =>
    spread(call, TYPES.float8, value),
  'covar_pop covar_samp regr_avgx regr_avgy regr_r2 regr_sxx regr_sxy regr_syy(float8, float8) float8': SAME,
  'corr regr_intercept regr_slope(float8, float8)': undefinedAsNull,
  'regr_count(float8, float8)': (call, y, x) => plainCast(call.apply(TYPES.int8, call.name, y, x), TYPES.int8),
  'percentile_cont(float8|float8[], float8)': percentile,
  'percentile_cont(float8, interval)': intervalPercentile,
  'percentile_cont(float8[], interval)': { refused: 'Ask for one fraction of intervals at a time.' },
  'percentile_disc(float8|float8[], any)': percentile,
  'mode(any)': (call, value) => call.applyOrdered(value.type, 'mode', [], value),
  'grouping(any, any...) int4': (call, ...columns) =>
    plainCast(call.apply(TYPES.int4, 'grouping', ...columns), TYPES.int4),
  'row_number rank dense_rank() int8': SAME,
  'percent_rank cume_dist() float8': SAME,
  'rank dense_rank percent_rank cume_dist(any, any...)': { refused: 'Count the rows that sort before the value.' },
  'ntile(int4) int4': (call, count) => plainCast(call.apply(TYPES.int8, 'ntile', count), TYPES.int4),
  'lag lead(T, int4?, T?) T': SAME,
  'first_value last_value(any) $1': SAME,
  'nth_value(any, int4) $1': SAME,
};
