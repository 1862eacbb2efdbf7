import { randomUUID } from 'node:crypto';
import { sumOf } from '../base/collection/sum-of.js';
import { hasCode } from '../base/error/lochan-error.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { liveFiles } from '../scan/live-files.js';
import { type DataType, type Field, isBinary, isScalar, isText, isTimestamp } from '../schema/types/data-type.js';
import type { Datum } from '../schema/types/datum.js';
import { castText, javaInternalText } from '../schema/types/java-text.js';
import { NO_CHANGES } from '../table/file-changes.js';
import { encodeStatistics, type StoredColumnStatistics } from '../table/statistics.js';
import type { TableView } from '../table/table-view.js';
import { commit } from './commit.js';
import { discardFiles } from './discard-files.js';

export interface AnalyzedColumn {
  readonly field: Field;
  readonly distinctCount?: number;
  readonly nullCount?: number;
  readonly min?: Datum;
  readonly max?: Datum;
  /** In bytes. */
  readonly averageLength?: number;
  readonly maxLength?: number;
}

export interface AnalyzedTable {
  /** The rows as a query sees them. */
  readonly rowCount: number;
  readonly columns: readonly AnalyzedColumn[];
}

const FOUR_DIGIT_YEAR = /^\d{4}-/;

/** Java parses the bounds at each of its commits, so one that it could not parse is left out. Like Spark, text has none. */
function boundText(value: Datum | undefined, type: DataType): string | undefined {
  if (value === undefined || value === null || !isScalar(type) || isBinary(type) || isText(type)) return undefined;
  if (!isTimestamp(type)) return javaInternalText(value, type);
  const text = castText(value, { ...type, kind: 'TIMESTAMP' });
  return FOUR_DIGIT_YEAR.test(text) ? text : undefined;
}

function storedForm(column: AnalyzedColumn): StoredColumnStatistics {
  const { field, distinctCount, nullCount, averageLength, maxLength } = column;
  return {
    colId: field.id,
    distinctCount,
    min: boundText(column.min, field.type),
    max: boundText(column.max, field.type),
    nullCount,
    avgLen: averageLength && Math.ceil(averageLength),
    maxLen: maxLength,
  };
}

/** The size of the files, less the share of the rows that a merge drops. */
async function mergedSize(view: TableView, rowCount: number): Promise<number> {
  const files = await liveFiles(view);
  const storedRows = sumOf(files, ({ file }) => file.rowCount);
  return storedRows && Math.round((sumOf(files, ({ file }) => file.fileSize) * rowCount) / storedRows);
}

/** Records figures computed on the view as an ANALYZE snapshot. A table without commits has nothing to describe. */
export async function commitStatistics(view: TableView, figures: AnalyzedTable): Promise<Snapshot | undefined> {
  const { table, snapshot } = view;
  table.assertWritable();
  if (!snapshot) return undefined;
  const fileName = `stat-${randomUUID()}-0`;
  const path = table.paths.statisticsFile(fileName);
  const bytes = encodeStatistics({
    snapshotId: snapshot.id,
    schemaId: table.schema.id,
    rowCount: figures.rowCount,
    byteSize: await mergedSize(view, figures.rowCount),
    columns: new Map(figures.columns.map((column) => [column.field.name, storedForm(column)])),
  });
  await table.storage.write(path, bytes);
  try {
    const base = await table.snapshots.latest();
    return await commit(table, { kind: 'ANALYZE', base, changes: NO_CHANGES, statistics: fileName });
  } catch (error) {
    if (!hasCode(error, 'commit_unknown')) await discardFiles(table, [path]);
    throw error;
  }
}
