import { sql } from '@lochan/sql/internal';
import { ROUTINE_FUNCTION } from '../runtime/register.js';
import { leafOf, type SqlType, TYPES } from './sql-type.js';
import { commas, make, plainCast, retyped, textValue, type Value, words } from './value.js';

export const SESSION_ZONE = make(TYPES.text, "current_setting('TimeZone')");

export const INTERVAL_MONTHS = "(date_part('year', $1) * 12 + date_part('month', $1))";
export const TIME_MICROS =
  "(date_part('hour', $1) * 3600000000 + date_part('minute', $1) * 60000000 + date_part('microseconds', $1))";

const ARGUMENT_FORMS: Readonly<Record<string, string>> = {
  bytea: 'hex($1)',
  array: 'CAST(to_json($1) AS VARCHAR)',
  timestamp: 'CAST(epoch_us($1) AS VARCHAR)',
  timestamptz: 'CAST(epoch_us($1) AS VARCHAR)',
  interval: `${INTERVAL_MONTHS} || ' ' || date_part('day', $1) || ' ' || ${TIME_MICROS}`,
};

function argument(value: Value | string): Value {
  if (typeof value === 'string') return textValue(value);
  const { name } = value.type;
  return name === 'text' && value.constant
    ? value
    : make(TYPES.text, ARGUMENT_FORMS[name] ?? 'CAST($1 AS VARCHAR)', value);
}

/** A list comes back as JSON, in which even an item that is JSON itself is a string. */
function shapeOf(type: SqlType): unknown {
  if (type.fields) return Object.fromEntries(type.fields.map((field) => [field.name, shapeOf(field.type)]));
  return type.element ? [shapeOf(type.element)] : 'VARCHAR';
}

/** A call of one of the routines in `runtime/`. */
export function routine(type: SqlType, name: string, ...operands: (Value | string)[]): Value {
  const isFixed = operands.every((value) => typeof value === 'string' || value.isFixed);
  const text = {
    sql: sql`${words(ROUTINE_FUNCTION)}(CAST(json_array(${commas([name, ...operands].map(argument))}) AS VARCHAR))`,
    type: TYPES.text,
    isFixed,
  };
  if (type.name === 'text') return retyped(text, type);
  if (type.name === 'bytea') return make(type, 'unhex($1)', text);
  if (!type.element) return plainCast(text, type);
  const list = make(type, 'from_json($1, $2)', text, textValue(JSON.stringify(shapeOf(type))));
  return leafOf(type).name === 'text' ? list : plainCast(list, type);
}
