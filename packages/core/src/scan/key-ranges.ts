import type { FileEntry } from '../metadata/manifest/entries.js';
import { decodeRow } from '../schema/binary-row/binary-row.js';
import { compareRows, type Datum } from '../schema/types/datum.js';
import type { Table } from '../table/table.js';

export interface KeyRange {
  readonly min: readonly Datum[];
  readonly max: readonly Datum[];
}

/** A file's smallest and largest key, decoded, because their bytes do not sort in key order. */
export function keyRangeOf(table: Table, { file }: FileEntry): KeyRange {
  const types = table.shape.keyFields.map((field) => field.type);
  return { min: decodeRow(file.minKey, types), max: decodeRow(file.maxKey, types) };
}

function rangesOverlap(a: KeyRange, b: KeyRange): boolean {
  return compareRows(a.min, b.max) <= 0 && compareRows(b.min, a.max) <= 0;
}

/** The candidates, from the same bucket, that may share a key with one of the files. */
export function overlappingFiles<T extends FileEntry>(
  table: Table,
  candidates: readonly T[],
  files: readonly FileEntry[],
): T[] {
  const ranges = files.map((entry) => keyRangeOf(table, entry));
  return candidates.filter((candidate) => {
    const range = keyRangeOf(table, candidate);
    return ranges.some((other) => rangesOverlap(range, other));
  });
}

/** Picks files of one bucket whose key ranges do not overlap, largest first, and returns them in key order. */
export function largestDisjointFiles<T extends FileEntry>(table: Table, files: readonly T[]): T[] {
  const chosen: (KeyRange & { entry: T })[] = [];
  for (const entry of files.toSorted((a, b) => b.file.fileSize - a.file.fileSize)) {
    const range = keyRangeOf(table, entry);
    if (!chosen.some((other) => rangesOverlap(range, other))) chosen.push({ entry, ...range });
  }
  return chosen.sort((a, b) => compareRows(a.min, b.min)).map(({ entry }) => entry);
}

/** Splits one bucket's files into sections, in key order, so that no key is in two sections. */
export function sectionsOf<T extends FileEntry>(table: Table, files: readonly T[]): T[][] {
  if (files.length <= 1) return files.map((entry) => [entry]);
  const ranged = files
    .map((entry) => ({ entry, ...keyRangeOf(table, entry) }))
    .sort((a, b) => compareRows(a.min, b.min));
  const sections: T[][] = [];
  let reach: readonly Datum[] | undefined;
  for (const { entry, min, max } of ranged) {
    if (reach === undefined || compareRows(min, reach) > 0) sections.push([]);
    sections.at(-1)?.push(entry);
    if (reach === undefined || compareRows(max, reach) > 0) reach = max;
  }
  return sections;
}
