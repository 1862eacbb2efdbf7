// Under `sequence.field` a -D row keeps the deleted row's sequence value, and outranks any later row with a lower one:
// after (k 1, s 100) is deleted, (k 1, s 50) would stay unseen until a compaction dropped the -D row. That suits a late
// change from a stream, but not a statement. So a DELETE is followed by a compaction, and where that is too late, as in
// `BEGIN; DELETE; INSERT; COMMIT` or `UPDATE SET s = 50`, the write itself takes the outranking rows out of their files.
import {
  bucketId,
  changeDeletions,
  type FileChanges,
  type FileEntry,
  holdsLingeringDeletes,
  liveFiles,
  liveIndexes,
  mergeRulesOf,
  overlappingFiles,
  type PlannedFile,
  planFiles,
  scopeOfPartitions,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import type { TempTable } from '../connection/workspace.js';
import { ascending, columnOf, keyTerms, sameKey, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { scanFiles } from '../read/scan-files.js';
import { quoteText } from '../sql-text/quote.js';
import { heldRowsSql } from './held-rows.js';
import { isHeld, type KeptRows, Stager } from './stager.js';
import { partitionsIn, type WriteContext } from './write-context.js';

/** Whether a -D row that is still stored passes values on to the next row of its key. */
function passesValuesOn(table: Table): boolean {
  const { groups, aggregates, removeOnDelete } = mergeRulesOf(table.schema, table.options);
  const foldsRequired = table.schema.fields.some(({ id, type }) => !type.nullable && aggregates.has(id));
  return groups.length > 0 || (removeOnDelete && foldsRequired);
}

/** Whether a -D row, for as long as it is stored, can hide or alter a row that is inserted later. */
export function deletesLinger(table: Table): boolean {
  return table.shape.isKeyed && (table.options.get('sequence.field') !== undefined || passesValuesOn(table));
}

/** The files of earlier DELETEs that await their compaction, and whose -D rows may hide or alter the added rows. */
export async function unpurgedDeletes(view: TableView, added: readonly FileEntry[]): Promise<FileEntry[]> {
  const { table } = view;
  if (!deletesLinger(table) || added.length === 0) return [];
  const partitions = added.map(({ partition }) => partition);
  const marked = (await liveFiles(view, scopeOfPartitions(table, partitions))).filter(holdsLingeringDeletes);
  return marked.filter((entry) => {
    const sameBucket = added.filter((own) => bucketId(own) === bucketId(entry));
    return overlappingFiles(table, sameBucket, [entry]).length > 0;
  });
}

/** Whether the row `_old` comes after the row `_new` by `sequence.field`, in which NULL always comes first. */
function outranks(table: Table): string {
  const { sequenceFields, descending } = mergeRulesOf(table.schema, table.options);
  return sequenceFields.reduceRight((onTie, field) => {
    const [old, added] = ['_old', '_new'].map((row) => `${row}.${columnOf(table, field)}`);
    return `CASE WHEN ${old} IS NOT DISTINCT FROM ${added} THEN ${onTie} ELSE coalesce(${old} ${descending ? '<' : '>'} ${added}, ${added} IS NULL) END`;
  }, 'false');
}

const samePrimaryKey = (table: Table, left: string, right: string) =>
  sameKey(table, left, right, [], table.shape.primaryKeyFields);

/** Rewrites the files without each key's rows up to the `_seq` that `limits` gives for it. The other rows stay as they are. */
async function purge(
  { workspace, view, writer, partitions }: WriteContext,
  files: readonly PlannedFile[],
  limits: string,
): Promise<Partial<FileChanges>> {
  const { table } = view;
  const doomed = await workspace.createTempTable(limits);
  if (doomed.rowCount === 0) return {};
  const joined = (rows: string, join: 'SEMI' | 'ANTI') =>
    `FROM (${rows}) AS _own ${join} JOIN ${doomed.name} AS _limit ON ${samePrimaryKey(table, '_own', '_limit')} AND _own._seq <= _limit._seq`;
  const labelled = await scanFiles(table, files, { labels: { _file: ({ file }) => quoteText(file.fileName) } });
  const names = new Set((await workspace.rows(`SELECT DISTINCT _file ${joined(labelled, 'SEMI')}`)).flat());
  const removed = files.filter(({ file }) => names.has(file.fileName));
  const added: FileEntry[] = [];
  for (const entry of removed) {
    const { partition, bucket, totalBuckets, file } = entry;
    const kept = joined(await scanFiles(table, [entry]), 'ANTI');
    const sql = `SELECT ${valueColumns(table)}, _seq, _kind ${kept} ORDER BY ${ascending(keyTerms(table))}`;
    const rows = { part: partitions.numberOf(partition), bucket, sql, rowCount: file.rowCount };
    const target = { kind: 'data-file', level: file.level, byCompaction: true, totalBuckets } as const;
    added.push(...(await writer.writeBuckets([rows], target)));
  }
  return { added, removed, ...(await changeDeletions(table, await liveIndexes(view), [], removed)) };
}

/**
 * Takes out the stored rows that would hide or alter the staged ones: those that earlier statements of the same write
 * deleted, and those that outrank a row which this statement's `rowChanges` state.
 */
export async function purgeOutrankingRows(
  context: WriteContext,
  rows: KeptRows,
  rowChanges: TempTable | undefined,
): Promise<Partial<FileChanges>> {
  const { view, workspace, partitions, earlierDeletes } = context;
  const { table } = view;
  const statesRows = rowChanges !== undefined && table.options.get('sequence.field') !== undefined;
  if (!deletesLinger(table) || (!statesRows && earlierDeletes.length === 0)) return {};
  const staged = isHeld(rows)
    ? await new Stager(table, workspace, partitions).stage(heldRowsSql(table, rows.rows))
    : rows;
  const movesKeys = table.shape.bucketMode === 'cross-partition';
  const scope = movesKeys ? {} : scopeOfPartitions(table, await partitionsIn(context, staged));
  const files = await planFiles(table, await liveFiles(view, scope), view);
  const keys = table.shape.primaryKeyFields.map((field) => `_old.${columnOf(table, field)}`).join(', ');
  const sameRow = samePrimaryKey(table, '_old', '_new');
  const limits: string[] = [];
  if (statesRows) {
    limits.push(`SELECT ${keys}, ${2n ** 63n - 1n} AS _seq FROM (${await scanFiles(table, files)}) AS _old
      SEMI JOIN (FROM ${rowChanges.name} WHERE _action <> 'delete') AS _new ON ${sameRow} AND ${outranks(table)}`);
  }
  if (earlierDeletes.length > 0) {
    const own = new Set(view.pending?.added.map(({ file }) => file.fileName));
    const retracting = files.filter(({ file }) => own.has(file.fileName) && file.deleteRowCount !== 0);
    const deleted = unionAll(earlierDeletes.map(({ name }) => `FROM ${name} WHERE _action = 'delete'`));
    limits.push(`SELECT ${keys}, _old._seq FROM (FROM (${await scanFiles(table, retracting)}) WHERE _kind = 3) AS _old
      SEMI JOIN (${deleted}) AS _deleted ON ${samePrimaryKey(table, '_old', '_deleted')}
      SEMI JOIN ${staged.name} AS _new ON ${sameRow} AND ${passesValuesOn(table) ? 'true' : outranks(table)}`);
  }
  return purge(context, files, unionAll(limits));
}
