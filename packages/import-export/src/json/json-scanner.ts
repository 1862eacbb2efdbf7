import { messageOf } from '@lochan/core/internal';
import { fileError } from '../staging/staged-rows.js';

const MAX_RECORD_LENGTH = 64 << 20;

export interface JsonRecord {
  readonly line: number;
  readonly value: Readonly<Record<string, unknown>>;
  /** Strict JSON on one line. Numbers that a double would round are in quotes. */
  readonly text: string;
}

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const COMMENT = String.raw`//[^\r\n]*|/\*[^]*?\*/`;
const COMMENTS = new RegExp(`(${STRING})|${COMMENT}`, 'g');
const LAST_COMMAS = new RegExp(`(${STRING})|,(?=\\s*[\\]}])`, 'g');
const NON_FINITE = new RegExp(`(${STRING})|-?Infinity|NaN`, 'g');
const NUMBERS = new RegExp(`(${STRING})|-?\\d[\\d.eE+-]*`, 'g');
const BETWEEN_RECORDS = new RegExp(`(?:[\\s,\\]\\x1e]|${COMMENT}|\`\`\`\\w*)+`, 'y');
const LONG_NUMBER = /\d[\d.]{15}|[eE][+-]?\d{3}/;

const countLines = (text: string) => (/[\r\n]/.test(text) ? (text.match(/\r\n?|\n/g)?.length ?? 0) : 0);

/** The end of the object that opens at `start`, or -1 if the text stops before it. */
function endOfObject(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at += 1) {
    const code = text.charCodeAt(at);
    if (code === 34) {
      for (at += 1; at < text.length && text.charCodeAt(at) !== 34; at += 1) {
        const inner = text.charCodeAt(at);
        if (inner === 92) at += 1;
        // No string spans lines, so the record is broken; parsing it says how.
        else if (inner === 10) return at;
      }
    } else if (code === 123) depth += 1;
    else if (code === 125 && --depth === 0) return at + 1;
    else if (code === 47) {
      const comment = new RegExp(COMMENT, 'y');
      comment.lastIndex = at;
      if (comment.test(text)) at = comment.lastIndex - 1;
      else if (text[at + 1] === '*') return -1;
    }
  }
  return -1;
}

function withLongNumbersQuoted(text: string): string {
  if (!LONG_NUMBER.test(text)) return text;
  return text.replace(NUMBERS, (match, string) => string ?? (LONG_NUMBER.test(match) ? `"${match}"` : match));
}

/** A fraction as DuckDB prints it, or undefined for a whole number. */
function doubleText(value: number): string | undefined {
  if (Number.isInteger(value)) return undefined;
  return Math.abs(value) < 1e-4 ? value.toExponential().replace(/e-(\d)$/, 'e-0$1') : String(value);
}

/** Whether DuckDB, given this JSON as it stands, prints each long number with the digits that quotes would keep. */
export function longNumbersSurvive(text: string): boolean {
  for (const [match, string] of text.matchAll(NUMBERS)) {
    if (string || !LONG_NUMBER.test(match) || /^-?\d{1,18}$/.test(match)) continue;
    if (!match.includes('.') || doubleText(Number(match)) !== match) return false;
  }
  return true;
}

interface LineRecord {
  readonly source: string;
  readonly value: JsonRecord['value'];
  /** Where the next line starts. */
  readonly next: number;
}

/** The rest of the line, if it is one strict object, as in JSON Lines. That spares the search for its end. */
function recordOnLine(text: string, start: number): LineRecord | undefined {
  const end = text.indexOf('\n', start);
  const source = end < 0 ? '' : text.slice(start, text[end - 1] === '\r' ? end - 1 : end);
  if (!source.endsWith('}') || source.includes('\r')) return undefined;
  try {
    return { source, value: JSON.parse(source), next: end + 1 };
  } catch {
    return undefined;
  }
}

/** Cuts JSON text into its objects, whether they stand in an array or follow each other, and knows the line of each. */
export class JsonScanner {
  private rest = '';
  private line = 1;
  private openArrays = 0;

  constructor(private readonly fileName: string) {}

  /** The records that are whole by now. `last` ends the text. */
  *push(piece: string, last: boolean): Generator<JsonRecord> {
    const text = this.rest + piece;
    let at = 0;
    let mayBeLines = true;
    while (at < text.length) {
      const whole: LineRecord | undefined = mayBeLines && text[at] === '{' ? recordOnLine(text, at) : undefined;
      if (whole) {
        yield { line: this.line++, value: whole.value, text: withLongNumbersQuoted(whole.source) };
        at = whole.next;
        continue;
      }
      let end: number;
      if (text[at] === '{') {
        mayBeLines = false;
        end = endOfObject(text, at);
        if (end < 0 && !last) break;
        if (end < 0) end = text.length;
        yield this.parse(text.slice(at, end));
      } else {
        end = this.skipBetween(text, at, last);
        if (end < 0) break;
      }
      this.line += countLines(text.slice(at, end));
      at = end;
    }
    this.rest = text.slice(at);
    if (this.rest.length > MAX_RECORD_LENGTH) throw this.fault('the record passes 64 MB; is a brace left open?');
    if (last && this.openArrays !== 0)
      throw this.fault('the brackets of the array do not pair; the file may be cut short.');
  }

  private skipBetween(text: string, at: number, last: boolean): number {
    if (text[at] === '[' && this.openArrays === 0) {
      this.openArrays += 1;
      return at + 1;
    }
    BETWEEN_RECORDS.lastIndex = at;
    const skipped = BETWEEN_RECORDS.exec(text)?.[0];
    if (!last && (skipped ? at + skipped.length === text.length : text.length - at < 4096)) return -1;
    if (!skipped) throw this.fault(`expected an object, and found ${JSON.stringify(text.slice(at, at + 20))}.`);
    if (skipped.includes(']')) this.openArrays -= skipped.replace(COMMENTS, '').split(']').length - 1;
    return at + skipped.length;
  }

  private parse(source: string): JsonRecord {
    let text = source;
    let value: JsonRecord['value'];
    try {
      value = JSON.parse(text);
    } catch {
      // People leave comments and last commas, and Python writes NaN. Blanks keep the positions for the error.
      const blank = (match: string, string?: string) => string ?? match.replace(/[^\r\n]/g, ' ');
      text = text.replace(COMMENTS, blank).replace(LAST_COMMAS, blank);
      value = this.parseOrLocate(text.replace(NON_FINITE, (match, string) => string ?? '0'.padEnd(match.length)));
      text = text.replace(NON_FINITE, (match, string) => string ?? `"${match}"`);
    }
    return { line: this.line, value, text: withLongNumbersQuoted(text).replace(/[\r\n]/g, ' ') };
  }

  private parseOrLocate(text: string): JsonRecord['value'] {
    try {
      return JSON.parse(text);
    } catch (error) {
      const [, cause = messageOf(error), position] = /^(.*) in JSON at position (\d+)/.exec(messageOf(error)) ?? [];
      const before = text.slice(0, Number(position ?? 0));
      const column = before.length - Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r'));
      const place = `line ${this.line + countLines(before)}${position ? `, column ${column}` : ''}`;
      throw fileError(`${this.fileName}, ${place}: not valid JSON: ${cause}.`);
    }
  }

  private fault(message: string): Error {
    return fileError(`${this.fileName}, line ${this.line}: ${message}`);
  }
}
