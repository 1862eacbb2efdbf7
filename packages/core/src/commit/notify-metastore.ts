import { liveFiles, scopeOfPartitions } from '../scan/live-files.js';
import { openAllBranches, type Table } from '../table/table.js';
import { MAIN_BRANCH } from '../table/table-paths.js';
import type { SnapshotDraft } from './draft-snapshot.js';

/** Branches share a partition's folder, so its record stays while any of them has files there. */
async function stillUsed(table: Table, partitions: ReadonlySet<string>): Promise<Set<string>> {
  const used = new Set<string>();
  for (const branch of partitions.size > 0 ? await openAllBranches(table) : []) {
    const view = { table: branch, snapshot: await branch.snapshots.latest() };
    for (const { partition } of await liveFiles(view, scopeOfPartitions(branch, partitions))) used.add(partition);
  }
  return used;
}

/** Tells a catalog that records partitions of those that a commit to main has written or emptied. */
export async function notifyMetastore(table: Table, { snapshot, changes }: SnapshotDraft): Promise<void> {
  const { catalog, name } = table.location;
  const isRegistered = table.options.get('metastore.partitioned-table') && table.partitioning.fields.length > 0;
  if (!catalog.partitionsChanged || !isRegistered || table.branch !== MAIN_BRANCH || snapshot.commitKind === 'COMPACT')
    return;
  const written = new Set(changes.added.map((entry) => entry.partition));
  const reduced = new Set(changes.removed.map((entry) => entry.partition).filter((key) => !written.has(key)));
  const used = await stillUsed(table, reduced);
  const locate = (partition: string) => table.paths.partitionLocation(partition);
  const emptied = [...reduced].filter((partition) => !used.has(partition));
  await catalog.partitionsChanged(name, [...written].map(locate), emptied.map(locate));
}
