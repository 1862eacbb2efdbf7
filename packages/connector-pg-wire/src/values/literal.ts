// Constants. A quoted literal is read by the input function of the type that its place gives it.
import { type Fragment, sql, stringToken } from '@lochan/sql/internal';
import type { Nested } from '../decode/nested-text.js';
import { textConverter } from '../decode/text-input.js';
import { outOfRange } from '../runtime/errors.js';
import { listInput, readArray, readScalar } from '../runtime/input.js';
import { routine, SESSION_ZONE } from './routine-call.js';
import {
  APPROXIMATE,
  arrayOf,
  commonType,
  decimal,
  isApproximate,
  isInteger,
  leafOf,
  MAX_DIGITS,
  type SqlType,
  TYPES,
} from './sql-type.js';
import { LEVEL, make, NULL, plainCast, textValue, type Value, words } from './value.js';

/** The words for a day that depend on when they are read. */
export const NEEDS_CLOCK = /today|tomorrow|yesterday/i;

function numberTokens(text: string, offset: number): Fragment {
  const digits = text.replace('-', '');
  const token = { kind: 'number', text: digits, value: digits, offset } as const;
  return digits === text ? [token] : sql`-${token}`;
}

/** The narrowest DECIMAL that holds the number. One that only an exponent makes long is taken for a float. */
function numericTypeOf(plain: string, written: string): SqlType {
  const [, whole, fraction = ''] = /^-?0*(\d*)(?:\.(\d+))?$/.exec(plain) ?? [];
  const isFar = /e/i.test(written) && (fraction.length > 18 || plain.length - fraction.length > 25);
  if (whole !== undefined && whole.length + fraction.length <= MAX_DIGITS && !isFar)
    return decimal(Math.max(whole.length, 1) + fraction.length, fraction.length);
  const size = Math.abs(Number(plain));
  if (whole !== undefined && (size === Number.POSITIVE_INFINITY || (size === 0 && /[1-9]/.test(plain))))
    throw outOfRange('numeric, which holds 38 digits exactly', written);
  return APPROXIMATE;
}

/** An unquoted number: an integer if it fits one, and otherwise a numeric. */
export function numberLiteral(written: string, offset: number): Value {
  const text = written.replaceAll('_', '');
  if (!/^-?\d{1,19}$/.test(text) || BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) {
    const value = literal(text, TYPES.numeric, offset);
    return /e/i.test(text) ? value : { ...value, bare: numberTokens(text, offset) };
  }
  return literal(text, (Number(text) | 0) === Number(text) ? TYPES.int4 : TYPES.int8, offset);
}

const leavesOf = (items: Nested): string[] =>
  Array.isArray(items) ? items.flatMap(leavesOf) : typeof items === 'string' ? [items] : [];
const nestedAs = (items: Nested | undefined, leaf: SqlType): SqlType =>
  Array.isArray(items) ? arrayOf(nestedAs(items[0], leaf)) : leaf;

/** A literal has as many dimensions as it is written with, unless its type is the lake's. */
function arrayLiteral(text: string, wanted: SqlType, offset: number): Value {
  const leaf = leafOf(wanted);
  const items = leaf.name === 'record' || leaf.name === 'other' ? undefined : readArray(text);
  if (items === undefined) return nestedLiteral(text, wanted, offset);
  const isOpen = leaf.name === 'numeric' && leaf.precision === undefined && !leaf.storage;
  const numbers = isOpen ? leavesOf(items).map((item) => numericTypeOf(readScalar(item, 'numeric'), item)) : [];
  const type = wanted.native
    ? wanted
    : nestedAs(items, isOpen ? (commonType([decimal(1, 0), ...numbers]) ?? leaf) : leaf);
  const cast = plainCast(textValue(listInput(items, leaf.name), offset), type);
  const isFlat = Array.isArray(items) && !type.element?.element && items.length <= 1000;
  const item = (one: Nested) => (typeof one === 'string' ? literal(one, leaf, offset) : NULL);
  return isFlat ? { ...cast, items: items.map(item) } : cast;
}

/** A struct, a map or a list may be written as JSON, or in DuckDB's own way. */
function nestedLiteral(text: string, type: SqlType, offset: number): Value {
  return plainCast(textValue(type.native ? textConverter(type.native)(text) : text, offset), type);
}

function scalarLiteral(text: string, wanted: SqlType, offset: number): Value {
  const hasNanos = wanted.storage === 'TIMESTAMP_NS' && /:\d\d\.\d{7}/.test(text);
  const read = hasNanos ? text : readScalar(text, wanted.name);
  const isOpen = wanted.name === 'numeric' && wanted.precision === undefined && !isApproximate(wanted);
  const type = isOpen ? numericTypeOf(read, text) : isInteger(wanted) ? TYPES[wanted.name as 'int4'] : wanted;
  const string = [stringToken(read, offset)];
  const cast = plainCast({ sql: string, type }, type);
  if (type.name === 'bool') return { sql: words(read), type };
  if (!isInteger(type) && !(isOpen && type !== APPROXIMATE))
    return type.name === 'numeric' ? cast : { ...cast, bare: string };
  const bare = numberTokens(read, offset);
  const isPlain =
    type.name === 'int4' ? read !== '-2147483648' : type.name === 'numeric' && read.includes('.') && read.length < 30;
  return isPlain ? { sql: bare, type, level: bare.length > 1 ? LEVEL.LOOSEST : undefined } : { ...cast, bare };
}

/** The value that Postgres reads from a text for a type. */
export function literal(text: string, type: SqlType, offset = -1): Value {
  const { name, label } = type;
  if (name === 'text' || name === 'unknown')
    return { ...textValue(label === 'bpchar' ? text.replace(/ +$/, '') : text, offset), type };
  if (name.startsWith('time') || name === 'date') {
    if (/^\s*now\s*$/i.test(text))
      return plainCast(make(TYPES.timestamptz, name === 'time' ? 'CAST(now() AS TIMESTAMP)' : 'now()'), type);
    if (name === 'timetz' || NEEDS_CLOCK.test(text)) return routine(type, 'input', text, name, SESSION_ZONE);
  }
  const read = type.element ? arrayLiteral : name === 'record' || name === 'other' ? nestedLiteral : scalarLiteral;
  return { ...read(text, type, offset), constant: text, isFixed: true };
}
