import { groupBy } from '../../base/collection/group-by.js';
import { sumOf } from '../../base/collection/sum-of.js';
import { creationInstant } from '../../metadata/manifest/creation-time.js';
import type { FileEntry } from '../../metadata/manifest/entries.js';
import type { Table } from '../../table/table.js';

/** Files whose key ranges do not overlap: one file of level 0, or all of a higher level. */
export interface SortedRun<T> {
  readonly level: number;
  readonly files: readonly T[];
  readonly size: number;
}

/** A bucket's runs, newest first. */
export function sortedRunsOf<T extends FileEntry>(files: readonly T[]): SortedRun<T>[] {
  const runOf = (members: readonly T[]) => ({
    level: members[0]?.file.level ?? 0,
    files: members,
    size: sumOf(members, ({ file }) => file.fileSize),
  });
  const level0 = files
    .filter(({ file }) => file.level === 0)
    .sort((a, b) => Number(b.file.maxSequence - a.file.maxSequence));
  const higher = groupBy(
    files.filter(({ file }) => file.level > 0),
    ({ file }) => file.level,
  );
  return [
    ...level0.map((entry) => runOf([entry])),
    ...[...higher.values()].map(runOf).sort((a, b) => a.level - b.level),
  ];
}

/** Takes in each next run that is not much larger than all before it, and whatever leaves no level free above 0. */
function extend(runs: readonly SortedRun<unknown>[], start: number, sizeRatio: number, mustMerge: boolean): number {
  let count = start;
  let size = sumOf(runs.slice(0, count), (run) => run.size);
  for (const next of runs.slice(count)) {
    const isSimilar = next.size <= size * (1 + sizeRatio / 100);
    if (!isSimilar && !((mustMerge || count > 1) && next.level <= 1)) break;
    size += next.size;
    count++;
  }
  return count;
}

/** Whether the bucket's size, or the age of its top level, calls for merging all of its runs. */
function needsEarlyFullCompaction({ options, shape }: Table, runs: readonly SortedRun<FileEntry>[]): boolean {
  if (runs.length < 2) return false;
  const top = runs.find(({ level }) => level >= shape.topLevel);
  const size = sumOf(runs, (run) => run.size);
  if (size < (options.get('compaction.total-size-threshold') ?? 0)) return true;
  if (size - (top?.size ?? 0) > (options.get('compaction.incremental-size-threshold') ?? size)) return true;
  const interval = options.get('compaction.optimization-interval');
  if (interval === undefined) return false;
  const since = Date.now() - interval;
  return !top?.files.some(({ file }) => file.creationTime !== null && creationInstant(file.creationTime) > since);
}

/** How many of the newest runs universal compaction merges now; 0 for none. */
export function runsToMerge(table: Table, runs: readonly SortedRun<FileEntry>[]): number {
  const { options, shape } = table;
  if (needsEarlyFullCompaction(table, runs)) return runs.length;
  const trigger = options.get('num-sorted-run.compaction-trigger');
  const sizeRatio = options.get('compaction.size-ratio');
  if (runs.length >= Math.max(2, trigger)) {
    const newerSize = sumOf(runs.slice(0, -1), (run) => run.size);
    const oldestSize = runs.at(-1)?.size ?? 0;
    if (newerSize * 100 > oldestSize * options.get('compaction.max-size-amplification-percent')) return runs.length;
    const count = extend(runs, Math.max(1, runs.length - trigger + 1), sizeRatio, false);
    if (count > 1) return count;
  }
  const level0Count = runs.filter((run) => run.level === 0).length;
  const emptiesLevel0 = shape.needsLookup || options.get('compaction.force-up-level-0');
  return emptiesLevel0 && level0Count > 0 ? extend(runs, level0Count, sizeRatio, true) : 0;
}
