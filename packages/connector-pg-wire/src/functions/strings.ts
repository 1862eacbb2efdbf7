import { sql } from '@lochan/sql/internal';
import { likeEscape } from '../runtime/text-routines.js';
import { routine } from '../values/routine-call.js';
import { arrayOf, TYPES } from '../values/sql-type.js';
import { joinedItems, outputOf, textOf } from '../values/text-of.js';
import {
  commas,
  concatenated,
  flattened,
  infix,
  LEVEL,
  make,
  mapItems,
  textValue,
  type Value,
} from '../values/value.js';
import { byRoutine, type Definitions, forEach, SAME, type Translation } from './definition.js';

const LIKES: Readonly<Record<string, string>> = {
  '~~': 'LIKE',
  '!~~': 'NOT LIKE',
  '~~*': 'ILIKE',
  '!~~*': 'NOT ILIKE',
};

/** A backslash escapes. DuckDB is told so only where one may occur, since ESCAPE slows it and skips no files. */
const like: Translation = ({ name }, text, pattern) => {
  const test = infix(TYPES.bool, text, LIKES[name] ?? '', pattern, LEVEL.COMPARISON);
  return pattern.constant?.includes('\\') === false ? test : { ...test, sql: sql`${test.sql} ESCAPE '\\'` };
};

const asLetters = (bytes: Value) => routine(TYPES.text, 'bytes_as_text', bytes);
const outputs = (array: Value) => mapItems(flattened(array), outputOf);

/** Positions before the first count, but hold nothing. */
function slice(cut: (start: string, count?: string) => string): Translation {
  return ({ result }, value, start, count) => {
    const isPlain = Number(start.constant) >= 1 && (!count || Number(count.constant ?? -1) >= 0);
    if (isPlain) return make(result, cut('$2', count && '$3'), value, start, count ?? start);
    const first = 'CASE WHEN $2 < 1 THEN 1 ELSE $2 END';
    if (!count) return make(result, cut(first), value, start);
    const length = `CASE WHEN $3 < 0 THEN error('lochan:invalid_value: negative substring length not allowed')
      WHEN $2 >= 1 THEN $3 WHEN CAST($2 AS BIGINT) + $3 < 1 THEN 0 ELSE CAST($2 AS BIGINT) + $3 - 1 END`;
    return make(result, cut(first, length), value, start, count);
  };
}

const textSlice = slice((start, count) => `substr($1, ${start}${count ? `, ${count}` : ''})`);
const byteSlice = slice(
  (start, count) => `array_slice($1, ${start}, ${count ? `CAST(${start} AS BIGINT) + ${count} - 1` : '2147483647'})`,
);

const SPLIT = `CASE WHEN $1 = '' THEN [] WHEN $2 = '' THEN [$1] ELSE string_split($1, coalesce($2, '')) END`;
const split: Translation = (_, text, separator, asNull) => {
  const parts = make(arrayOf(TYPES.text), SPLIT, text, separator);
  return asNull ? make(parts.type, 'list_transform($1, lambda pg_x: nullif(pg_x, $2))', parts, asNull) : parts;
};

/** Postgres leaves a letter alone if its capital is not one letter in every case. */
const UPPER = "CASE WHEN contains($1, 'ß') THEN replace(upper($1), 'ẞ', 'ß') ELSE upper($1) END";

/** DuckDB can fill a constant template that has only `%s`. */
function format(template: Value, texts: readonly Value[]): Value {
  const pieces = template.constant?.split('%s') ?? [];
  if (pieces.length !== texts.length + 1 || pieces.some((piece) => piece.includes('%')))
    return routine(TYPES.text, 'format', template, ...texts);
  const parts = pieces.flatMap((piece, at) => [textValue(piece), ...texts.slice(at, at + 1)]);
  return { sql: sql`concat(${commas(parts)})`, type: TYPES.text };
}

export const STRING_OPERATORS: Definitions = {
  '||(text, text)': (_, left, right) => concatenated([left, right]),
  '||(text, any)': (_, left, right) => concatenated([left, textOf(right)]),
  '||(any, text)': (_, left, right) => concatenated([textOf(left), right]),
  '||(bytea, bytea) bytea': '$1 || $2',
  '~~ !~~ ~~* !~~*(text, text)': like,
  '~~ !~~(bytea, bytea)': (call, bytes, pattern) => like(call, asLetters(bytes), asLetters(pattern)),
  '^@(text, text) bool': 'starts_with($1, $2)',
};

