import { takesFastPath } from '../../base/fast-path.js';
import type { Clustering, RewriteTask } from '../../engine.js';
import type { FileEntry } from '../../metadata/manifest/entries.js';
import { overlappingFiles, sectionsOf } from '../../scan/key-ranges.js';
import { holdsRetractions, type PlannedFile } from '../../scan/scan-plan.js';
import { canPrefoldFiles, keepsRetractions } from '../../schema/fold-order.js';
import { mergeRulesOf } from '../../schema/merge-rules.js';
import type { Table } from '../../table/table.js';
import { fileFormatOf } from '../../table/table-paths.js';
import { runsToMerge, type SortedRun, sortedRunsOf } from './pick-runs.js';
import { mayHoldExpiredRows, recordExpiryOf } from './record-expiry.js';

export interface BucketCompaction {
  readonly rewrites: readonly RewriteTask[];
  /** Files that only move up to a level. */
  readonly upgrades: readonly { readonly entry: FileEntry; readonly level: number }[];
}

/** What a full compaction does besides merging. */
export interface Thoroughness {
  /** Also rewrites the files that could stay as they are, so that all have the present schema. */
  readonly rewritesAll?: boolean;
  /** Also drops the -U and -D rows that would be kept for their effect on later rows. */
  readonly keepsNoRetractions?: boolean;
}

const NOTHING: BucketCompaction = { rewrites: [], upgrades: [] };

/** The file format for an LSM level: its entry in file.format.per.level, or else file.format. */
export function formatAtLevel({ options }: Table, level: number): string {
  return options.get('file.format.per.level')?.get(level) ?? options.get('file.format');
}

/** Whether a file is under 70% of the target size, and so worth compacting. */
export function isSmallFile({ shape }: Table, fileSize: number): boolean {
  return fileSize < shape.targetFileSize * 0.7;
}

function changelogAt({ options, shape }: Table, outputLevel: number): RewriteTask['changelog'] {
  const producer = options.get('changelog-producer');
  if (producer === 'full-compaction') return outputLevel >= shape.topLevel ? producer : 'none';
  return producer === 'lookup' ? producer : 'none';
}

/** How many of the newest runs to merge now: all, if those that are due cannot be folded without the older ones. */
function dueRunCount(table: Table, runs: readonly SortedRun<PlannedFile>[]): number {
  const count = runsToMerge(table, runs);
  // A lookup brings in the older rows.
  if (count === 0 || table.shape.needsLookup) return count;
  const retracts = runs.slice(0, count).some((run) => run.files.some(holdsRetractions));
  return canPrefoldFiles(table.schema, mergeRulesOf(table.schema, table.options), retracts) ? count : runs.length;
}

/** Whether the new rows among the inputs win against every row of the older files, by their sequence numbers alone. */
function supersedes(table: Table, inputs: readonly PlannedFile[], older: readonly PlannedFile[]): boolean {
  const { engine, sequenceFields, ignoreDelete } = mergeRulesOf(table.schema, table.options);
  if (engine !== 'deduplicate' || sequenceFields.length > 0 || ignoreDelete) return false;
  return inputs.every(({ file }) => file.level > 0 || older.every((old) => old.file.maxSequence < file.minSequence));
}

