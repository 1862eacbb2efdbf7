import { mapConcurrently } from '../base/collection/map-concurrently.js';
import { sumOf } from '../base/collection/sum-of.js';
import type { ManifestEntry, ManifestMeta } from '../metadata/manifest/entries.js';
import type { WriteCollector } from '../metadata/manifest/manifest-store.js';
import { readManifests } from '../scan/live-files.js';
import { compareRows } from '../schema/types/datum.js';
import type { Table } from '../table/table.js';

/** Few enough that a query of one partition reads a small part of a large table's metadata. */
const ENTRIES_PER_MANIFEST = 2048;

/** Writes entries in order of partition, so that each manifest covers a narrow range. Within one, the order stays. */
export function writeManifests(
  table: Table,
  entries: readonly ManifestEntry[],
  collect: WriteCollector,
): Promise<ManifestMeta[]> {
  const { partitioning } = table;
  const sorted = entries.toSorted((a, b) =>
    a.partition === b.partition
      ? 0
      : compareRows(partitioning.valuesOf(a.partition), partitioning.valuesOf(b.partition)),
  );
  const slices = Array.from({ length: Math.ceil(sorted.length / ENTRIES_PER_MANIFEST) }, (_, i) =>
    sorted.slice(i * ENTRIES_PER_MANIFEST, (i + 1) * ENTRIES_PER_MANIFEST),
  );
  return mapConcurrently(slices, (slice) => table.manifests.writeEntries(slice, collect), 4);
}

/** The same files in fewer manifests, once small ones have gathered or deletes make up much of the list. */
export async function mergeManifests(
  table: Table,
  manifests: readonly ManifestMeta[],
  collect: WriteCollector,
): Promise<readonly ManifestMeta[]> {
  const targetSize = table.options.get('manifest.target-file-size');
  const isSmall = (meta: ManifestMeta) =>
    meta.fileSize < targetSize && meta.addedFiles + meta.deletedFiles < ENTRIES_PER_MANIFEST;
  if (manifests.filter(isSmall).length < Math.max(2, table.options.get('manifest.merge-min-count'))) return manifests;
  const isMostlyDead = sumOf(manifests, (meta) => meta.deletedFiles) * 3 > sumOf(manifests, (meta) => meta.addedFiles);
  const start = isMostlyDead ? 0 : manifests.findIndex(isSmall);
  const entries = await readManifests(table, manifests.slice(start));
  return [...manifests.slice(0, start), ...(await writeManifests(table, entries, collect))];
}
