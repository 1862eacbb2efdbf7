import { readFileSync } from 'node:fs';
import { LochanError, type OptionMap } from '@lochan/core';
import { durationOption } from '@lochan/core/internal';
import { InvalidArgumentError } from 'commander';

/** A parser for a flag that takes an integer from `least` to `most`. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

/** Reads a time above zero, such as `500`, `30s` or `5min`, as milliseconds. */
export function duration(text: string): number {
  const millis = durationOption.parse(text);
  if (millis) return millis;
  throw new InvalidArgumentError('It must be a time above zero, such as 30s or 5min.');
}

/** Gathers a flag that may be repeated as `key=value`. The error leaves the text out, as it may be a secret. */
export function keyValues(flag: string): (text: string, earlier?: OptionMap) => OptionMap {
  return (text, earlier = {}) => {
    const equals = text.indexOf('=');
    if (equals < 1) throw new LochanError('invalid_argument', `${flag} takes key=value.`);
    return { ...earlier, [text.slice(0, equals).trim()]: text.slice(equals + 1) };
  };
}

/** Gathers names from a flag that may be repeated, or hold several with commas between. */
export function nameList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((name) => name.trim())];
}

/** Decodes UTF-8, or UTF-16 where a byte-order mark says so, as PowerShell saves text. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const mark = Buffer.from(bytes.subarray(0, 2)).toString('hex');
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
    throw new LochanError('bad_file_format', `${name}, line ${line}: the text is not UTF-8. Save it as UTF-8.`);
  }
}

export function readTextFile(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw new LochanError('file_not_found', `There is no file ${path}.`);
    throw new LochanError('io_error', `Cannot read ${path}: ${message}`, { cause });
  }
  return decodeText(bytes, path);
}
