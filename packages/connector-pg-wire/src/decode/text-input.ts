import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { LochanError } from '@lochan/core';
import { elementOf, pgTypeOf, type ScalarName } from '../types/pg-type.js';
import { type Nested, parseArray, parseJson } from './nested-text.js';

/** Turns a value's Postgres text into the text from which DuckDB casts the same value. */
export type TextConverter = (text: string) => string;

function invalid(text: string, type: string): LochanError {
  const shown = text.length > 100 ? `${text.slice(0, 100)}...` : text;
  return new LochanError('invalid_value', `invalid input syntax for type ${type}: "${shown}"`);
}

/** Postgres spells bytes in hex after one `\x`, or with octal escapes. DuckDB wants `\x` before each. */
function convertBytes(text: string): string {
  let hex: string;
  if (text.startsWith('\\x')) {
    hex = text.slice(2).replace(/\s|\\x/g, '');
    if (hex.length % 2 === 1 || /[^0-9a-f]/i.test(hex)) throw invalid(text, 'bytea');
  } else {
    const bytes = Buffer.from(text)
      .toString('latin1')
      .replace(/\\(\\|[0-3][0-7]{2}|x[0-9a-fA-F]{2})?/g, (_, code: string | undefined) => {
        if (code === undefined) throw invalid(text, 'bytea');
        if (code === '\\') return code;
        return String.fromCharCode(code.startsWith('x') ? Number(`0${code}`) : Number(`0o${code}`));
      });
    hex = Buffer.from(bytes, 'latin1').toString('hex');
  }
  return hex.replace(/../g, '\\x$&');
}

/** DuckDB would round `1.5` into an integer, and so match or store a value that the client never gave. */
function checkInteger(text: string): string {
  if (!/^\s*[+-]?\d+\s*$/.test(text)) throw invalid(text, 'integer');
  return text;
}

function convertBoolean(text: string): string {
  const word = text.trim().toLowerCase();
  if (/^(t|tr|tru|true|y|ye|yes|on|1)$/.test(word)) return 'true';
  if (/^(f|fa|fal|fals|false|n|no|of|off|0)$/.test(word)) return 'false';
  throw invalid(text, 'boolean');
}

/** DuckDB wants the era right after the day, and ignores one at the end. */
function convertEra(text: string): string {
  return text.includes(' BC') ? text.replace(/^\s*(\d+-\d+-\d+)(.*?) BC(.*)$/, '$1 (BC)$2$3') : text;
}

const SCALAR_CONVERTERS: Partial<Record<ScalarName, TextConverter>> = {
  bool: convertBoolean,
  bytea: convertBytes,
  int2: checkInteger,
  int4: checkInteger,
  int8: checkInteger,
  date: convertEra,
  timestamp: convertEra,
  timestamptz: convertEra,
  interval: (text) => text.replaceAll('+', ''),
};

/** Rewrites a scalar's Postgres input text as DuckDB reads it. Most types pass unchanged. */
export function convertScalar(text: string, scalar: ScalarName): string {
  return SCALAR_CONVERTERS[scalar]?.(text) ?? text;
}

function quote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

/** An array of any depth, in DuckDB's text. */
export function listText(value: Nested, scalar: ScalarName): string {
  if (Array.isArray(value)) return `[${value.map((item) => listText(item, scalar)).join(', ')}]`;
  return typeof value === 'string' ? quote(convertScalar(value, scalar)) : 'NULL';
}

export function isNestedType(type: DuckDBType): boolean {
  return elementOf(type) !== undefined || type.typeId === DuckDBTypeId.STRUCT || type.typeId === DuckDBTypeId.MAP;
}

function parseParts(text: string, type: DuckDBType): Nested | undefined {
  return elementOf(type) ? (parseArray(text) ?? parseJson(text)) : parseJson(text);
}

function partText(value: Nested, type: DuckDBType): string {
  if (value === null) return 'NULL';
  if (typeof value === 'string') {
    if (!isNestedType(type)) return quote(convertScalar(value, pgTypeOf(type).scalar));
    const parsed = parseParts(value, type);
    if (parsed === undefined) throw invalid(value, String(type));
    return partText(parsed, type);
  }
  const element = elementOf(type);
  if (element && Array.isArray(value)) return `[${value.map((item) => partText(item, element)).join(', ')}]`;
  if (value instanceof Map && type.typeId === DuckDBTypeId.MAP) {
    const entries = [...value].map(([key, item]) => `${partText(key, type.keyType)}=${partText(item, type.valueType)}`);
    return `{${entries.join(', ')}}`;
  }
  if (value instanceof Map && type.typeId === DuckDBTypeId.STRUCT) {
    const members = [...value].map(([key, item]) => {
      const exact = type.entryNames.indexOf(key);
      const index = exact >= 0 ? exact : type.entryNames.findIndex((name) => name.toLowerCase() === key.toLowerCase());
      const memberType = type.entryTypes[index];
      if (!memberType) throw new LochanError('invalid_value', `The type ${type} has no member "${key}".`);
      return `${quote(type.entryNames[index] ?? key)}: ${partText(item, memberType)}`;
    });
    return `{${members.join(', ')}}`;
  }
  throw new LochanError('invalid_value', `The value's nesting does not fit the type ${type}.`);
}

/** Gives the converter for a type. A nested value may come as a Postgres array, as JSON, or in DuckDB's own text, which is left as it is. */
export function textConverter(type: DuckDBType): TextConverter {
  if (!isNestedType(type)) return SCALAR_CONVERTERS[pgTypeOf(type).scalar] ?? ((text) => text);
  return (text) => {
    const parsed = parseParts(text, type);
    return parsed === undefined ? text : partText(parsed, type);
  };
}
