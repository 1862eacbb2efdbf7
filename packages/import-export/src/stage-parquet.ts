import { messageOf } from '@lochan/core/internal';
import { quoteName, quoteReadPath } from '@lochan/engine-duckdb/internal';
import type { SourceFile } from './source/source-files.js';
import { fileError, type StagedRows, type Staging } from './staging/staged-rows.js';

/** Stages Parquet files as a view, in which `line` counts each file's rows. Columns are matched by name. */
export async function stageParquet(files: readonly SourceFile[], staging: Staging): Promise<StagedRows> {
  const paths = files.map((file) => quoteReadPath(file.path)).join(', ');
  const source = `read_parquet([${paths}], union_by_name = true, hive_partitioning = false)`;
  const described = await staging.connection.runAndReadAll(`DESCRIBE FROM ${source}`).catch((error) => {
    throw fileError(`Not readable as Parquet: ${messageOf(error).split('\n')[0]}`);
  });
  const columns = described
    .getRows()
    .map(([name, type]) => ({ name: String(name), shape: { kind: 'typed', type: String(type) } as const }));
  const values = columns.map(({ name }, at) => `${quoteName(name)} AS c${at}`).join(', ');
  // A column of the file's own hides DuckDB's virtual one of that name.
  const virtual = (name: string) => (columns.some((column) => column.name.toLowerCase() === name) ? '0' : name);
  await staging.connection.run(`CREATE TEMP VIEW ${staging.relation} AS
    SELECT ${virtual('file_index')} AS file, ${virtual('file_row_number')} + 1 AS line, ${values} FROM ${source}`);
  return { columns };
}
