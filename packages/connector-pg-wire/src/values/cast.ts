import { unsupported } from '../runtime/errors.js';
import { ISO_TIMESTAMP } from '../runtime/input.js';
import { literal } from './literal.js';
import { routine, SESSION_ZONE, TIME_MICROS } from './routine-call.js';
import {
  ANY_DECIMAL,
  arrayOf,
  asDecimal,
  commonType,
  isApproximate,
  isFloat,
  isInteger,
  isScalarName,
  leafOf,
  type SqlType,
  storageOf,
  TYPES,
} from './sql-type.js';
import { asJson, textOf } from './text-of.js';
import { make, mapItems, NULL, plainCast, retyped, sharing, textValue, type Value } from './value.js';

/** The spellings that DuckDB reads as Postgres does, so that only the others need a routine. */
const SHARED_SPELLINGS: Readonly<Record<string, string>> = {
  bool: '(?i:true|false|[tf10])',
  date: ISO_TIMESTAMP,
  time: String.raw`\d\d:\d\d(:[0-5]\d(\.\d{1,6})?)?`,
  timestamp: `${ISO_TIMESTAMP}Z?`,
  timestamptz: String.raw`${ISO_TIMESTAMP}|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:[0-5]\d(\.\d{1,6})?(Z|[+-]\d\d(:\d\d)?)`,
  uuid: String.raw`[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}`,
};

function fromText(text: Value, type: SqlType): Value {
  const { name } = type;
  if (typeof text.constant === 'string' && !isInteger(type)) return literal(text.constant, type);
  if (name === 'json' || name === 'jsonb') return { ...asJson(text, type), jsonPath: { root: text, path: '$' } };
  if (name === 'array')
    return plainCast(routine(TYPES.text, 'array_input', text, leafOf(type).name, SESSION_ZONE), type);
  if (name === 'numeric') return plainCast(text, type.precision === undefined && !type.storage ? ANY_DECIMAL : type);
  if (isInteger(type) || isFloat(type) || !isScalarName(name)) return plainCast(text, type);
  const shared = SHARED_SPELLINGS[name];
  const read = (value: Value) => routine(TYPES.text, 'input', value, name, SESSION_ZONE);
  const choose = (value: Value) =>
    make(
      TYPES.text,
      'CASE WHEN regexp_full_match($1, $2) THEN $1 ELSE $3 END',
      value,
      textValue(shared ?? ''),
      read(value),
    );
  return plainCast(shared ? sharing([text], choose) : read(text), type);
}

/** A float becomes the decimal that its first 15 digits spell, or of a `real` its first 6. */
export function significantDigits(float: Value): Value {
  return make(TYPES.text, `printf('%.${float.type.name === 'float4' ? 6 : 15}g', CAST($1 AS DOUBLE))`, float);
}

function toNumeric(value: Value, wanted: SqlType): Value {
  const from = value.type;
  const isOpen = wanted.precision === undefined && !isApproximate(wanted);
  if (isOpen && (isInteger(from) || isFloat(from)) && typeof value.constant === 'string') {
    const digits = from.name === 'float4' ? 6 : 15;
    return literal(
      isFloat(from) && /\d/.test(value.constant)
        ? String(Number(Number(value.constant).toPrecision(digits)))
        : value.constant,
      wanted,
    );
  }
  const isExact = isInteger(from) || from.name === 'numeric';
  const type = isOpen ? (isExact ? asDecimal(from) : ANY_DECIMAL) : wanted;
  if (from.name === 'numeric' && storageOf(from) === storageOf(type)) return isOpen ? value : retyped(value, type);
  const isRounded = (isFloat(from) || isApproximate(from)) && !isApproximate(type);
  return plainCast(isRounded ? significantDigits(value) : value, type);
}

function toArray(value: Value, wanted: SqlType): Value {
  const leaf = leafOf(wanted);
  const from = leafOf(value.type);
  if (from.name === leaf.name && (leaf.precision === undefined || storageOf(from) === storageOf(leaf)) && !from.storage)
    return value;
  const isPlain = isInteger(from) && (isInteger(leaf) || isFloat(leaf));
  const nested = (type: SqlType): SqlType => (type.element ? arrayOf(nested(type.element)) : leaf);
  if (isPlain || !isScalarName(leaf.name)) return plainCast(value, isPlain ? nested(value.type) : wanted);
  return mapItems(value, (item) => convert(item, item.type.element ? wanted : leaf));
}

