import {
  type FileEntry,
  type KeySlice,
  keySlicesOf,
  type PlannedFile,
  type RewriteResult,
  sectionsOf,
  type Table,
} from '@lochan/core/internal';
import { ascending, keyTerms, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { mergeSections } from '../read/merge-on-read.js';
import { predicateSql } from '../read/predicate-sql.js';
import { scanFiles } from '../read/scan-files.js';
import { keptRows, type Rewrite, rowsOfTask, targetOf } from './rewrite.js';
import { areInputsTheChangelog, mergeWithLookup } from './rewrite-lookup.js';

async function mergeSlice(table: Table, { files, keys }: KeySlice<PlannedFile>): Promise<string> {
  const sections = sectionsOf(table, files);
  const [lone, overlapping] = [
    sections.filter((section) => section.length === 1).flat(),
    sections.filter((section) => section.length > 1),
  ];
  const parts = [
    ...(lone.length > 0 ? [scanFiles(table, lone)] : []),
    ...(overlapping.length > 0 ? [mergeSections(table, overlapping, { keyPredicate: keys })] : []),
  ];
  return `SELECT * FROM (${unionAll(await Promise.all(parts))}) WHERE ${predicateSql(table, keys)}`;
}

/** Rewrites files of a primary-key table as one sorted run. */
export async function rewriteKeyed(rewrite: Rewrite): Promise<RewriteResult> {
  const { table, task, writer } = rewrite;
  const write = (kind: 'data-file' | 'changelog-file', sql: string, thenBy: string[] = []) => {
    const order = ascending([...keyTerms(table), ...thenBy]);
    const sorted = `SELECT ${valueColumns(table)}, _seq, _kind FROM (${sql}) ORDER BY ${order}`;
    return writer.writeBuckets([rowsOfTask(task, sorted)], targetOf(task, kind));
  };
  const writeData = (merged: string) => write('data-file', keptRows(table, task, merged));
  if (task.older.length === 0 && task.changelog === 'none') {
    const added: FileEntry[] = [];
    for (const slice of keySlicesOf(table, task.inputs)) {
      if (slice.files.length > 0) added.push(...(await writeData(await mergeSlice(table, slice))));
    }
    return { added, changelog: [], replaced: [] };
  }
  if (task.changelog !== 'none' && (await areInputsTheChangelog(rewrite)))
    return {
      added: [],
      changelog: await writer.copyFiles(task.inputs, targetOf(task, 'changelog-file')),
      replaced: [],
    };
  const { merged, changelog, replaced } = await mergeWithLookup(rewrite);
  return {
    added: task.keepsInputs ? [] : await writeData(merged),
    changelog: task.changelog === 'none' ? [] : await write('changelog-file', changelog, ['_order']),
    replaced,
  };
}
