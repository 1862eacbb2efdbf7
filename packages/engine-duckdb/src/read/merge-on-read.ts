import {
  ALWAYS,
  bucketId,
  largestDisjointFiles,
  listedValues,
  mergeRulesOf,
  overlappingFiles,
  type PlannedFile,
  type Predicate,
  required,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { losingRows, mergeStoredRows } from '../merge-engines/merge-rows.js';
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

/** Splits a section into the files that hold most of it and share no key, and the rest. */
function splitSection(table: Table, section: readonly PlannedFile[]): Record<'bulk' | 'rest', readonly PlannedFile[]> {
  const bulk = largestDisjointFiles(table, section);
  return { bulk, rest: section.filter((planned) => !bulk.includes(planned)) };
}

/** Whether any row in `rest` simply replaces the bulk's row of its key, which then need not be merged. */
function isReplacedOutright(table: Table, splits: readonly ReturnType<typeof splitSection>[]): boolean {
  const { engine, sequenceFields, ignoreDelete } = mergeRulesOf(table.schema, table.options);
  if (engine !== 'deduplicate' || sequenceFields.length > 0 || ignoreDelete) return false;
  return splits.every(({ bulk, rest }) =>
    rest.every((newer) =>
      overlappingFiles(table, bulk, [newer]).every((older) => older.file.maxSequence < newer.file.minSequence),
    ),
  );
}

export interface SectionMerge {
  readonly keyPredicate?: Predicate;
  /** Labels that are the same for all files of a section. They pass through the merge. */
  readonly labels?: FileScan['labels'];
}

/** Scans of the sections' files, from which a merge is put together. */
function sectionScans(
  table: Table,
  sections: Sections,
  { keyPredicate = ALWAYS, labels = {} }: SectionMerge,
  own: FileScan = {},
) {
  const files = sections.flat();
  // A key has one bucket in its partition, unless keys move between partitions.
  const groupOf = numberByKey<PlannedFile>((planned) =>
    table.shape.bucketMode === 'cross-partition' ? bucketId(planned) : planned.partition,
  );
  const setApart = { ...labels, ...(new Set(files.map(groupOf)).size > 1 && { _group: groupOf }) };
  const within = Object.keys(setApart);
  const request = { ...own, labels: { ...setApart, ...versionLabels(files), ...own.labels } };
  const scan = async (some: readonly PlannedFile[]) =>
    `SELECT * FROM (${await scanFiles(table, some, request)}) WHERE ${predicateSql(table, keyPredicate)}`;
  async function split() {
    const splits = sections.map((section) => splitSection(table, section));
    const [bulk, rest] = await Promise.all([
      scan(splits.flatMap((one) => one.bulk)),
      scan(splits.flatMap((one) => one.rest)),
    ]);
    const bulkRows = (join: string) =>
      `SELECT * FROM (${bulk}) AS _bulk ${join} JOIN (${rest}) AS _rest ON ${sameKey(table, '_bulk', '_rest', within)}`;
    return {
      rest,
      bulkAlone: bulkRows('ANTI'),
      bulkShared: bulkRows('SEMI'),
      restWins: isReplacedOutright(table, splits) && takesFastPath('replace-outright'),
    };
  }
  return { within, all: () => scan(files), split };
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
  const { within, all, split } = sectionScans(table, sections, merge);
  const project = (sql: string) =>
    `SELECT ${[valueColumns(table), '_seq', '_kind', ...Object.keys(merge.labels ?? {})].join(', ')} FROM (${sql})`;
  const isSmall =
    listsKeys(table, merge.keyPredicate) || sumOf(sections.flat(), ({ file }) => file.rowCount) < FEW_ROWS;
  if (!takesFastPath('split-merge', !isSmall)) {
    return project(mergeStoredRows(table, await all(), within));
  }
  const { rest, bulkAlone, bulkShared, restWins } = await split();
  return unionAll([
    project(bulkAlone),
    project(mergeStoredRows(table, restWins ? rest : unionAll([rest, bulkShared]), within)),
  ]);
}

/** The _file and _pos of the rows that deduplicate drops from the sections. */
export async function supersededRowsSql(
  table: Table,
  sections: Sections,
  numberOf: (file: PlannedFile) => number,
): Promise<string> {
  const { within, split } = sectionScans(table, sections, {}, { labels: { _file: numberOf }, positions: true });
  const { rest, bulkShared, restWins } = await split();
  const losers = restWins
    ? [bulkShared, losingRows(table, rest, within)]
    : [losingRows(table, unionAll([rest, bulkShared]), within)];
  return unionAll(losers.map((sql) => `SELECT _file, _pos FROM (${sql})`));
}