/** The value as one of the type, by Postgres's cast. A cast that Postgres lacks is DuckDB's. */
export function convert(value: Value, type: SqlType): Value {
  const from = value.type;
  if (type.name === 'untyped' || type.name === 'unknown') return value;
  if (from.name === 'unknown') {
    value.takeType?.(type);
    if (typeof value.constant === 'string') return literal(value.constant, type, value.sql[0]?.offset);
    const nothing = plainCast(NULL, type.name === 'numeric' ? asDecimal(type) : type);
    return { ...nothing, constant: value.constant, bare: NULL.sql };
  }
  if (type.name === 'text') return textOf(value);
  if (from.name === 'text') return fromText(value, type);
  if (from.name === 'jsonb' && (type.name === 'bool' || type.name === 'numeric' || isInteger(type) || isFloat(type))) {
    const scalar = routine(TYPES.text, 'jsonb_scalar', value, type.name === 'bool' ? 'boolean' : 'number');
    return type.name === 'numeric' ? fromText(scalar, type) : plainCast(scalar, type);
  }
  if (type.name === 'numeric') return toNumeric(value, type);
  if (from.name === 'array' && type.name === 'array') return toArray(value, type);
  if (from.name === type.name && (storageOf(from) === storageOf(type) || /^(json|record|timestamp$)/.test(from.name)))
    return value;
  if (type.name === 'jsonb') return asJson(from.name === 'json' ? value : plainCast(value, TYPES.json), type);
  if (from.name === 'jsonb' && type.name === 'json') return retyped(value, type);
  const isWritten = typeof value.constant === 'string' && (isInteger(from) || from.name === 'numeric');
  if (isWritten && (isFloat(type) || (isInteger(from) && isInteger(type)))) return literal(value.constant ?? '', type);
  if (isApproximate(from) && isInteger(type)) return plainCast(make(from, 'round($1)', value), type);
  if (from.name === 'time' && type.name === 'interval') return make(type, `to_microseconds(${TIME_MICROS})`, value);
  if (from.name === 'interval' && type.name === 'time') return make(type, "TIME '00:00' + $1", value);
  if (from.name === 'timestamptz' && type.name === 'time') return plainCast(plainCast(value, TYPES.timestamp), type);
  if (from.storage === 'BIT' && isInteger(type)) throw unsupported('A string of bits cannot be cast to an integer.');
  return plainCast(value, type);
}

/** A value that is still of no type is a text. */
export const settled = (value: Value): Value => (value.type.name === 'unknown' ? convert(value, TYPES.text) : value);

/** The values in their common type. If Postgres has none, they stay as they are, and the type is DuckDB's to find. */
export function unify(values: readonly Value[]): { values: readonly Value[]; type: SqlType } {
  const typed = values.map((value) =>
    isInteger(value.type) && value.constant ? literal(value.constant, TYPES.numeric) : value,
  );
  let type = commonType(values.map((value) => value.type));
  if (!type) return { values, type: TYPES.untyped };
  if (type.name === 'numeric') {
    // A literal needs only the digits that it has.
    const exact = typed.map((value) =>
      value.type.name === 'unknown' && value.constant ? convert(value, TYPES.numeric) : value,
    );
    type = commonType(exact.map((value) => value.type)) ?? type;
  }
  const common =
    type.name === 'text' && values.some((value) => value.type.name === 'unknown') && type.label !== 'bpchar'
      ? TYPES.text
      : type;
  const each = (value: Value) =>
    common.label === 'bpchar' && value.type.name === 'text' ? value : convert(value, common);
  const converted = values.map(each);
  return {
    values: converted,
    type: common.element ? (converted.find((value) => value.constant !== null)?.type ?? common) : common,
  };
}

/** The value where a boolean is wanted. */
export function condition(value: Value): Value {
  if (value.isDuckDbs) return value;
  return value.asCondition?.() ?? (value.type.name === 'unknown' ? convert(value, TYPES.bool) : value);
}
