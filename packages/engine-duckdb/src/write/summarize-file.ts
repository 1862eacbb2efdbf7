import {
  type Datum,
  type Field,
  isFineTimestamp,
  isFloating,
  required,
  statsModeOf,
  type Table,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { footerStats } from '../files/parquet/footer-stats.js';
import { FILE } from '../files/parquet/metadata.js';
import type { ThriftStruct } from '../files/parquet/thrift.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { datumOf } from '../sql-text/datums.js';
import { quoteReadPath } from '../sql-text/quote.js';
import { exactType } from '../sql-text/sql-type.js';
import { encodeSummary, type RowsSummary } from './rows-summary.js';
import { storedColumns } from './stored-columns.js';

/** Whether statistics can come from a new file's footer. INT96 has no bounds there, and DuckDB misreads a TIME key. */
export function canSummarizeFiles({ schema, shape }: Table): boolean {
  return (
    !schema.fields.some(({ type }) => isFineTimestamp(type)) &&
    !shape.keyFields.some(({ type }) => type.kind === 'TIME')
  );
}

/** Summarizes a Parquet file that was just written, from its footer. Rows are read only for what that leaves open. */
export async function summarizeFile(
  workspace: Workspace,
  table: Table,
  localPath: string,
  metadata: ThriftStruct,
): Promise<RowsSummary> {
  const { keyFields, isKeyed } = table.shape;
  const rowCount = required(metadata.number(FILE.rowCount));
  const columns = storedColumns(table);
  const allStats = footerStats(
    metadata,
    columns.map(({ field }) => field),
  );
  const positionOf = (source: string) => columns.findIndex((column) => column.source === source);
  const storedStats = (source: string) => required(allStats[positionOf(source)]);
  const fieldStats = (field: Field) => storedStats(columnOf(table, field));
  const fromFile = `FROM read_parquet(${quoteReadPath(localPath)}, hive_partitioning = false)`;

  async function endKeys(): Promise<Datum[][]> {
    const areBounds = keyFields.every(
      (field, i) => fieldStats(field).isExact && !isFloating(field.type) && (i === 0 || rowCount === 1),
    );
    if (areBounds) return (['min', 'max'] as const).map((end) => keyFields.map((field) => fieldStats(field)[end]));
    const key = keyFields.map(
      (field) => `CAST(#${positionOf(columnOf(table, field)) + 1} AS ${exactType(field.type)})`,
    );
    const rowAt = (offset: number) => `(SELECT ${key.join(', ')} ${fromFile} LIMIT 1 OFFSET ${offset})`;
    const rows = await workspace.rows(`${rowAt(0)} UNION ALL ${rowAt(rowCount - 1)}`);
    return rows.map((row) => keyFields.map(({ type }, i) => datumOf(row[i] ?? null, type)));
  }

  async function countRetractions(): Promise<number> {
    const { min, max } = storedStats('_kind');
    if (min === max) return (Number(required(min)) & 1) * rowCount;
    return workspace.count(`SELECT sum(#${positionOf('_kind') + 1} & 1) ${fromFile}`);
  }

  const sequence = (end: 'min' | 'max') => (isKeyed ? (required(storedStats('_seq')[end]) as bigint) : 0n);
  const [firstKey = [], lastKey = []] = await endKeys();
  return encodeSummary(table, {
    rowCount,
    firstKey,
    lastKey,
    minSequence: sequence('min'),
    maxSequence: sequence('max'),
    deleteRowCount: isKeyed ? await countRetractions() : 0,
    statsOf(field) {
      const stats = fieldStats(field);
      const mode = statsModeOf(table.options, field);
      // Readers may take the bounds of the mode "full" for values.
      const promisesValues = mode.kind === 'bounds' && !Number.isFinite(mode.length);
      return promisesValues && !stats.isExact ? { ...stats, min: null, max: null } : stats;
    },
  });
}
