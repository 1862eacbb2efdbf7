import { type FileMeasures, isBinary, isScalar, type PlannedFile, type Table } from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { datumOf } from '../sql-text/datums.js';
import { scanFiles } from './scan-files.js';

/** Scans a data file for its row count and each column's minimum, maximum and NULL count. */
export async function measureFile(workspace: Workspace, table: Table, file: PlannedFile): Promise<FileMeasures> {
  const { fields } = table.schema;
  const aggregates = fields.flatMap(({ type }, i) => [
    ...['min', 'max'].map((bound) => (isScalar(type) && !isBinary(type) ? `${bound}(c${i})` : 'NULL')),
    `count(*) - count(c${i})`,
  ]);
  const [row = []] = await workspace.rows(
    `SELECT ${aggregates.join(', ')}, count(*) FROM (${await scanFiles(table, [file])})`,
  );
  const columns = fields.map(({ type }, i) => ({
    min: datumOf(row[i * 3] ?? null, type),
    max: datumOf(row[i * 3 + 1] ?? null, type),
    nullCount: Number(row[i * 3 + 2]),
  }));
  return { rowCount: Number(row.at(-1)), columns };
}
