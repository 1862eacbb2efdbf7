import {
  changeDeletions,
  type FileChanges,
  type FileEntry,
  liveFiles,
  liveIndexes,
  type NewDeletions,
  planFiles,
  required,
} from '@lochan/core/internal';
import { positionsByFile } from '../connection/row-positions.js';
import type { TempTable } from '../connection/workspace.js';
import { valueColumns } from '../merge-engines/row-columns.js';
import { scanFiles } from '../read/scan-files.js';
import { quoteText } from '../sql-text/quote.js';
import { countFixedBuckets, writeBucketed } from './write-buckets.js';
import {
  assignSequenceNumbers,
  existingFilesIn,
  fixedBucketSql,
  NEW_DATA,
  numberAppended,
  partitionsIn,
  type WriteContext,
} from './write-context.js';

/** Writes staged rows to a table without a key, in their order within each bucket. */
export async function writeAppend(context: WriteContext, staged: TempTable): Promise<Partial<FileChanges>> {
  const written = await partitionsIn(context, staged);
  const existing = await existingFilesIn(context, written);
  const sql = `SELECT ${valueColumns(context.view.table)}, _part, ${fixedBucketSql(context)} AS _bucket, rowid AS _order
    FROM ${staged.name}`;
  const buckets = await countFixedBuckets(context, sql, written, staged.rowCount);
  const [only, another] = buckets;
  const files =
    (only && !another ? await context.writer.writeInPlace(staged, only.bucket, NEW_DATA) : undefined) ??
    (await writeBucketed(context, { sql, buckets, order: ['_order'], isOrdered: true }, NEW_DATA));
  return { added: numberAppended(files, existing) };
}

async function rewriteWithout(context: WriteContext, entry: FileEntry, doomed: string): Promise<FileEntry[]> {
  const { writer, view, partitions } = context;
  const scan = await scanFiles(view.table, await planFiles(view.table, [entry]), { positions: true });
  const gone = `SELECT _pos FROM (${doomed}) WHERE _file = ${quoteText(entry.file.fileName)}`;
  const kept = {
    part: partitions.numberOf(entry.partition),
    bucket: entry.bucket,
    sql: `SELECT ${valueColumns(view.table)} FROM (${scan}) WHERE _pos NOT IN (${gone}) ORDER BY _pos ASC`,
    rowCount: entry.file.rowCount,
  };
  const files = await writer.writeBuckets([kept], { ...NEW_DATA, totalBuckets: entry.totalBuckets });
  return assignSequenceNumbers(files, () => entry.file.minSequence);
}

/** Takes rows, given by _file and _pos, out of a table without a key: by deletion vectors, or by rewriting their files. */
export async function removeRows(context: WriteContext, doomed: string): Promise<Partial<FileChanges>> {
  const { workspace, view } = context;
  const { table } = view;
  const positions = await positionsByFile(workspace, doomed);
  if (positions.size === 0) return {};
  const files = await planFiles(
    table,
    (await liveFiles(view)).filter(({ file }) => positions.has(file.fileName)),
    view,
  );
  required(files.length === positions.size || undefined, 'each changed row in one live file');
  const deletions: NewDeletions[] = [];
  const added: FileEntry[] = [];
  const removed: FileEntry[] = [];
  for (const entry of files) {
    const gone = required(positions.get(entry.file.fileName));
    const isEmptied = gone.length + (entry.deletions?.range.cardinality ?? 0) === entry.file.rowCount;
    if (!isEmptied && table.options.get('deletion-vectors.enabled')) deletions.push({ entry, positions: gone });
    else removed.push(entry);
    if (!isEmptied && !table.options.get('deletion-vectors.enabled'))
      added.push(...(await rewriteWithout(context, entry, doomed)));
  }
  return { added, removed, ...(await changeDeletions(table, await liveIndexes(view), deletions, removed)) };
}