/** Plans one bucket of a primary-key table. Large files that overlap no other move up without being rewritten. */
export function planKeyedBucket(
  table: Table,
  files: readonly PlannedFile[],
  full: boolean,
  { rewritesAll, keepsNoRetractions }: Thoroughness = {},
): BucketCompaction {
  const runs = sortedRunsOf(files);
  const count = full ? runs.length : dueRunCount(table, runs);
  const [first] = files;
  if (count === 0 || !first) return NOTHING;
  const kept = runs.slice(count);
  const outputLevel = kept[0] ? kept[0].level - 1 : Math.max(table.shape.topLevel, runs.at(-1)?.level ?? 0);
  const changelog = changelogAt(table, outputLevel);
  // With deletion vectors a -D row has done its work once the row that it cancels is marked.
  const isAtBottom = kept.length === 0 || table.options.get('deletion-vectors.enabled');
  const dropsRetractions =
    isAtBottom && (keepsNoRetractions || !keepsRetractions(mergeRulesOf(table.schema, table.options), table.options));
  // Like a -D row, an expired row must stay while dropping it would bring back an older one.
  const expiry = isAtBottom ? recordExpiryOf(table) : undefined;
  const olderFiles = table.shape.needsLookup ? kept.flatMap((run) => run.files) : [];
  const olderFor = (inputs: readonly PlannedFile[]) => {
    const level0 = inputs.filter(({ file }) => file.level === 0);
    return overlappingFiles(table, olderFiles, level0);
  };

  const feedsChangelog = ({ file: { level } }: PlannedFile) =>
    changelog === 'lookup' ? level === 0 : changelog === 'full-compaction' && level !== outputLevel;
  const canStayAsItIs = (entry: PlannedFile) => {
    const { level, deleteRowCount, fileName } = entry.file;
    const keepsFormat = level === outputLevel || fileFormatOf(fileName) === formatAtLevel(table, outputLevel);
    const isClean = !entry.deletions && !(dropsRetractions && deleteRowCount !== 0);
    return !rewritesAll && isClean && keepsFormat && !(expiry && mayHoldExpiredRows(table, entry, expiry));
  };
  const canMove = (entry: PlannedFile) =>
    canStayAsItIs(entry) && !feedsChangelog(entry) && olderFor([entry]).length === 0;
  const groups: PlannedFile[][] = [[]];
  const picked = runs.slice(0, count).flatMap((run) => run.files);
  for (const section of sectionsOf(table, picked)) {
    const standsAlone =
      section.length === 1 && section.every((entry) => canMove(entry) && !isSmallFile(table, entry.file.fileSize));
    if (standsAlone) groups.push(section, []);
    else groups.at(-1)?.push(...section);
  }
  const moves = (group: readonly PlannedFile[]) => group.length <= 1 && group.every(canMove);
  const { partition, bucket } = first;
  const taskOf = (inputs: readonly PlannedFile[]): RewriteTask => {
    const older = olderFor(inputs);
    const supersedesOlder = supersedes(table, inputs, older);
    const keepsInputs =
      (older.length === 0 || supersedesOlder) &&
      inputs.every((entry) => entry.file.level === 0 && entry.file.deleteRowCount === 0 && canStayAsItIs(entry)) &&
      sectionsOf(table, inputs).length === inputs.length &&
      (older.length > 0 || changelog !== 'none') &&
      takesFastPath('keep-lookup-inputs', inputs.filter(({ file }) => isSmallFile(table, file.fileSize)).length <= 1);
    return {
      partition,
      bucket,
      inputs,
      outputLevel,
      dropsRetractions,
      older,
      changelog,
      expiry,
      supersedesOlder,
      keepsInputs,
    };
  };
  const rewrites = groups.filter((group) => !moves(group)).map(taskOf);
  return {
    rewrites,
    upgrades: [...groups.filter(moves), ...rewrites.filter((task) => task.keepsInputs).map((task) => task.inputs)]
      .flat()
      .filter(({ file }) => file.level !== outputLevel)
      .map((entry) => ({ entry, level: outputLevel })),
  };
}

/** The newest small files, stopping at one that dwarfs those after it: a row is then rewritten only log(n) times. */
function newestTier(files: readonly PlannedFile[]): PlannedFile[] {
  let size = 0;
  const dwarfing = files.findLastIndex(({ file }) => {
    const dwarfs = size > 0 && file.fileSize > size * 2;
    size += file.fileSize;
    return dwarfs;
  });
  return files.slice(dwarfing + 1);
}

/** Plans one bucket of an append table. With fixed buckets only neighbours are joined, so that rows keep their order. */
export function planAppendBucket(
  table: Table,
  files: readonly PlannedFile[],
  full: boolean,
  clustering?: Clustering,
  { rewritesAll }: Thoroughness = {},
): BucketCompaction {
  const isOrdered = table.shape.bucketMode === 'fixed';
  const stretches: PlannedFile[][] = [[]];
  for (const entry of files.toSorted((a, b) => Number(a.file.minSequence - b.file.minSequence))) {
    if (clustering || rewritesAll || isSmallFile(table, entry.file.fileSize) || (full && entry.deletions))
      stretches.at(-1)?.push(entry);
    else if (isOrdered) stretches.push([]);
  }
  const trigger = table.options.get('compaction.min.file-num') ?? (isOrdered ? 5 : 30);
  const pick = (stretch: PlannedFile[]) => {
    if (full) return stretch.length > 1 || clustering || rewritesAll || stretch[0]?.deletions ? stretch : [];
    // Sizes that rise and fall by turns would otherwise never form a tier.
    if (stretch.length >= trigger * 4) return stretch;
    const tier = newestTier(stretch);
    return tier.length >= trigger ? tier : [];
  };
  const rewrites = stretches.map(pick).flatMap((inputs): RewriteTask[] => {
    if (!inputs[0]) return [];
    const { partition, bucket } = inputs[0];
    return [
      { partition, bucket, inputs, outputLevel: 0, dropsRetractions: true, older: [], changelog: 'none', clustering },
    ];
  });
  return { rewrites, upgrades: [] };
}
