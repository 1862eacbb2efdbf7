// Strings and bytes. Bytes come and go in hexadecimal.
import { createHash } from 'node:crypto';
import { convertScalar } from '../decode/text-input.js';
import { invalidArgument, unsupported } from './errors.js';
import { type Routines, textList } from './routine.js';
import { similarToRegex } from './similar.js';
import { decodeUnicodeEscapes } from './unicode.js';

/** The key words that `quote_ident` quotes: all that are not free for any use. */
const KEY_WORDS = new Set(
  `all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast char
  character check coalesce collate collation column concurrently constraint create cross current_catalog current_date
  current_role current_schema current_time current_timestamp current_user dec decimal default deferrable desc distinct do
  else end except exists extract false fetch float for foreign freeze from full grant greatest group grouping having ilike
  in initially inner inout int integer intersect interval into is isnull join lateral leading least left like limit
  localtime localtimestamp national natural nchar none normalize not notnull null nullif numeric offset on only or order
  out outer overlaps overlay placing position precision primary real references returning right row select session_user
  setof similar smallint some substring symmetric table tablesample then time timestamp to trailing treat trim true union
  unique user using values varchar variadic verbose when where window with xmlattributes xmlconcat xmlelement xmlexists
  xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`.split(/\s+/),
);
const MAX_WIDTH = 10_000;

const bytesOf = (hex: string) => Buffer.from(hex, 'hex');

const quoteIdent = (name: string) =>
  /^[a-z_][a-z\d_]*$/.test(name) && !KEY_WORDS.has(name) ? name : `"${name.replaceAll('"', '""')}"`;

const quoteLiteral = (text: string | null) =>
  text === null ? 'NULL' : `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;

function format(template: string, values: readonly (string | null)[]): string {
  let next = 0;
  const take = (position: string | undefined) => {
    if (position) next = Number.parseInt(position, 10) - 1;
    const value = values[next++];
    if (value === undefined) throw invalidArgument('too few arguments for format()');
    return value;
  };
  const specifier = /%(?:%|(\d+\$)?(-*)(?:(\d+)|(\*)(\d+\$)?)?(.?))/gs;
  return template.replace(specifier, (whole, position, left, digits, star, widthPosition, type) => {
    if (whole === '%%') return '%';
    if (!/^[sIL]$/.test(type)) throw invalidArgument(`unrecognized format() type specifier "${type}"`);
    const width = Number((star ? take(widthPosition) : digits) ?? 0);
    if (!(Math.abs(width) <= MAX_WIDTH)) throw invalidArgument(`A width in format() may be ${MAX_WIDTH} at most.`);
    const value = take(position);
    if (value === null && type === 'I') throw invalidArgument('null values cannot be formatted as an SQL identifier');
    const text = type === 'L' ? quoteLiteral(value) : type === 'I' ? quoteIdent(value ?? '') : (value ?? '');
    const spaces = ' '.repeat(Math.max(Math.abs(width) - [...text].length, 0));
    return left || width < 0 ? text + spaces : spaces + text;
  });
}

function decodeHex(text: string): string {
  const hex = text.replace(/\s/g, '');
  if (hex.length % 2 === 1 || /[^\da-f]/i.test(hex)) throw invalidArgument('invalid hexadecimal data');
  return hex;
}

const unknownEncoding = (name: string) => invalidArgument(`unrecognized encoding: "${name}"`);

function characterSet(name: string): 'utf8' | 'latin1' {
  if (/^(utf-?8|unicode)$/i.test(name)) return 'utf8';
  if (/^(latin-?1|iso.?8859.?1)$/i.test(name)) return 'latin1';
  throw unsupported(`The encoding ${name} is not supported. Use UTF8 or LATIN1.`);
}

function trimBytes(hex: string, unwanted: string, side: string): string {
  const [bytes, set] = [bytesOf(hex), bytesOf(unwanted)];
  const isKept = (byte: number) => !set.includes(byte);
  if (!bytes.some(isKept)) return '';
  return bytes.toString(
    'hex',
    side === 'r' ? 0 : bytes.findIndex(isKept),
    side === 'l' ? undefined : bytes.findLastIndex(isKept) + 1,
  );
}

/** Reads `width` bits at a place, or with `value` writes them. */
function accessBits(width: number, hex: string, place: string, value?: string): string | number {
  const bytes = bytesOf(hex);
  const [index, shift, mask] = [Math.floor((Number(place) * width) / 8), (Number(place) * width) % 8, 2 ** width - 1];
  const old = bytes[index];
  if (old === undefined) throw invalidArgument(`index ${place} out of valid range`);
  if (value === undefined) return (old >> shift) & mask;
  bytes[index] = (old & ~(mask << shift)) | ((Number(value) & mask) << shift);
  return bytes.toString('hex');
}

/** A LIKE pattern with another escape character, written with the backslash. */
export function likeEscape(pattern: string, marker: string): string {
  if ([...marker].length > 1) throw invalidArgument('invalid escape string');
  let isEscaped = false;
  const characters = [...pattern].map((character) => {
    const wasEscaped = isEscaped;
    isEscaped = !wasEscaped && character === marker;
    return isEscaped ? '\\' : character === '\\' && !wasEscaped ? '\\\\' : character;
  });
  return characters.join('');
}

export const TEXT_ROUTINES: Routines = {
  format: { withNulls: (template, ...values) => (template === null ? null : format(template, values)) },
  format_array: {
    withNulls: (template, list) => (template === null ? null : format(template, textList(list ?? '[]'))),
  },
  quote_ident: quoteIdent,
  quote_nullable: { withNulls: quoteLiteral },
  quote_literal: quoteLiteral,
  unistr: (text) => decodeUnicodeEscapes(text, '\\', true),
  like_escape: likeEscape,
  similar_to_escape: similarToRegex,
  bytes_as_text: (hex) => bytesOf(hex).toString('latin1'),
  digest: (hex, algorithm) => createHash(algorithm).update(bytesOf(hex)).digest('hex'),
  trim_bytes: trimBytes,
  bit: accessBits.bind(undefined, 1),
  byte: accessBits.bind(undefined, 8),
  convert_to: (text, name) => Buffer.from(text, characterSet(name)).toString('hex'),
  convert_from: (hex, name) =>
    characterSet(name) === 'utf8'
      ? new TextDecoder('utf8', { fatal: true }).decode(bytesOf(hex))
      : bytesOf(hex).toString('latin1'),
  encode(hex, name) {
    if (/^hex$/i.test(name)) return hex.toLowerCase();
    if (/^base64$/i.test(name))
      return bytesOf(hex)
        .toString('base64')
        .replace(/.{75}[^=]/g, '$&\n');
    if (!/^escape$/i.test(name)) throw unknownEncoding(name);
    const shown = (byte: number) =>
      byte === 0 || byte > 127 ? `\\${byte.toString(8).padStart(3, '0')}` : String.fromCharCode(byte);
    return [...bytesOf(hex)].map((byte) => (byte === 92 ? '\\\\' : shown(byte))).join('');
  },
  decode(text, name) {
    if (/^hex$/i.test(name)) return decodeHex(text);
    if (/^escape$/i.test(name)) return convertScalar(text, 'bytea').replaceAll('\\x', '');
    if (!/^base64$/i.test(name)) throw unknownEncoding(name);
    if (/[^A-Za-z\d+/=\s]/.test(text)) throw invalidArgument('invalid symbol found while decoding base64 sequence');
    return Buffer.from(text, 'base64').toString('hex');
  },
};
