import { invalidArgument } from '../runtime/errors.js';
import { routine } from '../values/routine-call.js';
import { arrayOf, type SqlType, TYPES } from '../values/sql-type.js';
import { asJson, joinedItems, jsonList, jsonOf, jsonOrNull, jsonRecord, textOf } from '../values/text-of.js';
import {
  concatenated,
  fieldsOf,
  flattened,
  make,
  mapItems,
  plainCast,
  sharing,
  textValue,
  type Value,
} from '../values/value.js';
import { listOf } from './arrays.js';
import { byRoutine, type Definitions, forEach, type Translation } from './definition.js';

/** DuckDB's path for a constant key or index. Its syntax cannot hold every key, and a number in a path may be either. */
function stepOf({ constant, type, items }: Value): string | undefined {
  if (items) {
    const steps = items.map((item) => (/^\s*[+-]?\d/.test(item.constant ?? '') ? undefined : stepOf(item)));
    return steps.includes(undefined) ? undefined : steps.join('');
  }
  if (typeof constant !== 'string' || type.element) return undefined;
  if (type.name === 'text') return /^[^"\\*]+$/.test(constant) ? `."${constant}"` : undefined;
  return Number(constant) > 0 ? `[${Number(constant)}]` : undefined;
}

/** DuckDB finds strings, integers and booleans. It would spell anything else its own way, so a routine finds those. */
const FOUND_TEXT = `CASE WHEN json_type($1, $2) IN ('OBJECT', 'ARRAY', 'DOUBLE') THEN $3 ELSE json_extract_string($1, $2) END`;

/** `->`, `#>`, and with `asText` `->>` and `#>>`. */
export function extractJson(document: Value, key: Value, asText: boolean): Value {
  const prefix = document.type.name === 'jsonb' ? 'jsonb' : 'json';
  const by = key.type.element ? 'path' : key.type.name === 'text' ? 'field' : 'element';
  const general = routine(
    asText ? TYPES.text : TYPES[prefix],
    `${prefix}_${by}${asText ? '_text' : ''}`,
    document,
    key,
  );
  const step = stepOf(key);
  const { root, path } = document.jsonPath ?? { root: document, path: '$' };
  if (step === undefined || root.isFixed || root.sql.length > 40) return general;
  return asText
    ? make(TYPES.text, FOUND_TEXT, root, textValue(path + step), general)
    : { ...general, jsonPath: { root, path: path + step } };
}

function keyOf(key: Value): Value {
  const text = /^(timestamp|jsonb?$)/.test(key.type.name)
    ? make(TYPES.text, `trim($1, '"')`, jsonOf(key))
    : textOf(key);
  const checked = key.constant
    ? text
    : make(TYPES.text, "coalesce($1, error('lochan:null_not_allowed: a key of an object cannot be null'))", text);
  return jsonOf(checked);
}

const buildObject: Translation = ({ name, result, isVariadic }, ...values) => {
  if (isVariadic) {
    const [array = textValue('')] = values;
    const member = (list: Value, at: string) => make(list.type.element ?? TYPES.text, `$1[${at}]`, list);
    return sharing([flattened(array)], (list) => {
      const pair = concatenated([keyOf(member(list, 'pg_x')), ' : ', jsonOrNull(member(list, 'pg_x + 1'))]);
      const pairs = make(arrayOf(TYPES.text), 'list_transform(range(1, len($1) + 1, 2), lambda pg_x: $2)', list, {
        ...pair,
        constant: '',
      });
      return asJson(concatenated(['{', joinedItems(pairs, textValue(', ')), '}']), result);
    });
  }
  if (values.length % 2 === 1) throw invalidArgument(`${name} takes a value after each key.`);
  const parts = values.flatMap((value, at) => (at % 2 ? [' : ', jsonOrNull(value)] : [at ? ', ' : '', keyOf(value)]));
  return asJson(concatenated(['{', ...parts, '}']), result);
};

const buildArray: Translation = ({ result, isVariadic }, ...values) => {
  if (isVariadic) return asJson(jsonList(flattened(values[0] as Value), ', '), result);
  return asJson(
    concatenated(['[', ...values.flatMap((value, at) => [at ? ', ' : '', jsonOrNull(value)]), ']']),
    result,
  );
};

const objectAggregate: Translation = (call, key, value) => {
  const fields = [
    { name: 'k', type: key.type },
    { name: 'v', type: value.type },
  ];
  const pair = make({ name: 'record', fields }, '({k: $1, v: $2})', key, value);
  const members = mapItems(call.apply(arrayOf(pair.type), 'array_agg', pair), (item) => {
    const [name, held] = fieldsOf(item) as [Value, Value];
    return concatenated([keyOf(name), ' : ', jsonOrNull(held)]);
  });
  return asJson(concatenated(['{ ', joinedItems(members, textValue(', ')), ' }']), call.result);
};

const entries = (value: SqlType): SqlType =>
  arrayOf({
    name: 'record',
    fields: [
      { name: 'key', type: TYPES.text },
      { name: 'value', type: value },
    ],
  });

const TYPE_OF = `CASE json_type($1) WHEN 'VARCHAR' THEN 'string' WHEN 'BIGINT' THEN 'number' WHEN 'UBIGINT' THEN 'number'
  WHEN 'DOUBLE' THEN 'number' ELSE lower(json_type($1)) END`;

const contained: Translation = (_, inner, outer) => routine(TYPES.bool, 'jsonb_contains', outer, inner);
const pretty = (flag: Value | undefined) => (/^[ty1]|^on/i.test(flag?.constant ?? '') ? ',\n ' : ',');

export const JSON_OPERATORS: Definitions = {
  '-> ->>(json|jsonb, text|int4)': ({ name }, document, key) => extractJson(document, key, name === '->>'),
  '#> #>>(json|jsonb, text[])': ({ name }, document, path) => extractJson(document, path, name === '#>>'),
  '@>(jsonb, jsonb) bool': byRoutine('jsonb_contains'),
  '<@(jsonb, jsonb)': contained,
  '?(jsonb, text) bool': byRoutine('jsonb_exists'),
  '?|(jsonb, text[]) bool': byRoutine('jsonb_exists_any'),
  '?&(jsonb, text[]) bool': byRoutine('jsonb_exists_all'),
  '||(jsonb, jsonb) jsonb': byRoutine('jsonb_concat'),
  '-(jsonb, text) jsonb': byRoutine('jsonb_delete'),
  '-(jsonb, text[]) jsonb': byRoutine('jsonb_delete_keys'),
  '-(jsonb, int4) jsonb': byRoutine('jsonb_delete_index'),
  '#-(jsonb, text[]) jsonb': byRoutine('jsonb_delete_path'),
  '@? @@(any, any)': {
    refused: 'JSON paths and full-text search are missing. Use -> and @>, or a regular expression.',
  },
};

export const JSON_FUNCTIONS: Definitions = {
  ...forEach('json jsonb', (json) => ({
    [`to_${json}(any) ${json}`]: ({ result }, value) => asJson(jsonOf(value), result),
    [`${json}_build_object(any...) ${json}`]: buildObject,
    [`${json}_build_array(any...) ${json}`]: buildArray,
    [`${json}_object(text[], text[]?) ${json}`]: ({ result }, ...lists) =>
      asJson(routine(TYPES.text, 'json_object', ...lists), result),
    [`${json}_agg(any) ${json}`]: (call, value) =>
      asJson(
        jsonList(
          call.apply(arrayOf(value.type), 'array_agg', value),
          value.type.element || value.type.fields ? ', \n ' : ', ',
        ),
        call.result,
      ),
    [`${json}_object_agg(any, any) ${json}`]: objectAggregate,
    [`${json}_typeof(${json}) text`]: TYPE_OF,
    [`${json}_array_length(${json}) int4`]: (_, value) =>
      sharing([value], (one) =>
        make(
          TYPES.int4,
          "CASE WHEN json_type($1) = 'ARRAY' THEN CAST(json_array_length($1) AS INTEGER) ELSE $2 END",
          one,
          routine(TYPES.int4, 'json_array_length', one),
        ),
      ),
    [`${json}_extract_path ${json}_extract_path_text(${json}, text|text[]...)`]: (
      { name, isVariadic },
      document,
      ...path
    ) => extractJson(document, isVariadic ? (path[0] as Value) : listOf(path, TYPES.text), name.endsWith('_text')),
    [`${json}_strip_nulls(${json}) ${json}`]: ({ result }, value) =>
      asJson(routine(TYPES.text, 'json_strip_nulls', value), result),
    [`${json}_array_elements(${json}) setof ${json}`]: byRoutine(`${json}_elements`),
    [`${json}_array_elements_text(${json}) setof text`]: byRoutine(`${json}_elements_text`),
    [`${json}_object_keys(${json}) setof text`]: byRoutine(`${json}_keys`),
    [`${json}_each(${json}) setof`]: ({ name }, value) => routine(entries(value.type), name, value),
    [`${json}_each_text(${json}) setof`]: ({ name }, value) => routine(entries(TYPES.text), name, value),
    // The columns that the FROM clause lists are taken from each of these documents.
    [`${json}_to_record(${json}) setof ${json}`]: '[$1]',
    [`${json}_to_recordset(${json}) setof ${json}`]: byRoutine(`${json}_elements`),
  })),
  'row_to_json(record, bool?)': (_, record, flag) => plainCast(jsonRecord(record, pretty(flag)), TYPES.json),
  'array_to_json(array, bool?)': (_, array, flag) => plainCast(jsonList(array, pretty(flag)), TYPES.json),
  'jsonb_pretty(jsonb) text': byRoutine(),
  'jsonb_contains(jsonb, jsonb) bool': byRoutine(),
  'jsonb_contained(jsonb, jsonb)': contained,
  'jsonb_exists(jsonb, text) bool': byRoutine(),
  'jsonb_exists_any jsonb_exists_all(jsonb, text[]) bool': byRoutine(),
  'jsonb_concat(jsonb, jsonb) jsonb': byRoutine(),
  'jsonb_delete(jsonb, text) jsonb': byRoutine(),
  'jsonb_delete(jsonb, int4) jsonb': byRoutine('jsonb_delete_index'),
  'jsonb_delete_path(jsonb, text[]) jsonb': byRoutine(),
  'jsonb_set jsonb_insert(jsonb, text[], jsonb, bool?) jsonb': byRoutine(),
  'jsonb_set_lax(jsonb, text[], jsonb, bool?, text?) jsonb': byRoutine(),
};
