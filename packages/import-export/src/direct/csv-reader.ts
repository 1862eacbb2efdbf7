import { isDeepStrictEqual } from 'node:util';
import { required } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { readCsvLayout } from '../csv/csv-layout.js';
import { readStrictCsvSql, strictRowPattern, totalLabel } from '../csv/strict-csv.js';
import { readHead, type SourceFile } from '../source/source-files.js';
import { findRepeatedName } from '../staging/column-names.js';
import type { Staging } from '../staging/staged-rows.js';
import type { DirectReader } from './direct-reader.js';

/** The reader for delimited files that share a usual dialect and a full header on their first line, or have none. */
export async function directCsvReader(
  files: readonly SourceFile[],
  staging: Staging,
): Promise<DirectReader | undefined> {
  const first = required(files[0]);
  const layout = await readCsvLayout(first, 'utf-8', staging);
  const { dialect, names, headerLine } = layout;
  const { skipFooter } = staging.options;
  if (skipFooter || headerLine > 1 || dialect.quote !== '"' || !/^[,;\t|]$/.test(dialect.delimiter)) return undefined;
  if (names.includes('') || findRepeatedName(names)) return undefined;
  for (const file of files.slice(1)) {
    if (!isDeepStrictEqual(await readCsvLayout(file, 'utf-8', staging), layout)) return undefined;
  }
  const isCrLf = /^[^\n]*\r\n/.test((await readHead(first.path, 1 << 16)).toString('latin1'));
  const [lineEnd, escaped] = isCrLf ? ['\r\n', '\\r\\n'] : ['\n', '\\n'];
  const source = readStrictCsvSql(
    files.map(({ path }) => path),
    layout,
    names.map((_, at) => `c${at}: 'VARCHAR'`),
    `header = ${headerLine === 1}, new_line = ${quoteText(escaped)}`,
  );
  return {
    columns: names.map((name) => ({ name, shape: { kind: 'text', origin: 'cell' } })),
    semicolons: dialect.delimiter === ';',
    sql: `FROM ${source}`,
    grammar: (values) => ({
      head: headerLine === 1 ? strictRowPattern(layout) + escaped : '',
      row: strictRowPattern(layout, values) + escaped,
      tail: `(?:${escaped})*`,
      lineEnd,
      isCleanLastRow: (text) => skipFooter === 0 || !totalLabel(text, layout),
    }),
  };
}
