import { quoteReadPath, quoteText } from '@lochan/engine-duckdb/internal';
import { literalPattern } from '../source/literal-pattern.js';
import type { CsvLayout } from './csv-layout.js';

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|totaal|totale|итого|合计|合計|총계):?$/i;

/**
 * The pattern of a row of data that DuckDB's reader takes as the scanner would: nothing to trim, only regular quotes,
 * and neither empty nor a Markdown fence. A column that has a pattern in `values` must match it, or be NULL.
 */
export function strictRowPattern(layout: CsvLayout, values: readonly (string | undefined)[] = []): string {
  const { dialect, names, quotesEverything } = layout;
  const delimiter = literalPattern(dialect.delimiter);
  const bare = `(?! )[^"\\r\\n${delimiter}${literalPattern(dialect.quote)}]*(?<! )`;
  const quoted = `"${quotesEverything ? '(?!")' : ''}[^"]*(?:""[^"]*)*"`;
  const field = dialect.quote === '"' && dialect.delimiter !== ' ' ? `(?:${quoted}|${bare})` : bare;
  const row =
    values.length > 0
      ? values.map((value) => (value ? `(?:${value}|"${value}"|)` : field)).join(delimiter)
      : `${field}(?:${delimiter}${field}){${names.length - 1}}`;
  return `(?!${delimiter}*(?:[\\r\\n]|$)|"?\`\`\`)${row}`;
}

/** The word with which a strict row starts, if that makes it look like a total. */
export function totalLabel(row: string, { dialect, names }: CsvLayout): string | undefined {
  const label = row.trimEnd().split(dialect.delimiter).find(Boolean)?.replaceAll('"', '');
  return label && TOTAL.test(label) && names.length > 1 ? label : undefined;
}

/** DuckDB's reader for files of strict rows. `columns` are such as `c0: 'VARCHAR'`; `more` has further arguments. */
export function readStrictCsvSql(
  paths: readonly string[],
  { dialect }: CsvLayout,
  columns: readonly string[],
  more: string,
): string {
  return `read_csv([${paths.map(quoteReadPath).join(', ')}], auto_detect = false, columns = {${columns.join(', ')}},
    delim = ${quoteText(dialect.delimiter)}, quote = '"', escape = '"', allow_quoted_nulls = false,
    compression = 'none', hive_partitioning = false, ${more})`;
}
