// An array of several dimensions is held as a list of lists. Its first index is always 1.
import { sql } from '@lochan/sql/internal';
import { unsupported } from '../runtime/errors.js';
import { convert } from '../values/cast.js';
import { arrayOf, dimensionsOf, leafOf, type SqlType, TYPES } from '../values/sql-type.js';
import { joinedItems, outputOf } from '../values/text-of.js';
import {
  commas,
  concatenated,
  flattened,
  integerValue,
  make,
  mapItems,
  plainCast,
  sharing,
  type Value,
} from '../values/value.js';
import { addDecimals, divideDecimals, multiplyDecimals } from './decimal-arithmetic.js';
import { type Definitions, forEach, type Translation } from './definition.js';

/** The array of these items, which have the type already. */
export function listOf(items: readonly Value[], element: SqlType): Value {
  const list = { sql: sql`[${commas(items)}]`, type: arrayOf(element), isFixed: items.every((item) => item.isFixed) };
  return { ...(items.length === 0 ? plainCast(list, list.type) : list), items };
}

const sizes = ({ type }: Value) =>
  Array.from({ length: dimensionsOf(type) || 1 }, (_, at) => `len($1${'[1]'.repeat(at)})`);

const length: Translation = (_, array, dimension) => {
  const branches = sizes(array).map((size, at) => `WHEN ${at + 1} THEN CAST(nullif(${size}, 0) AS INTEGER)`);
  return make(TYPES.int4, `CASE $2 ${branches.join(' ')} END`, array, dimension);
};

/** A NULL item is contained in nothing. */
const contains = (outer: Value, inner: Value) =>
  make(
    TYPES.bool,
    'CASE WHEN $1 IS NOT NULL THEN list_has_all($1, $2) AND list_count($2) = len($2) END',
    flattened(outer),
    flattened(inner),
  );

const CONCATENATION = 'CASE WHEN $1 IS NOT NULL OR $2 IS NOT NULL THEN list_concat($1, $2) END';
const [APPEND, PREPEND] = ['list_concat($1, [$2])', 'list_concat([$1], $2)'];

const fill: Translation = (_, value, lengths, starts) => {
  if (!lengths.items || starts?.items?.some(({ constant }) => constant !== '1') || (starts && !starts.items))
    throw unsupported('array_fill takes its lengths as ARRAY[...], and no first index but 1.');
  if (lengths.items.length === 0 || lengths.items.some(({ constant }) => constant === '0'))
    return listOf([], value.type);
  return lengths.items.reduceRight((item, count) => make(arrayOf(item.type), 'repeat([$1], $2)', item, count), value);
};

const series: Translation = ({ result }, ...bounds) => {
  const list = { sql: sql`generate_series(${commas(bounds)})`, type: result };
  return { ...plainCast(list, result), tableCall: list.sql };
};

const decimalSeries: Translation = (_, ...bounds) =>
  sharing(bounds, (start, stop, step = convert(integerValue(1), TYPES.numeric)) => {
    const last = divideDecimals(addDecimals(stop, '-', start), step);
    const counts = make(arrayOf(TYPES.int8), 'generate_series(0, CAST(floor($1) AS BIGINT))', last);
    return mapItems(counts, (count) => addDecimals(start, '+', multiplyDecimals(convert(count, TYPES.numeric), step)));
  });

export const ARRAY_OPERATORS: Definitions = {
  '||(T[], T[]) T[]': CONCATENATION,
  '||(T[], T) T[]': APPEND,
  '||(T, T[]) T[]': PREPEND,
  '@>(T[], T[])': (_, outer, inner) => contains(outer, inner),
  '<@(T[], T[])': (_, inner, outer) => contains(outer, inner),
  '&&(T[], T[])': (_, left, right) => make(TYPES.bool, 'list_has_any($1, $2)', flattened(left), flattened(right)),
};

export const ARRAY_FUNCTIONS: Definitions = {
  'array_length array_upper(array, int4)': length,
  'array_lower(array, int4)': (call, array, dimension) =>
    make(TYPES.int4, 'CASE WHEN $1 > 0 THEN 1 END', length(call, array, dimension)),
  'array_ndims(array)': (_, array) =>
    make(TYPES.int4, `CASE WHEN len($1) > 0 THEN ${dimensionsOf(array.type)} END`, array),
  'array_dims(array)': (_, array) =>
    sharing([array], (one) =>
      concatenated(sizes(one).flatMap((size) => ['[1:', make(TYPES.text, `nullif(${size}, 0)`, one), ']'])),
    ),
  'cardinality(array)': (_, array) => make(TYPES.int4, 'CAST(len($1) AS INTEGER)', flattened(array)),
  'array_cat(T[], T[]) T[]': CONCATENATION,
  'array_cat array_append(T[], T) T[]': APPEND,
  'array_cat array_prepend(T, T[]) T[]': PREPEND,
  'array_position(T[], T) int4': 'list_position($1, $2)',
  'array_position(T[], T, int4) int4': 'list_position($1[greatest($3, 1):], $2) + greatest($3, 1) - 1',
  'array_positions(T[], T) int4[]':
    'CAST(list_filter(generate_series(1, len($1)), lambda pg_x: $1[pg_x] IS NOT DISTINCT FROM $2) AS INTEGER[])',
  'array_remove(T[], T) T[]': 'list_filter($1, lambda pg_x: pg_x IS DISTINCT FROM $2)',
  'array_replace(T[], T, T) T[]':
    'list_transform($1, lambda pg_x: CASE WHEN pg_x IS NOT DISTINCT FROM $2 THEN $3 ELSE pg_x END)',
  'trim_array(array, int4) $1': `CASE WHEN $2 < 0 OR $2 > len($1) THEN error('lochan:invalid_value: too many elements to trim')
    ELSE $1[1:len($1) - $2] END`,
  'array_fill(any, int4[], int4[]?)': fill,
  'array_to_string(array, text, text?)': (_, array, separator, asNull) => {
    const texts = mapItems(flattened(array), outputOf);
    return joinedItems(
      asNull ? make(texts.type, 'list_transform($1, lambda pg_x: coalesce(pg_x, $2))', texts, asNull) : texts,
      separator,
    );
  },
  'unnest(array) setof': (_, array) =>
    array.type.native || leafOf(array.type).name === 'untyped' ? array : flattened(array),
  'generate_subscripts(array, int4, bool?) setof int4': (call, array, dimension, reversed) => {
    const all = make(call.result, 'CAST(generate_series(1, $1) AS INTEGER[])', length(call, array, dimension));
    return reversed ? make(all.type, 'CASE WHEN $2 THEN list_reverse($1) ELSE $1 END', all, reversed) : all;
  },
  ...forEach('int4 int8', (type) => ({ [`generate_series(${type}, ${type}, ${type}?) setof ${type}`]: series })),
  ...forEach('timestamp timestamptz', (type) => ({
    [`generate_series(${type}, ${type}, interval) setof ${type}`]: series,
  })),
  'generate_series(timestamptz, timestamptz, interval, text)': { refused: 'Set TimeZone, and leave the zone out.' },
  'generate_series(numeric, numeric, numeric?) setof': decimalSeries,
};
