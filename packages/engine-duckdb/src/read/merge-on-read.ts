import {
  ALWAYS,
  bucketId,
  holdsRetractions,
  largestDisjointFiles,
  listedValues,
  newerRowsReplace,
  overlappingFiles,
  type PlannedFile,
  type Predicate,
  required,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { mergeStoredRows } from '../merge-engines/merge-rows.js';
import { sameKey, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { predicateSql } from './predicate-sql.js';
import { type FileScan, scanFiles } from './scan-files.js';

// Merge on read. A write to a primary-key table only adds files, so a key can have rows in several, and a read must
// combine them by the table's merge engine. A section is a group of files whose key ranges overlap. Sending all its
// rows through the merge engine is slow, so it is split into the bulk (large files that share no key) and the rest.
// With keys 1 to 1,000,000 in the bulk and updates of keys 7 and 9 in the rest, an anti join passes 999,998 rows
// straight through, and only the rows of 7 and 9 are merged.

type Sections = readonly (readonly PlannedFile[])[];

/** Below this, one merge of all rows takes less time than planning a join. */
const FEW_ROWS = 20_000;

/** Returns a function that numbers items by their key: 0, 1, ... in order of first appearance. */
export function numberByKey<T>(keyOf: (item: T) => string): (item: T) => number {
  const numbers = new Map<string, number>();
  return (item) => {
    const key = keyOf(item);
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key) as number;
  };
}

/**
 * The scan columns _level and _rank. _rank orders files by age, to break ties of sequence numbers the same way before
 * and after a compaction.
 */
export function versionLabels(files: readonly PlannedFile[]): NonNullable<FileScan['labels']> {
  const oldestFirst = files.toSorted(
    ({ file: a }, { file: b }) =>
      b.level - a.level || Number(a.maxSequence - b.maxSequence) || (a.creationTime ?? 0) - (b.creationTime ?? 0),
  );
  const ranks = new Map(oldestFirst.map((planned, rank) => [planned, rank]));
  return { _level: ({ file }) => file.level, _rank: (planned) => required(ranks.get(planned)) };
}

export type Split = Readonly<Record<'bulk' | 'rest', readonly PlannedFile[]>>;

/** Splits a section into the files that hold most of it and share no key, and the rest. */
export function splitSection(table: Table, section: readonly PlannedFile[]): Split {
  const bulk = largestDisjointFiles(table, section);
  return { bulk, rest: section.filter((planned) => !bulk.includes(planned)) };
}

/** Whether any row in `rest` simply replaces the bulk's row of its key, which then need not be merged. */
export function isReplacedOutright(table: Table, splits: readonly Split[]): boolean {
  const isNewer = ({ bulk }: Split, newer: PlannedFile) => {
    const notOlder = bulk.filter(({ file }) => file.maxSequence >= newer.file.minSequence);
    return notOlder.length === 0 || overlappingFiles(table, notOlder, [newer]).length === 0;
  };
  const restWins =
    newerRowsReplace(table) && splits.every((split) => split.rest.every((newer) => isNewer(split, newer)));
  return restWins && takesFastPath('replace-outright');
}

/** Whether no two files of one section's rest can share a key. */
export function isRestDistinct(table: Table, splits: readonly Split[]): boolean {
  const isDistinct = ({ rest }: Split) => rest.length <= 1 || largestDisjointFiles(table, rest).length === rest.length;
  return splits.every(isDistinct) && takesFastPath('distinct-rest');
}

export interface SectionMerge {
  readonly keyPredicate?: Predicate;
  /** Labels that are the same for all files of a section. They pass through the merge. */
  readonly labels?: FileScan['labels'];
}

/** Scans of some of these files, and merges of their rows. */
export function sectionScans(
  table: Table,
  files: readonly PlannedFile[],
  { keyPredicate = ALWAYS, labels = {} }: SectionMerge,
  own: FileScan = {},
) {
  // A key has one bucket in its partition, unless keys move between partitions.
  const groupOf = numberByKey<PlannedFile>((planned) =>
    table.shape.bucketMode === 'cross-partition' ? bucketId(planned) : planned.partition,
  );
  const setApart = { ...labels, ...(new Set(files.map(groupOf)).size > 1 && { _group: groupOf }) };
  const within = Object.keys(setApart);
  const request = { ...own, labels: { ...setApart, ...versionLabels(files), ...own.labels } };
  const scan = async (some: readonly PlannedFile[]) =>
    `SELECT * FROM (${await scanFiles(table, some, request)}) WHERE ${predicateSql(table, keyPredicate)}`;
  const join = (rows: string, kind: 'SEMI' | 'ANTI', keys: string) =>
    `SELECT * FROM (${rows}) AS _bulk ${kind} JOIN (${keys}) AS _rest ON ${sameKey(table, '_bulk', '_rest', within)}`;
  const project = (sql: string) =>
    `SELECT ${[valueColumns(table), '_seq', '_kind', ...Object.keys(labels)].join(', ')} FROM (${sql})`;
  const merge = (sql: string) => project(mergeStoredRows(table, sql, within, files.some(holdsRetractions)));
  const scanSplits = (splits: readonly Split[]) =>
    Promise.all([scan(splits.flatMap(({ bulk }) => bulk)), scan(splits.flatMap(({ rest }) => rest))]);
  return { within, scan, scanSplits, join, project, merge };
}

/** Whether the predicate lists every key that it passes. */
function listsKeys({ shape }: Table, keyPredicate = ALWAYS): boolean {
  return shape.keyFields.every(({ id }) => listedValues(keyPredicate, id) !== undefined);
}

/**
 * One row for each key of the sections, retractions included, with the table's columns, _seq, _kind and the labels.
 * Rows of each section's bulk go through the merge only if another file has their key.
 */
export async function mergeSections(table: Table, sections: Sections, merge: SectionMerge = {}): Promise<string> {
  const files = sections.flat();
  const isSmall = listsKeys(table, merge.keyPredicate) || sumOf(files, ({ file }) => file.rowCount) < FEW_ROWS;
  const scans = sectionScans(table, files, merge);
  if (!takesFastPath('split-merge', !isSmall)) return scans.merge(await scans.scan(files));
  const splits = sections.map((section) => splitSection(table, section));
  const [bulk, rest] = await scans.scanSplits(splits);
  const alone = scans.project(scans.join(bulk, 'ANTI', rest));
  if (!isReplacedOutright(table, splits))
    return unionAll([alone, scans.merge(unionAll([rest, scans.join(bulk, 'SEMI', rest)]))]);
  return unionAll([alone, isRestDistinct(table, splits) ? scans.project(rest) : scans.merge(rest)]);
}

/** Like `mergeSections`, but every row goes through the merge. */
export async function mergeAllRows(table: Table, files: readonly PlannedFile[], scan: FileScan): Promise<string> {
  const scans = sectionScans(table, files, scan, scan);
  return scans.merge(await scans.scan(files));
}

/** Like `mergeSections`, but for only so many keys that `rowCount` rows are left, if the sections have that many. */
export async function mergeSomeKeys(table: Table, sections: Sections, rowCount: number): Promise<string> {
  const files = sections.flat();
  const keyCount = rowCount + sumOf(files, ({ file }) => file.deleteRowCount ?? file.rowCount);
  const sample = files.filter(({ deletions }) => !deletions).sort((a, b) => b.file.rowCount - a.file.rowCount)[0];
  if (!sample || sample.file.rowCount < keyCount || keyCount > FEW_ROWS) return mergeSections(table, sections);
  const scans = sectionScans(table, files, {});
  return scans.merge(
    scans.join(await scans.scan(files), 'SEMI', `FROM (${await scans.scan([sample])}) LIMIT ${keyCount}`),
  );
}
