import { statSync } from 'node:fs';
import { join } from 'node:path';
import { trackReading } from '../source/read-progress.js';
import type { SourceFile } from '../source/source-files.js';
import { findRepeatedName, indexOfColumnName, listNames } from '../staging/column-names.js';
import { fileError, findFirstCell, type StagedRows, type Staging } from '../staging/staged-rows.js';
import type { CsvLayout } from './csv-layout.js';
import { normalizeCsv } from './normalize-csv.js';
import { readStrictCsvSql } from './strict-csv.js';

function readTidied(path: string, layout: CsvLayout, longestLine: number): string {
  const columns = ["line: 'BIGINT'", ...layout.names.map((_, at) => `f${at}: 'VARCHAR'`)];
  return readStrictCsvSql([path], layout, columns, `header = false, new_line = '\\n', max_line_size = ${longestLine}`);
}

/** The name of each column that has a name or a value, by its position. */
async function usedColumns(layout: CsvLayout, source: string, staging: Staging): Promise<Map<number, string>> {
  const used = new Map<number, string>();
  for (const [at, name] of layout.names.entries()) {
    const values = `SELECT 0 AS file, line, f${at} AS v FROM ${source}`;
    if (name || (await findFirstCell(staging, values, `v <> ''`))) used.set(at, name || `column${at + 1}`);
  }
  return used;
}

/** Loads delimited files as text. They may differ in their dialects and in the order of their columns. */
export async function stageCsv(files: readonly SourceFile[], staging: Staging): Promise<StagedRows> {
  const onBytes = trackReading(files, staging);
  let names: string[] = [];
  let semicolons = false;
  for (const [number, file] of files.entries()) {
    const path = join(staging.scratchFolder, 'tidied.csv');
    const { layout, longestRow } = await normalizeCsv(file, path, staging, onBytes);
    const source = readTidied(path, layout, Math.max(2 << 20, longestRow * 3));
    const used = await usedColumns(layout, source, staging);
    const own = [...used.values()];
    const repeated = findRepeatedName(own);
    if (repeated)
      throw fileError(`${file.name}, line ${layout.headerLine}: two columns are named "${repeated}". Rename one.`);
    if (number === 0) {
      names = own;
      const columns = names.map((_, at) => `c${at} VARCHAR`).join(', ');
      await staging.connection.run(`CREATE TEMP TABLE ${staging.relation} (file INTEGER, line BIGINT, ${columns})`);
    }
    const order = names.map((name) => [...used.keys()][indexOfColumnName(own, name)]);
    if (own.length !== names.length || order.includes(undefined) || new Set(order).size < order.length) {
      throw fileError(
        `${file.name} has the columns ${listNames(own)}, but ${files[0]?.name} has ${listNames(names)}. ` +
          'Import them one by one.',
      );
    }
    semicolons ||= layout.dialect.delimiter === ';';
    if (statSync(path).size === 0) continue;
    const values = order.map((at) => `f${at}`).join(', ');
    await staging.connection.run(`INSERT INTO ${staging.relation} SELECT ${number}, line, ${values} FROM ${source}`);
  }
  return { columns: names.map((name) => ({ name, shape: { kind: 'text', origin: 'cell' } })), semicolons };
}
