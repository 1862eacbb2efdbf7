// Postgres's input functions: each gives the text from which DuckDB casts the value that Postgres would read.

import { hasCode } from '@lochan/core/internal';
import { checkedJson, isValidAs, jsonbText } from '@lochan/engine-duckdb/internal';
import { type Nested, parseArray } from '../decode/nested-text.js';
import { convertScalar } from '../decode/text-input.js';
import { hyphenated } from '../types/pg-type.js';
import { readTemporal, type TemporalName } from './datetime-input.js';
import { decimalText, parseDecimal, specialNumber } from './decimal.js';
import { invalidInput, outOfRange, unsupported } from './errors.js';
import { duckDbInterval, readInterval } from './interval.js';

const INTEGERS = { int2: ['smallint', 16], int4: ['integer', 32], int8: ['bigint', 64] } as const;

/** A form that DuckDB reads as Postgres does. */
export const ISO_TIMESTAMP = String.raw`\d{4}-\d\d-\d\d([ T]([01]\d|2[0-3]):\d\d(:[0-5]\d(\.\d{1,6})?)?)?`;
const IS_ISO = new RegExp(`^${ISO_TIMESTAMP}$`);

function readInteger(text: string, type: keyof typeof INTEGERS): string {
  const [name, bits] = INTEGERS[type];
  if (!/^\s*[+-]?\d{1,100}\s*$/.test(text)) throw invalidInput(name, text);
  const value = BigInt(text.trim());
  if (BigInt.asIntN(bits, value) !== value) throw outOfRange(name, text);
  return String(value);
}

function readUuid(text: string): string {
  if (!isValidAs(text, 'uuid')) throw invalidInput('uuid', text);
  return hyphenated(text.replace(/[{}-]/g, '').toLowerCase());
}

/** A spelling that Postgres lacks is left to DuckDB, which has some of its own. */
function orAsWritten(text: string, read: () => string): string {
  try {
    return read();
  } catch (error) {
    const isUnread = hasCode(error, 'invalid_value') && error.message.startsWith('invalid input');
    if (isUnread && !/epoch|infinity/i.test(text)) return text;
    throw error;
  }
}

function readTime(text: string, type: TemporalName, zone: string): string {
  if (type === 'date' ? text.length === 10 && IS_ISO.test(text) : type.startsWith('timestamp') && IS_ISO.test(text))
    return text;
  return orAsWritten(text, () => readTemporal(text, type, zone));
}

/** Parses a scalar's text by Postgres's input rules, and returns text that DuckDB can cast to the type. */
export function readScalar(text: string, type: string, zone = 'UTC'): string {
  switch (type) {
    case 'int2':
    case 'int4':
    case 'int8':
      return readInteger(text, type);
    case 'numeric':
      return specialNumber(text) ?? decimalText(parseDecimal(text));
    case 'float4':
    case 'float8':
      if (/^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(text) && Math.abs(Number(text)) === Number.POSITIVE_INFINITY)
        throw outOfRange('double precision', text);
      return text.trim();
    case 'date':
    case 'time':
    case 'timetz':
    case 'timestamp':
    case 'timestamptz':
      return readTime(text, type, zone);
    case 'interval':
      return orAsWritten(text, () => duckDbInterval(readInterval(text)));
    case 'json':
      return checkedJson(text);
    case 'jsonb':
      return jsonbText(text);
    case 'uuid':
      return readUuid(text);
    default:
      return type === 'bool' || type === 'bytea' ? convertScalar(text, type) : text;
  }
}

/** The items of `{1,2}`, or undefined if the text is no Postgres array. */
export function readArray(text: string): Nested | undefined {
  if (/^\s*(\[1:\d+\])*\[(?!1:)-?\d+:-?\d+\].*=\s*\{/.test(text))
    throw unsupported('An array whose first index is not 1 is not supported.');
  return parseArray(text);
}

/** A DuckDB list literal of an array's items, each parsed by Postgres's input rules for `type`. */
export function listInput(items: Nested, type: string, zone?: string): string {
  if (Array.isArray(items)) return `[${items.map((item) => listInput(item, type, zone)).join(', ')}]`;
  return typeof items === 'string' ? `'${readScalar(items, type, zone).replace(/['\\]/g, '\\$&')}'` : 'NULL';
}
