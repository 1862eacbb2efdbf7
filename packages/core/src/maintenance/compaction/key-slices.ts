import { sumOf } from '../../base/collection/sum-of.js';
import { required } from '../../base/error/lochan-error.js';
import type { FileEntry } from '../../metadata/manifest/entries.js';
import { keyRangeOf, largestDisjointFiles } from '../../scan/key-ranges.js';
import { ALWAYS, type Predicate } from '../../scan/predicate.js';
import { isFineTimestamp, isFloating } from '../../schema/types/data-type.js';
import { compareDatums, type Datum } from '../../schema/types/datum.js';
import type { Table } from '../../table/table.js';
import { isSmallFile } from './plan-compaction.js';

/** A range of keys, with every file that may hold one of them. */
export interface KeySlice<T> {
  readonly keys: Predicate;
  readonly files: readonly T[];
}

/** Values of the first key column at which a new slice starts: after about one target file's worth of data. */
function sliceStarts(table: Table, files: readonly FileEntry[]): Datum[] {
  const bulk = largestDisjointFiles(table, files);
  const starts: Datum[] = [];
  let [before, after] = [0, sumOf(bulk, ({ file }) => file.fileSize)];
  for (const entry of bulk) {
    const start = keyRangeOf(table, entry).min[0] ?? null;
    const isNew = starts.length === 0 || compareDatums(start, starts.at(-1) ?? null) > 0;
    if (isNew && !isSmallFile(table, before) && !isSmallFile(table, after)) {
      starts.push(start);
      before = 0;
    }
    before += entry.file.fileSize;
    after -= entry.file.fileSize;
  }
  return starts;
}

/** Splits a merge of one bucket's files into ranges of keys, in order, so that each can be sorted in memory. */
export function keySlicesOf<T extends FileEntry>(table: Table, files: readonly T[]): KeySlice<T>[] {
  const { id: fieldId, type } = required(table.shape.keyFields[0]);
  // A predicate on these types is not exact enough to give each key to just one slice.
  const isInexact = isFloating(type) || isFineTimestamp(type);
  const starts = isInexact ? [] : sliceStarts(table, files);
  if (starts.length === 0) return [{ keys: ALWAYS, files }];
  const ranged = files.map((entry) => ({ entry, ...keyRangeOf(table, entry) }));
  return [undefined, ...starts].map((from, i) => {
    const to = starts[i];
    const operands: Predicate[] = [];
    if (from !== undefined) operands.push({ kind: 'compare', fieldId, comparison: '>=', value: from });
    if (to !== undefined) operands.push({ kind: 'compare', fieldId, comparison: '<', value: to });
    const inside = ranged.filter(
      ({ min: [least = null], max: [greatest = null] }) =>
        (from === undefined || compareDatums(greatest, from) >= 0) &&
        (to === undefined || compareDatums(least, to) < 0),
    );
    return { keys: { kind: 'and', operands }, files: inside.map(({ entry }) => entry) };
  });
}
