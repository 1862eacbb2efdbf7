import { once } from 'node:events';
import type { Notice } from '@lochan/connector-duckdb';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
export type Style = keyof typeof STYLES;

function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY && TERM !== 'dumb';
}

/** Wraps the text in an ANSI style, if the stream uses colour. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return usesColor(stream) ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Escapes control characters other than line ends, so that stored text cannot drive the terminal. */
export function escapeControlCharacters(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) =>
    control < ' ' ? JSON.stringify(control).slice(1, -1) : `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}

let hasTransientLine = false;

/** Writes a line on standard error that whatever is printed next replaces. */
export function showTransient(text: string): void {
  process.stderr.write(`\r${text}\x1b[K`);
  hasTransientLine = true;
}

/** Erases the line that `showTransient` wrote, if it is still there. */
export function clearTransient(): void {
  if (hasTransientLine) process.stderr.write('\r\x1b[K');
  hasTransientLine = false;
}

/** Writes to standard output, and waits while its reader is behind. */
export async function print(text: string | Uint8Array): Promise<void> {
  clearTransient();
  if (text.length > 0 && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** Writes a line for people, which is no part of the output, to standard error. */
export function printStatus(text: string): void {
  clearTransient();
  process.stderr.write(`${text}\n`);
}

export function printNotice({ severity, message }: Notice): void {
  printStatus(
    `${paint('yellow', severity === 'warning' ? 'Warning:' : 'Notice:', process.stderr)} ${escapeControlCharacters(message)}`,
  );
}

/** A count with its noun, such as `1 row` or `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Formats a duration, such as `12 ms`, `3.4 s` or `2 min 5 s`. */
export function formatDuration(millis: number): string {
  if (millis < 1000) return `${millis.toFixed(millis < 10 ? 1 : 0)} ms`;
  if (millis < 60_000) return `${(millis / 1000).toFixed(1)} s`;
  return `${Math.floor(millis / 60_000)} min ${Math.floor((millis % 60_000) / 1000)} s`;
}
