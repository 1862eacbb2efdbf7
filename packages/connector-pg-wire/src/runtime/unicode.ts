import { invalidArgument } from './errors.js';

/** Reads the escapes of `U&'d\0061ta'`, and with `long` those of `unistr`, which also takes `\u` and `\U`. */
export function decodeUnicodeEscapes(text: string, marker = '\\', long = false): string {
  const mark = `\\u{${marker.codePointAt(0)?.toString(16) ?? '5c'}}`;
  const forms = `[\\da-fA-F]{4}|\\+[\\da-fA-F]{6}${long ? '|u[\\da-fA-F]{4}|U[\\da-fA-F]{8}' : ''}`;
  return text.replace(new RegExp(`${mark}(?:(${mark})|(${forms}))?`, 'gu'), (_, same?: string, digits?: string) => {
    const code = Number.parseInt(digits?.replace(/^[+uU]/, '') ?? '0', 16);
    if (!same && (code === 0 || code > 0x10ffff)) throw invalidArgument('invalid Unicode escape');
    return same ?? String.fromCodePoint(code);
  });
}
