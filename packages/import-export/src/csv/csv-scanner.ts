import { fileError } from '../staging/staged-rows.js';

export interface CsvDialect {
  readonly delimiter: string;
  /** Empty if fields are never quoted. */
  readonly quote: string;
  readonly trim: boolean;
}

/** An unquoted empty field is null. */
export type CsvField = string | null;

export interface CsvRecord {
  readonly line: number;
  readonly fields: CsvField[];
  readonly allQuoted: boolean;
}

export interface CsvSink {
  record(record: CsvRecord): void;
  /** Offered the first line of each record. True if it took that for the whole record, which spares the splitting. */
  plainLine?(line: number, text: string): boolean;
}

const MAX_RECORD_LENGTH = 64 << 20;

const LINE_END = /\r\n?|\n/g;
const REST_OF_LINE = /[^\r\n]*/y;

/**
 * Cuts text into records, and knows the line of each. DuckDB's reader is not given users' files as they are: it tells
 * no row's line, and stops at mixed line ends and at rows of another width, such as a title.
 */
export class CsvScanner {
  private rest = '';
  private line = 1;

  constructor(
    private readonly fileName: string,
    private readonly dialect: CsvDialect,
    private readonly sink: CsvSink,
  ) {}

  /** A record may span pieces. `last` ends the text. */
  push(piece: string, last: boolean): void {
    const text = this.rest + piece;
    let at = 0;
    while (at < text.length) {
      const next = this.scanRecord(text, at, last);
      if (next < 0) break;
      at = next;
    }
    this.rest = text.slice(at);
    if (this.rest.length > MAX_RECORD_LENGTH) {
      throw fileError(
        `${this.fileName}, line ${this.line}: the row passes 64 MB; is a quote left open?`,
        'limit_exceeded',
      );
    }
  }

  /** Where the next record starts, or -1 if this one is not whole yet. */
  private scanRecord(text: string, start: number, last: boolean): number {
    const end = lineEnd(text, start);
    if (end >= text.length - 1 && !last) return -1;
    const first = text.slice(start, end);
    if (!this.sink.plainLine?.(this.line, first)) {
      return this.parseRecord(text, start, end, last);
    }
    this.line += 1;
    return afterLineEnd(text, end);
  }

  private parseRecord(text: string, start: number, firstEnd: number, last: boolean): number {
    const { delimiter, quote, trim } = this.dialect;
    const fields: CsvField[] = [];
    const skipSpaces = (from: number) => {
      let to = from;
      while (delimiter !== ' ' && text[to] === ' ') to += 1;
      return to;
    };
    let [at, end, breaks, allQuoted] = [start, firstEnd, 0, true];
    for (; at <= end; at += 1) {
      const opening = skipSpaces(at);
      if (!quote || text[opening] !== quote) {
        let stop = at;
        while (stop < end && text[stop] !== delimiter) stop += 1;
        let to = stop;
        while (trim && to > opening && text[to - 1] === ' ') to -= 1;
        fields.push(text.slice(trim ? opening : at, to) || null);
        [at, allQuoted] = [stop, false];
        continue;
      }
      let closing = text.indexOf(quote, opening + 1);
      while (closing >= 0 && text[closing + 1] === quote) closing = text.indexOf(quote, closing + 2);
      if (closing > end) end = lineEnd(text, closing);
      if (!last && (closing < 0 || end >= text.length - 1)) return -1;
      if (closing < 0) throw this.misquoted(breaks, fields.length, 'a quote is opened and never closed');
      const value = text.slice(opening + 1, closing);
      at = skipSpaces(closing + 1);
      if (at < end && text[at] !== delimiter)
        throw this.misquoted(breaks, fields.length, 'text follows a closing quote');
      if (end > firstEnd) breaks += value.match(LINE_END)?.length ?? 0;
      fields.push(value.replaceAll(quote + quote, quote));
    }
    this.sink.record({ line: this.line, fields, allQuoted });
    this.line += breaks + 1;
    return afterLineEnd(text, end);
  }

  private misquoted(breaks: number, column: number, fault: string): Error {
    return fileError(
      `${this.fileName}, line ${this.line + breaks}, column ${column + 1}: ${fault}. ` +
        `Double each quote inside a quoted field, or use --quote '' if the file quotes nothing.`,
    );
  }
}

function lineEnd(text: string, from: number): number {
  REST_OF_LINE.lastIndex = from;
  return REST_OF_LINE.test(text) ? REST_OF_LINE.lastIndex : from;
}

function afterLineEnd(text: string, end: number): number {
  return end + (text[end] === '\r' && text[end + 1] === '\n' ? 2 : 1);
}
