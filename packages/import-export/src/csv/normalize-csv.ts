import { writeFile } from 'node:fs/promises';
import type { SourceFile } from '../source/source-files.js';
import { fileError, type Staging } from '../staging/staged-rows.js';
import { detectEncoding, readText } from '../text-encoding/text-encoding.js';
import { type CsvLayout, isMarkdownFence, readCsvLayout } from './csv-layout.js';
import { type CsvRecord, CsvScanner, type CsvSink } from './csv-scanner.js';
import { strictRowPattern, totalLabel } from './strict-csv.js';

interface HeldRow {
  readonly line: number;
  /** As it will be written, or the reason why it cannot be. */
  readonly text: string | Error;
}

/** A regular expression keeps its choices on a stack, which a longer line could fill. */
const LONGEST_MATCHED = 1 << 16;

/** Collects a file's data rows as strict CSV, each led by its line. The last rows are held back: they may be a footer. */
class NormalizedRows implements CsvSink {
  longestRow = 0;
  private readonly rows: HeldRow[] = [];
  private readonly width: number;
  private readonly delimiter: string;
  private readonly strictRow: RegExp;

  constructor(
    private readonly file: SourceFile,
    private readonly layout: CsvLayout,
    private readonly skipFooter: number | undefined,
  ) {
    this.width = layout.names.length;
    this.delimiter = layout.dialect.delimiter;
    this.strictRow = new RegExp(`^${strictRowPattern(layout)}$`);
  }

  plainLine(line: number, text: string): boolean {
    if (line <= this.layout.headerLine || text.length > LONGEST_MATCHED || !this.strictRow.test(text)) return false;
    this.rows.push({ line, text: `${line}${this.delimiter}${text}\n` });
    return true;
  }

  record(record: CsvRecord): void {
    const { line, fields } = record;
    const { headerLine, quotesEverything, names } = this.layout;
    const isEmpty = fields.every((field) => field === null || (field === '' && quotesEverything));
    if (line <= headerLine || isEmpty || isMarkdownFence(record)) return;
    const lacksNamed = names.slice(fields.length).some(Boolean);
    if (lacksNamed || fields.slice(this.width).some(Boolean)) {
      const remedy = lacksNamed ? 'If it is a footer, use --skip-footer' : 'Quote the field that holds the delimiter';
      const counts = `the row has ${fields.length} field${fields.length === 1 ? '' : 's'}, not ${this.width}`;
      const column = Math.min(fields.length, this.width) + 1;
      this.rows.push({
        line,
        text: fileError(`${this.file.name}, line ${line}, column ${column}: ${counts}. ${remedy}.`),
      });
      return;
    }
    let text = String(line);
    for (let at = 0; at < this.width; at += 1) {
      const field = fields[at] ?? null;
      const isNull = field === null || (field === '' && quotesEverything && record.allQuoted);
      text += isNull ? this.delimiter : `${this.delimiter}"${field.replaceAll('"', '""')}"`;
    }
    this.rows.push({ line, text: `${text}\n` });
  }

  /** The rows that are now known not to be the footer. */
  take(last: boolean): string {
    const final = this.rows.at(-1);
    if (last && this.skipFooter === undefined && typeof final?.text === 'string')
      this.refuseTotal(final.line, final.text);
    const held = this.skipFooter ?? (last ? 0 : 1);
    let taken = '';
    for (const { text } of this.rows.splice(0, Math.max(0, this.rows.length - held))) {
      if (typeof text !== 'string') throw text;
      this.longestRow = Math.max(this.longestRow, text.length);
      taken += text;
    }
    return taken;
  }

  private refuseTotal(line: number, text: string): void {
    const label = totalLabel(text.slice(text.indexOf(this.delimiter) + 1), this.layout);
    if (!label) return;
    throw fileError(
      `${this.file.name}, line ${line}: the last row starts with "${label}", so it looks like a total and not data. ` +
        'Use --skip-footer 1 to leave it out, or --skip-footer 0 to import it.',
    );
  }
}

/** Writes a delimited file again at `target` as strict UTF-8 CSV with no header, in which each row leads with its line. */
export async function normalizeCsv(
  file: SourceFile,
  target: string,
  staging: Staging,
  onBytes: (count: number) => void,
): Promise<{ layout: CsvLayout; longestRow: number }> {
  const encoding = await detectEncoding(file, staging);
  const layout = await readCsvLayout(file, encoding, staging);
  const rows = new NormalizedRows(file, layout, staging.options.skipFooter);
  const scanner = new CsvScanner(file.name, layout.dialect, rows);
  async function* tidied() {
    for await (const piece of readText(file, encoding, onBytes)) {
      scanner.push(piece, false);
      yield rows.take(false);
    }
    scanner.push('', true);
    yield rows.take(true);
  }
  await writeFile(target, tidied());
  return { layout, longestRow: rows.longestRow };
}
