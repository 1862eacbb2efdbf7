// The text and the JSON that Postgres makes of a value.
import { floatText } from '../runtime/decimal.js';
import { routine } from './routine-call.js';
import { isApproximate, type SqlType, TYPES } from './sql-type.js';
import { concatenated, fieldsOf, make, mapItems, plainCast, retyped, sharing, textValue, type Value } from './value.js';

const text = (template: string, ...operands: Value[]) => make(TYPES.text, template, ...operands);

/** DuckDB ends a whole float with `.0`, and starts to use an exponent at other sizes. */
function floatOutput(value: Value, limit: number): Value {
  const { constant, type } = value;
  if (typeof constant === 'string' && type.name === 'float8') return textValue(floatText(constant, limit));
  return sharing([value], (float) =>
    text(
      `CASE WHEN abs($1) >= 0.001 AND abs($1) < 1e${limit} THEN regexp_replace(CAST($1 AS VARCHAR), '\\.0$', '') ELSE $2 END`,
      float,
      routine(TYPES.text, 'float_text', float, String(limit)),
    ),
  );
}

function numericOutput(value: Value): Value {
  if (value.exactText) return value.exactText();
  if (isApproximate(value.type)) return routine(TYPES.text, 'numeric_text', value);
  const plain = plainCast(value, TYPES.text);
  const { isPadded, scale, precision } = value.type;
  // DuckDB writes no zero before the point where the type has no room for one.
  const whole =
    precision !== undefined && scale === precision ? text("regexp_replace($1, '^(-?)\\.', '\\10.')", plain) : plain;
  return isPadded && scale ? text("regexp_replace($1, '(\\.\\d*[1-9])0+$|\\.0+$', '\\1')", whole) : whole;
}

/** The items of a list of texts with a separator between them. NULLs are left out. */
export function joinedItems(list: Value, separator: Value): Value {
  const template = "CASE WHEN $1 IS NOT NULL THEN coalesce(list_aggregate($1, 'string_agg', $2), '') END";
  if (typeof separator.constant === 'string') return text(template, list, separator);
  const prefixed = "list_aggregate(list_transform($1, lambda pg_x: $2 || pg_x), 'string_agg', '')";
  return text(`CASE WHEN $1 IS NOT NULL THEN substr(coalesce(${prefixed}, ''), length($2) + 1) END`, list, separator);
}

function arrayOutput(array: Value): Value {
  const quoted = String.raw`CASE WHEN regexp_matches($1, '^$|^(?i:null)$|["\\{},\s]') THEN '"' || regexp_replace($1, '["\\]', '\\\0', 'g') || '"' ELSE coalesce($1, 'NULL') END`;
  const items = mapItems(array, (item) => (item.type.element ? arrayOutput(item) : text(quoted, outputOf(item))));
  return concatenated(['{', joinedItems(items, textValue(',')), '}']);
}

/** Makes something of a record's fields, or NULL of a record that is NULL. */
function ofFields(record: Value, use: (fields: readonly Value[]) => Value): Value {
  if (record.items) return use(record.items);
  return sharing([record], (shared) => text('CASE WHEN $1 IS NOT NULL THEN $2 END', shared, use(fieldsOf(shared))));
}

function recordOutput(record: Value): Value {
  const quoted = String.raw`CASE WHEN regexp_matches($1, '^$|["\\(),\s]') THEN '"' || regexp_replace($1, '["\\]', '\0\0', 'g') || '"' ELSE coalesce($1, '') END`;
  return ofFields(record, (fields) =>
    concatenated(['(', ...fields.flatMap((field, at) => [...(at ? [','] : []), text(quoted, outputOf(field))]), ')']),
  );
}

/** The text that a client would be sent, which `concat` and `format` use too. */
export function outputOf(value: Value): Value {
  const { name, label, length, native } = value.type;
  switch (name) {
    case 'unknown':
      value.takeType?.(TYPES.text);
      return typeof value.constant === 'string' ? textValue(value.constant) : text('CAST(NULL AS VARCHAR)');
    case 'text':
      return label === 'bpchar' && length ? text(`rpad($1, ${length}, ' ')`, value) : value;
    case 'bool':
      return text('left(CAST($1 AS VARCHAR), 1)', value);
    case 'numeric':
      return numericOutput(value);
    case 'float4':
    case 'float8':
      return floatOutput(plainCast(value, TYPES[name]), name === 'float4' ? 6 : 15);
    case 'bytea':
      return text("'\\x' || lower(hex($1))", value);
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return text("regexp_replace(CAST($1 AS VARCHAR), ' \\(BC\\)(.*)', '\\1 BC')", value);
    case 'interval':
      return routine(TYPES.text, 'interval_text', value);
    case 'array':
      return arrayOutput(value);
    default:
      return name === 'record' && !native ? recordOutput(value) : plainCast(value, TYPES.text);
  }
}

/** The value cast to text. */
export function textOf(value: Value): Value {
  if (value.type.name === 'text') return value.type.label ? { ...value, type: TYPES.text } : value;
  return value.type.name === 'bool' ? plainCast(value, TYPES.text) : outputOf(value);
}

const jsonString = (value: Value) => text('CAST(to_json($1) AS VARCHAR)', value);

/** As `jsonOf`, with JSON's null for NULL. */
export const jsonOrNull = (value: Value): Value => text("coalesce($1, 'null')", jsonOf(value));

/** The JSON text of an array, with this between its items. */
export function jsonList(array: Value, separator: string): Value {
  return concatenated(['[', joinedItems(mapItems(array, jsonOrNull), textValue(separator)), ']']);
}

/** SQL for a record as the text of a JSON object, with `separator` between its members. */
export function jsonRecord(record: Value, separator: string): Value {
  const key = (at: number) =>
    `${at ? separator : ''}${JSON.stringify(record.type.fields?.[at]?.name ?? `f${at + 1}`)}:`;
  return ofFields(record, (fields) =>
    concatenated(['{', ...fields.flatMap((field, at) => [key(at), jsonOrNull(field)]), '}']),
  );
}

/** The text of `to_json(value)`. */
export function jsonOf(value: Value): Value {
  const { name } = value.type;
  if (name === 'array') return jsonList(value, ',');
  if (name === 'record') return jsonRecord(value, ',');
  if (name === 'other' || name === 'untyped') return jsonString(value);
  if (name === 'float4' || name === 'float8' || isApproximate(value.type))
    return text(`regexp_replace($1, '^(NaN|-?Infinity)$', '"\\1"')`, outputOf(value));
  if (/^(bool|int.|numeric|jsonb?)$/.test(name)) return textOf(value);
  if (!name.startsWith('timestamp')) return jsonString(outputOf(value));
  const iso = text("regexp_replace($1, ' (\\d)', 'T\\1')", outputOf(value));
  return jsonString(
    name === 'timestamp' ? iso : text("regexp_replace($1, '(:[\\d.]+[+-]\\d\\d)( BC)?$', '\\1:00\\2')", iso),
  );
}

/** Casts JSON text to json or jsonb. A jsonb is normalized, so that equal values have equal text. */
export function asJson(json: Value, type: SqlType): Value {
  return type.name === 'jsonb' ? routine(type, 'jsonb', json) : retyped(plainCast(json, TYPES.json), type);
}