export const STRING_FUNCTIONS: Definitions = {
  'lower(text) text': SAME,
  'upper(text) text': UPPER,
  'initcap(text) text': (_, text) => {
    const words = make(arrayOf(TYPES.text), "regexp_extract_all($1, '[\\pL\\pN]+|[^\\pL\\pN]+')", text);
    return joinedItems(
      mapItems(words, (word) => make(TYPES.text, 'upper($1[1]) || lower($1[2:])', word)),
      textValue(''),
    );
  },
  'length char_length character_length(text) int4': 'CAST(length($1) AS INTEGER)',
  'length octet_length(bytea) int4': 'CAST(octet_length($1) AS INTEGER)',
  'length(bytea, text) int4': (_, bytes, name) =>
    make(TYPES.int4, 'CAST(length($1) AS INTEGER)', routine(TYPES.text, 'convert_from', bytes, name)),
  'octet_length(text) int4': 'CAST(strlen($1) AS INTEGER)',
  'bit_length(text) int4': 'CAST(strlen($1) * 8 AS INTEGER)',
  'bit_length(bytea) int4': 'CAST(octet_length($1) * 8 AS INTEGER)',
  'ascii(text) int4': SAME,
  'chr(int4) text': SAME,
  'md5(text|bytea) text': SAME,
  'replace translate(text, text, text) text': SAME,
  'left right repeat(text, int4) text': SAME,
  'starts_with(text, text) bool': SAME,
  'reverse(text) text':
    "CASE WHEN strlen($1) = length($1) THEN reverse($1) ELSE array_to_string(list_reverse(string_split($1, '')), '') END",
  'split_part(text, text, int4) text': `CASE WHEN $2 = '' THEN CASE WHEN abs($3) = 1 THEN $1 WHEN $1 || $3 IS NOT NULL THEN '' END
    WHEN $1 IS NOT NULL AND $2 IS NOT NULL AND $3 IS NOT NULL THEN split_part($1, $2, $3) END`,
  'position strpos(text, text) int4': 'CAST(strpos($1, $2) AS INTEGER)',
  'position(bytea, bytea) int4': (_, bytes, part) =>
    make(TYPES.int4, 'CAST(strpos($1, $2) AS INTEGER)', asLetters(bytes), asLetters(part)),
  'substr substring(text, int4, int4?) text': textSlice,
  'substr substring(bytea, int4, int4?) bytea': byteSlice,
  'overlay(text, text, int4, int4?) text': (
    { result },
    text,
    part,
    start,
    count = make(TYPES.int4, 'length($1)', part),
  ) =>
    make(result, 'substr($1, 1, $3 - 1) || $2 || substr($1, greatest($3 + $4, 1) + $4 * 0)', text, part, start, count),
  'overlay(bytea, bytea, int4, int4?) bytea': (
    { result },
    bytes,
    part,
    start,
    count = make(TYPES.int4, 'octet_length($1)', part),
  ) =>
    make(result, 'array_slice($1, 1, $3 - 1) || $2 || array_slice($1, $3 + $4, 2147483647)', bytes, part, start, count),
  ...forEach('btrim ltrim rtrim', (name) => ({
    [`${name}(text, text?) text`]: ({ result }, text, characters = textValue(' ')) =>
      make(result, `${name.replace('b', '')}($1, $2)`, text, characters),
    [`${name}(bytea, bytea) bytea`]: byRoutine('trim_bytes', name.charAt(0)),
  })),
  'lpad rpad(text, int4, text?) text': ({ name, result }, text, length, fill = textValue(' ')) =>
    make(
      result,
      fill.constant
        ? `${name}($1, $2, $3)`
        : `CASE WHEN $3 = '' THEN left($1, $2 * CAST($2 > 0 AS INTEGER)) ELSE ${name}($1, $2, $3) END`,
      text,
      length,
      fill,
    ),
  'concat(any, any...)': ({ isVariadic }, ...values) =>
    isVariadic
      ? joinedItems(outputs(values[0] as Value), textValue(''))
      : { sql: sql`concat(${commas(values.map(outputOf))})`, type: TYPES.text },
  'concat_ws(text, any, any...)': ({ isVariadic }, separator, ...values) =>
    isVariadic
      ? joinedItems(outputs(values[0] as Value), separator)
      : { sql: sql`concat_ws(${commas([separator, ...values.map(outputOf)])})`, type: TYPES.text },
  'format(text, any...)': ({ isVariadic }, template, ...values) =>
    isVariadic
      ? routine(TYPES.text, 'format_array', template, outputs(values[0] as Value))
      : format(template, values.map(outputOf)),
  'quote_ident unistr(text) text': byRoutine(),
  'quote_literal quote_nullable(any)': ({ name }, value) => routine(TYPES.text, name, textOf(value)),
  'like_escape(text, text)': (_, pattern, marker) =>
    typeof pattern.constant === 'string' && typeof marker.constant === 'string'
      ? textValue(likeEscape(pattern.constant, marker.constant))
      : routine(TYPES.text, 'like_escape', pattern, marker),
  'like_escape(bytea, bytea)': (_, pattern, marker) =>
    routine(
      TYPES.bytea,
      'convert_to',
      routine(TYPES.text, 'like_escape', asLetters(pattern), asLetters(marker)),
      'latin1',
    ),
  'string_to_array(text, text, text?)': split,
  'string_to_table(text, text, text?) setof text': split,
  'normalize(text) text': 'nfc_normalize($1)',
  'encode(bytea, text) text': byRoutine(),
  'decode convert_to(text, text) bytea': byRoutine(),
  'convert_from(bytea, text) text': byRoutine(),
  'sha256(bytea) bytea': 'unhex(sha256($1))',
  ...forEach('sha224 sha384 sha512', (name) => ({ [`${name}(bytea) bytea`]: byRoutine('digest', name) })),
  'get_bit(bytea, int8) int4': byRoutine('bit'),
  'get_byte(bytea, int4) int4': byRoutine('byte'),
  'set_bit(bytea, int8, int4) bytea': byRoutine('bit'),
  'set_byte(bytea, int4, int4) bytea': byRoutine('byte'),
  'bit_count(bytea) int8': 'CASE WHEN octet_length($1) = 0 THEN 0 ELSE CAST(bit_count(CAST($1 AS BIT)) AS BIGINT) END',
  'gen_random_uuid() uuid': SAME,
};
