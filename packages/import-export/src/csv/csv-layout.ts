import { hasCode } from '@lochan/core/internal';
import type { SourceFile } from '../source/source-files.js';
import { indexOfColumnName } from '../staging/column-names.js';
import { fileError, type Staging } from '../staging/staged-rows.js';
import { readText } from '../text-encoding/text-encoding.js';
import { type CsvDialect, type CsvField, type CsvRecord, CsvScanner } from './csv-scanner.js';

/** A CSV file's dialect and header. */
export interface CsvLayout {
  readonly dialect: CsvDialect;
  /** Empty where the header has no name. */
  readonly names: readonly string[];
  /** Records that start after this line are data. */
  readonly headerLine: number;
  /** A program that quotes every field has no other way to write NULL than `""`. */
  readonly quotesEverything: boolean;
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_RECORDS = 200;
const LONGEST_TITLE = 30;

const filled = (record: CsvRecord) => record.fields.filter((field) => field?.trim()).length;
const looksLikeValue = (field: CsvField | undefined) => /^[-+(]?\d[\d\s.,:/TZ+)-]*$/.test(field ?? '');

/** Whether the record is a Markdown code fence, which comes along when a table is copied from a page. */
export function isMarkdownFence({ fields }: CsvRecord): boolean {
  return fields.length === 1 && /^```\w*$/.test(fields[0] ?? '');
}

function sample(text: string, whole: boolean, dialect: CsvDialect): CsvRecord[] {
  const records: CsvRecord[] = [];
  const record = (found: CsvRecord) => {
    const hint = found.line === 1 && /^sep=/i.test(found.fields[0] ?? '');
    if (records.length < SAMPLED_RECORDS && filled(found) > 0 && !isMarkdownFence(found) && !hint) records.push(found);
  };
  try {
    const scanner = new CsvScanner('', dialect, { record });
    for (let at = 0, size = 4096; at < text.length && records.length < SAMPLED_RECORDS; at += size, size *= 2) {
      scanner.push(text.slice(at, at + size), whole && at + size >= text.length);
    }
  } catch (error) {
    // A wrong delimiter trips over quotes. With the right one, reading the whole file reports the fault.
    if (!hasCode(error, 'bad_file_format')) throw error;
  }
  return records;
}

function commonWidth(records: readonly CsvRecord[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, count };
}

/** The delimiter that gives most rows one width. Decimal commas split the data but not the header, and so lose. */
function detectDelimiter(read: (delimiter: string) => CsvRecord[], fallback: string): string {
  const scored = DELIMITERS.map((delimiter) => {
    const records = read(delimiter);
    const { width, count } = commonWidth(records.filter(({ fields }) => fields.length > 1));
    const hasRivals = records.some(({ fields }) => fields.length === width && fields.join().match(/[;\t]/));
    return { delimiter, count, width: hasRivals ? 1 : width, plausible: count * 3 > records.length };
  });
  const best = scored.filter(({ plausible }) => plausible).sort((a, b) => b.count - a.count || b.width - a.width)[0];
  return best?.delimiter ?? fallback;
}

function detectHeader(records: readonly CsvRecord[], known: readonly string[]): CsvRecord | undefined {
  const top = records.slice(0, LONGEST_TITLE);
  const matches = top.map(({ fields }) => fields.filter((name) => name && indexOfColumnName(known, name) >= 0).length);
  if (Math.max(...matches) > 0) return top[matches.indexOf(Math.max(...matches))];
  const { width } = commonWidth(records);
  // A row of another width is a title or a fault, and must not make the real header look sparse.
  const fullest = Math.max(...records.filter(({ fields }) => fields.length === width).map(filled));
  // A frame's index column has no name.
  const named = (record: CsvRecord) => filled(record) + (record.fields[0] || record.fields.length < width ? 0 : 1);
  const wide = top.findIndex((record) => named(record) * 2 > fullest);
  const first = top[wide];
  if (!first || named(first) >= fullest) return first ?? top[0];
  // The row has gaps, so it may be a note or hold group names: a full row of words over rows of values is likelier.
  const full = top.findIndex((record, at) => at > wide && filled(record) === fullest);
  const isWords = !top[full]?.fields.some(looksLikeValue) && records[full + 1]?.fields.some(looksLikeValue);
  return full > 0 && isWords ? top[full] : first;
}

function looksLikeData(header: CsvRecord, next: CsvRecord | undefined): boolean {
  const values = header.fields.filter(looksLikeValue);
  if (!next || values.every((field) => /^(19|20)\d\d(-\d\d)?$/.test(field ?? ''))) return false;
  const form = (field: CsvField | undefined) =>
    looksLikeValue(field) && /\d[-/]\d/.test(field ?? '') ? 'date' : looksLikeValue(field);
  return header.fields.every((field, at) => !field || !next.fields[at] || form(field) === form(next.fields[at]));
}

/** Finds the delimiter and the header in the start of a file, which is all of it if `whole`. */
function detectCsvLayout(file: SourceFile, text: string, whole: boolean, staging: Staging): CsvLayout {
  const { options } = staging;
  const dialectOf = (delimiter: string) => ({ delimiter, quote: options.quote ?? '"', trim: !options.exactText });
  const read = (delimiter: string) => sample(text, whole, dialectOf(delimiter));
  const stated = options.delimiter ?? /^"?sep=(.)/i.exec(text)?.[1];
  const dialect = dialectOf(stated ?? (file.tabs && text.includes('\t') ? '\t' : detectDelimiter(read, ',')));
  const records = read(dialect.delimiter);
  const quotesEverything = records.every((record) => record.allQuoted);
  const known = staging.fields?.map((field) => field.name) ?? [];
  if (records.length === 0) {
    new CsvScanner(file.name, dialect, { record() {} }).push(text, true);
    throw fileError(`${file.name} is empty. Nothing was imported.`);
  }
  if (options.header === false) {
    const names = Array.from({ length: commonWidth(records).width }, (_, at) => known[at] ?? `column${at + 1}`);
    return { dialect, names, headerLine: 0, quotesEverything };
  }
  const header = options.header ? records.find(({ line }) => line === options.header) : detectHeader(records, known);
  if (!header) throw fileError(`${file.name} has no column names on line ${options.header}.`, 'invalid_option');
  const position = records.indexOf(header);
  if (!options.header && looksLikeData(header, records[position + 1])) {
    throw fileError(
      `${file.name}, line ${header.line} looks like data, not column names. ` +
        'Use --no-header if the file has none, or --header-line N to say where they are.',
    );
  }
  if (!options.header && position > 0) {
    staging.notice(`${file.name}: took line ${header.line} as the header and skipped the lines above (--header-line).`);
  }
  const names = header.fields.map((name) => (name ?? '').trim().normalize('NFC'));
  return { dialect, names, headerLine: header.line, quotesEverything };
}

/** Reads the start of a file, and finds its layout there. */
export async function readCsvLayout(file: SourceFile, encoding: string, staging: Staging): Promise<CsvLayout> {
  let start = '';
  let whole = true;
  for await (const piece of readText(file, encoding)) {
    whole = start === '' || piece === '';
    if (!whole) break;
    start += piece;
  }
  return detectCsvLayout(file, start, whole, staging);
}
