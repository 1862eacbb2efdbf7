import { groupBy } from '../../base/collection/group-by.js';
import type { Engine } from '../../engine.js';
import { bucketId, type FileEntry } from '../../metadata/manifest/entries.js';
import { sectionsOf } from '../../scan/key-ranges.js';
import { liveFiles } from '../../scan/live-files.js';
import { planFiles } from '../../scan/scan-plan.js';
import { changedMergeRule, retypedFields } from '../../schema/reread-changes.js';
import type { Table } from '../../table/table.js';
import type { TableView } from '../../table/table-view.js';

/** The files of the buckets that still need a merge: those with several versions of a key, retractions or hidden rows. */
function unmergedFiles(table: Table, next: Table, files: readonly FileEntry[]): FileEntry[] {
  const hidesLevel0 = table.shape.hidesLevel0 || next.shape.hidesLevel0;
  const isMerged = (bucket: readonly FileEntry[]) =>
    bucket.every(({ file }) => file.deleteRowCount === 0 && (file.level > 0 || !hidesLevel0)) &&
    sectionsOf(table, bucket).length === bucket.length;
  return [...groupBy(files, bucketId).values()].filter((bucket) => !isMerged(bucket)).flat();
}

/**
 * The view's files that might read differently under the schema of `next`. `checked` collects the names of files whose
 * values have passed, so that a second call reads only new ones.
 */
export async function misreadFiles(
  engine: Engine,
  view: TableView,
  next: Table,
  checked = new Set<string>(),
): Promise<FileEntry[]> {
  const { table } = view;
  const files = await liveFiles(view);
  const unmerged = changedMergeRule(table.schema, next.schema) ? unmergedFiles(table, next, files) : [];
  if (unmerged.length > 0 || retypedFields(table.schema, next.schema).length === 0) return unmerged;
  const unchecked = files.filter(({ file }) => !checked.has(file.fileName));
  const misread: FileEntry[][] = [];
  for (const group of groupBy(await planFiles(table, unchecked), ({ schema }) => schema.id).values()) {
    if (!(await engine.castsAlike(table, next, group))) misread.push(group);
    else for (const { file } of group) checked.add(file.fileName);
  }
  return misread.flat();
}
