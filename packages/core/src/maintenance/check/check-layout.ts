import { groupBy } from '../../base/collection/group-by.js';
import { sumOf } from '../../base/collection/sum-of.js';
import { bucketId, entryId, type FileEntry, type IndexEntry } from '../../metadata/manifest/entries.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { sectionsOf } from '../../scan/key-ranges.js';
import { readManifests } from '../../scan/live-files.js';
import type { Table } from '../../table/table.js';
import { sortedRunsOf } from '../compaction/pick-runs.js';

function repeated<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return [...groupBy(items, keyOf).values()].flatMap((group) => group.slice(1, 2));
}

function bucketProblems(table: Table, files: readonly FileEntry[]): string[] {
  if (table.shape.bucketMode !== 'fixed') return [];
  return [...groupBy(files, ({ partition }) => partition).values()].flatMap((ofPartition) =>
    ofPartition.flatMap((entry) => {
      const count = ofPartition[0]?.totalBuckets ?? 0;
      if (entry.totalBuckets === count && entry.bucket >= 0 && entry.bucket < count) return [];
      return `${table.paths.dataFile(entry)} is in bucket ${entry.bucket} of ${entry.totalBuckets}, in a partition of ${count} buckets.`;
    }),
  );
}

function levelProblems(table: Table, files: readonly FileEntry[]): string[] {
  if (!table.shape.isKeyed) return [];
  const runs = [...groupBy(files, bucketId).values()].flatMap(sortedRunsOf);
  return runs.flatMap(({ level, files: ofRun }) =>
    sectionsOf(table, ofRun)
      .filter((section) => section.length > 1)
      .map(
        (section) =>
          `The keys of ${section.map((entry) => table.paths.dataFile(entry)).join(' and ')} overlap within level ${level}.`,
      ),
  );
}

function vectorProblems(table: Table, indexes: readonly IndexEntry[]): string[] {
  const vectors = indexes.flatMap((index) => (index.deletionRanges ?? []).map(({ dataFile }) => ({ index, dataFile })));
  return repeated(vectors, ({ index, dataFile }) => `${index.partition}/${dataFile}`).map(
    ({ index, dataFile }) => `${table.paths.indexFile(index)} holds a second deletion vector for ${dataFile}.`,
  );
}

/** Where a snapshot's manifests disagree with each other, or with the rules that readers rely on. */
export async function layoutProblems(table: Table, snapshot: Snapshot): Promise<string[]> {
  const entries = await readManifests(table, await table.manifests.dataManifestsOf(snapshot));
  const files = entries.filter(({ kind }) => kind === 'add');
  const rows = sumOf(files, ({ file }) => file.rowCount);
  const counted = snapshot.totalRecordCount ?? rows;
  return [
    ...entries
      .filter(({ kind }) => kind === 'delete')
      .map((entry) => `A manifest removes ${table.paths.dataFile(entry)}, which none adds.`),
    ...repeated(files, entryId).map((entry) => `The manifests add ${table.paths.dataFile(entry)} twice.`),
    ...(counted === rows
      ? []
      : [`${table.snapshots.path(snapshot.id)} counts ${counted} stored rows, and its files ${rows}.`]),
    ...bucketProblems(table, files),
    ...levelProblems(table, files),
    ...vectorProblems(table, await table.manifests.indexesOf(snapshot)),
  ];
}
