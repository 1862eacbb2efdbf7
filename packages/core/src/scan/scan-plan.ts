import { groupBy } from '../base/collection/group-by.js';
import { bucketId, type FileEntry } from '../metadata/manifest/entries.js';
import { mergeRulesOf } from '../schema/merge-rules.js';
import type { TableSchema } from '../schema/table-schema.js';
import { type DeletionVector, deletionVectorsOf } from '../table/index/deletion-vectors.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { bucketFilter } from './bucket-pruning.js';
import { fileRanges } from './column-ranges.js';
import { sectionsOf } from './key-ranges.js';
import { liveFiles, liveIndexes, type PartitionScope } from './live-files.js';
import { ALWAYS, mayMatch, type Predicate, restrictPredicate } from './predicate.js';

/** A data file with what it takes to read it. */
export interface PlannedFile extends FileEntry {
  /** The schema that the file was written with. */
  readonly schema: TableSchema;
  readonly deletions: DeletionVector | undefined;
}

/** The files that hold a view's rows, or those of its rows that may match a predicate. */
export interface ScanPlan {
  readonly table: Table;
  /** Files that share no key with any other. */
  readonly plain: readonly PlannedFile[];
  /** Groups of files, each from one bucket, whose key ranges overlap. No key is in two groups of a bucket. */
  readonly sections: readonly (readonly PlannedFile[])[];
  /** The part of the predicate that is about the key, and so may be applied before the merge. */
  readonly keyPredicate: Predicate;
  /** Data files in the view, whether or not they are read. */
  readonly totalFiles: number;
}

export interface ScanRequest extends PartitionScope {
  /**
   * `visible`, the default, gives what Paimon's readers give: with deletion vectors or first-row they pass over
   * level 0. `all` gives every written row, as a write needs. `top` gives the last full compaction.
   */
  readonly levels?: 'visible' | 'all' | 'top';
}

/** All files of the plan, whether or not they need a merge. */
export function plannedFiles(plan: ScanPlan): PlannedFile[] {
  return [...plan.plain, ...plan.sections.flat()];
}

/** Whether a file of a primary-key table may have -U or -D rows. Old writers did not count them. */
export function holdsRetractions({ file }: FileEntry): boolean {
  return file.deleteRowCount !== 0;
}

/** Whether a key's row is simply the one with the highest sequence number. */
export function newerRowsReplace({ schema, options }: Table): boolean {
  const { engine, sequenceFields, ignoreDelete } = mergeRulesOf(schema, options);
  return engine === 'deduplicate' && sequenceFields.length === 0 && !ignoreDelete;
}

/** Adds to each file its schema and, if a view is given, its deletion vector in that view. */
export async function planFiles(table: Table, files: readonly FileEntry[], view?: TableView): Promise<PlannedFile[]> {
  const ids = [...new Set(files.map((entry) => entry.file.schemaId))];
  const schemas = new Map(await Promise.all(ids.map(async (id) => [id, await table.schemas.get(id)] as const)));
  const vectors =
    view && table.options.get('deletion-vectors.enabled') ? deletionVectorsOf(await liveIndexes(view)) : undefined;
  return files.map((entry) => ({
    partition: entry.partition,
    bucket: entry.bucket,
    totalBuckets: entry.totalBuckets,
    file: entry.file,
    schema: schemas.get(entry.file.schemaId) as TableSchema,
    deletions: vectors?.(entry),
  }));
}

/** Decides which files to merge, and drops those that cannot hold a matching row. */
export function arrangeFiles(table: Table, files: readonly PlannedFile[], predicate = ALWAYS): ScanPlan {
  const { shape, options } = table;
  const matches = (test: Predicate) => (entry: PlannedFile) =>
    mayMatch(test, fileRanges(table, entry.file, entry.schema));
  const keyPredicate = restrictPredicate(predicate, (id) => shape.keyFields.some((field) => field.id === id));
  // A file's own statistics of its partition columns are missing where it was migrated.
  const valuePredicate = restrictPredicate(predicate, (id) => shape.partitionFields.every((field) => field.id !== id));
  const buckets = [...groupBy(files.filter(bucketFilter(table, predicate)), bucketId).values()];
  const planned = { table, keyPredicate, totalFiles: files.length };
  if (!shape.isKeyed) {
    const inOrder = buckets.flatMap((bucket) => bucket.sort((a, b) => Number(a.file.minSequence - b.file.minSequence)));
    return { ...planned, plain: inOrder.filter(matches(valuePredicate)), sections: [] };
  }
  const keepsWholeRows = ['deduplicate', 'first-row'].includes(options.get('merge-engine'));
  const sections = buckets
    .flatMap((bucket) => {
      const candidates = bucket.filter(matches(keyPredicate));
      const isResolved = options.get('deletion-vectors.enabled') && candidates.every(({ file }) => file.level > 0);
      return isResolved ? candidates.map((entry) => [entry]) : sectionsOf(table, candidates);
    })
    // Dropping one file of a section would bring back the rows that it replaces, so a section goes whole or stays.
    .filter((section) => (section.length > 1 && !keepsWholeRows) || section.some(matches(valuePredicate)));
  return {
    ...planned,
    plain: sections.filter((section) => section.length === 1).flat(),
    sections: sections.filter((section) => section.length > 1),
  };
}

function levelFilter(
  { table, pending }: TableView,
  levels: ScanRequest['levels'] = 'visible',
): (entry: FileEntry) => boolean {
  const { shape } = table;
  if (shape.isKeyed && levels === 'top') return ({ file }) => file.level >= shape.topLevel;
  const hidesLevel0 = shape.hidesLevel0 && levels === 'visible' && !pending;
  return ({ file, bucket }) => bucket >= 0 && !(hidesLevel0 && file.level === 0);
}

/** Plans a read of the view's own branch. */
export async function planScan(view: TableView, request: ScanRequest = {}): Promise<ScanPlan> {
  const { table, snapshot, pending } = view;
  table.assertReadable();
  const files = (await liveFiles(view, request)).filter(levelFilter(view, request.levels));
  const plan = arrangeFiles(table, await planFiles(table, files, view), request.predicate);
  const committed = (await table.manifests.dataManifestsOf(snapshot)).reduce(
    (sum, meta) => sum + meta.addedFiles - meta.deletedFiles,
    0,
  );
  return { ...plan, totalFiles: committed + (pending ? pending.added.length - pending.removed.length : 0) };
}
