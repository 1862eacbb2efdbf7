import { LochanError } from '@lochan/core';
import { binaryToText } from '../decode/binary-input.js';
import { utf8 } from '../protocol/byte-reader.js';
import type { PgType } from '../types/pg-type.js';
import { type CopyOptions, isChosen } from './copy-options.js';
import { BINARY_SIGNATURE } from './copy-output.js';
import type { CopyRow, RowReader } from './row-assembler.js';

const LINE_FEED = 10;
const BACKSLASH = 92;
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function malformed(cause: string): LochanError {
  return new LochanError('bad_file_format', cause);
}

function unescapeText(field: string): string {
  return field.replace(/(?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2})+|\\(.)/gs, (run, letter: string | undefined) => {
    if (letter !== undefined) return CONTROLS[letter] ?? letter;
    const codes = run.split('\\').slice(1);
    return utf8(Buffer.from(codes.map((code) => Number(code.startsWith('x') ? `0${code}` : `0o${code}`))));
  });
}

function splitText(line: string, { delimiter, nullText }: CopyOptions): CopyRow {
  if (!line.includes('\\')) return line.split(delimiter).map((field) => (field === nullText ? null : field));
  const row: CopyRow = [];
  for (let start = 0, at = 0; start <= line.length; at++) {
    if (line[at] === '\\') at++;
    else if (at >= line.length || line[at] === delimiter) {
      const field = line.slice(start, at);
      row.push(field === nullText ? null : unescapeText(field));
      start = at + 1;
    }
  }
  return row;
}

function textLineEnd(bytes: Buffer, start: number): number {
  for (let at = bytes.indexOf(LINE_FEED, start); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) {
    let escapes = 0;
    while (at - escapes > start && bytes[at - escapes - 1] === BACKSLASH) escapes++;
    if (escapes % 2 === 0) return at;
  }
  return -1;
}

function csvLineEnd(bytes: Buffer, start: number, last: boolean, options: CopyOptions): number {
  const [quote, mark] = [options.quote.charCodeAt(0), options.escape.charCodeAt(0)];
  let quoted = false;
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === quote) quoted = !quoted;
    else if (quoted && byte === mark) at += Number(bytes[at + 1] === quote || bytes[at + 1] === mark);
    else if (!quoted && byte === LINE_FEED) return at;
  }
  if (last && quoted) throw malformed('A quoted field has no end.');
  return -1;
}

function csvSplitter(options: CopyOptions, names: readonly string[]): (line: string) => CopyRow {
  const { delimiter, quote, escape: mark, nullText } = options;
  const forceNull = names.map((name) => isChosen(options.forceNull, name));
  const forceNotNull = names.map((name) => isChosen(options.forceNotNull, name));
  return (line) => {
    const row: CopyRow = [];
    let [field, start, quoted, sawQuote] = ['', 0, false, false];
    for (let at = 0; at <= line.length; at++) {
      const character = line[at];
      if (quoted && character === mark && (line[at + 1] === quote || line[at + 1] === mark)) {
        field += line.slice(start, at);
        start = ++at;
      } else if (character === quote) {
        field += line.slice(start, at);
        [start, quoted, sawQuote] = [at + 1, !quoted, true];
      } else if (character === undefined || (!quoted && character === delimiter)) {
        field += line.slice(start, at);
        const mayBeNull = sawQuote ? forceNull[row.length] : !forceNotNull[row.length];
        row.push(mayBeNull && field === nullText ? null : field);
        [field, start, sawQuote] = ['', at + 1, false];
      }
    }
    return row;
  };
}

/** A reader of COPY rows in the text or CSV format. */
export function lineReader(options: CopyOptions, names: readonly string[]): RowReader {
  const isCsv = options.format === 'csv';
  const split = isCsv ? csvSplitter(options, names) : (line: string) => splitText(line, options);
  let isFirst = true;
  return (bytes, start, last, emit) => {
    const found = isCsv ? csvLineEnd(bytes, start, last, options) : textLineEnd(bytes, start);
    if (found < 0 && !last) return undefined;
    const end = found < 0 ? bytes.length : found;
    let line = bytes.toString('utf8', start, end);
    // Decoding marks a bad byte so. Only then is the slower check worth making.
    if (line.includes('\ufffd')) utf8(bytes.subarray(start, end));
    if (line.endsWith('\r')) line = line.slice(0, -1);
    if (isFirst && line.startsWith('\ufeff')) line = line.slice(1);
    isFirst = false;
    if (line === '\\.') return Infinity;
    emit(split(line));
    return end + 1;
  };
}

/** A reader of COPY rows in the binary format, which checks the header first. */
export function binaryReader(types: readonly PgType[]): RowReader {
  let sawHeader = false;
  const headerEnd = (bytes: Buffer, start: number): number | undefined => {
    if (bytes.length < start + 19) return undefined;
    if (BINARY_SIGNATURE.compare(bytes, start, start + 11) !== 0 || bytes.readUInt16BE(start + 11) !== 0) {
      throw malformed('The data does not start with the header of binary COPY.');
    }
    const end = start + 19 + bytes.readUInt32BE(start + 15);
    sawHeader = end <= bytes.length;
    return sawHeader ? end : undefined;
  };
  const rowEnd = (bytes: Buffer, start: number, emit: (row: CopyRow) => void): number | undefined => {
    if (bytes.length < start + 2) return undefined;
    const count = bytes.readInt16BE(start);
    if (count === -1) return Infinity;
    if (count !== types.length) throw malformed(`The row has ${count} fields, and ${types.length} are needed.`);
    const row: CopyRow = [];
    let at = start + 2;
    for (const type of types) {
      if (bytes.length < at + 4) return undefined;
      const length = bytes.readInt32BE(at);
      if (length < -1) throw malformed(`A field cannot have the length ${length}.`);
      at += 4 + Math.max(length, 0);
      if (bytes.length < at) return undefined;
      row.push(length < 0 ? null : binaryToText(bytes.subarray(at - length, at), type));
    }
    emit(row);
    return at;
  };
  return (bytes, start, last, emit) => {
    const end = sawHeader ? rowEnd(bytes, start, emit) : headerEnd(bytes, start);
    if (end === undefined && last) throw malformed('The data ends inside a row.');
    return end;
  };
}
