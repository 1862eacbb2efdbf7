import { mapConcurrently } from '../base/collection/map-concurrently.js';
import {
  type FileEntry,
  type IndexEntry,
  type ManifestEntry,
  type ManifestMeta,
  mergeManifestEntries,
  type PartitionKey,
} from '../metadata/manifest/entries.js';
import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import { compareDatums } from '../schema/types/datum.js';
import { withoutFiles, withoutIndexes } from '../table/file-changes.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { manifestRanges, partitionRanges } from './column-ranges.js';
import { ALWAYS, mayMatch, type Predicate } from './predicate.js';

/** Which partitions to look at: those that may match the predicate, and pass the filter. */
export interface PartitionScope {
  readonly predicate?: Predicate;
  readonly partitions?: PartitionFilter;
}

/** A list is searched once for each partition, so a longer one gives way to its bounds. */
const MAX_LISTED_VALUES = 64;

/** A scope of exactly these partitions, with a predicate that skips the manifests that hold none of them. */
export function scopeOfPartitions(table: Table, keys: Iterable<PartitionKey>): PartitionScope {
  const wanted = new Set(keys);
  const operands = table.partitioning.fields.flatMap(({ id: fieldId, type }, i): Predicate[] => {
    const values = [...wanted].map((key) => table.partitioning.valuesOf(key)[i] ?? null);
    if (values.includes(null) || type.kind === 'TIMESTAMP_LTZ') return [];
    if (values.length <= MAX_LISTED_VALUES) return [{ kind: 'in', fieldId, values }];
    values.sort(compareDatums);
    return [
      { kind: 'compare', fieldId, comparison: '>=', value: values[0] ?? null },
      { kind: 'compare', fieldId, comparison: '<=', value: values.at(-1) ?? null },
    ];
  });
  return { predicate: { kind: 'and', operands }, partitions: (partition) => wanted.has(partition) };
}

function scopeFilter(table: Table, { predicate = ALWAYS, partitions }: PartitionScope): PartitionFilter {
  const verdicts = new Map<PartitionKey, boolean>();
  return (partition) => {
    const verdict =
      verdicts.get(partition) ??
      ((partitions?.(partition) ?? true) && mayMatch(predicate, partitionRanges(table, partition)));
    verdicts.set(partition, verdict);
    return verdict;
  };
}

/** The net entries of manifests, in commit order. Deletes of files that they do not add are among them. */
export async function readManifests(
  table: Table,
  manifests: readonly ManifestMeta[],
  scope: PartitionScope = {},
): Promise<ManifestEntry[]> {
  const inScope = scopeFilter(table, scope);
  const relevant = manifests.filter((manifest) => mayMatch(scope.predicate ?? ALWAYS, manifestRanges(table, manifest)));
  const entries = await mapConcurrently(relevant, (manifest) => table.manifests.readEntries(manifest));
  return mergeManifestEntries(entries.map((ofOne) => ofOne.filter((entry) => inScope(entry.partition))));
}

/** The data files of the view's own branch. */
export async function liveFiles(
  { table, snapshot, pending, partitions }: TableView,
  asked: PartitionScope = {},
): Promise<readonly FileEntry[]> {
  const isInBoth = (key: PartitionKey) => (partitions?.(key) ?? true) && (asked.partitions?.(key) ?? true);
  const scope = { predicate: asked.predicate, partitions: isInBoth };
  const entries = await readManifests(table, await table.manifests.dataManifestsOf(snapshot), scope);
  const committed = entries.filter((entry) => entry.kind === 'add');
  if (!pending) return committed;
  const inScope = scopeFilter(table, scope);
  return [...withoutFiles(committed, pending.removed), ...pending.added.filter((entry) => inScope(entry.partition))];
}

/** The index files of the view (hash indexes and deletion vectors), with its uncommitted changes applied. */
export async function liveIndexes({ table, snapshot, pending }: TableView): Promise<readonly IndexEntry[]> {
  const committed = await table.manifests.indexesOf(snapshot);
  return pending ? [...withoutIndexes(committed, pending.removedIndexes), ...pending.addedIndexes] : committed;
}

/** The files whose rows reads pass over until they are compacted: level 0, with deletion vectors or first-row. */
export async function hiddenFiles(view: TableView, scope?: PartitionScope): Promise<FileEntry[]> {
  return view.table.shape.hidesLevel0 ? (await liveFiles(view, scope)).filter(({ file }) => file.level === 0) : [];
}
