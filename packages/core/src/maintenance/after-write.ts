import { hasCode } from '../base/error/lochan-error.js';
import type { CommitIdentity } from '../commit/commit-request.js';
import type { Engine } from '../engine.js';
import { bucketId, type FileEntry } from '../metadata/manifest/entries.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { deltaOf } from '../scan/change-files.js';
import { scopeOfPartitions } from '../scan/live-files.js';
import type { Table } from '../table/table.js';
import { compactOnce, compactTable } from './compaction/compact-table.js';
import { expireAfterWrite } from './expiry/expire-after-write.js';

/** A commit of new rows, after which the table may need maintenance. */
export interface FinishedWrite {
  readonly table: Table;
  readonly snapshot: Snapshot;
  readonly added: readonly FileEntry[];
  readonly identity?: CommitIdentity;
}

function writtenBuckets({ table, added, identity }: FinishedWrite) {
  const partitions = added.map((entry) => entry.partition);
  return { scope: scopeOfPartitions(table, partitions), buckets: new Set(added.map(bucketId)), identity };
}

async function isFullCompactionDue({ table, snapshot }: FinishedWrite): Promise<boolean> {
  const byProducer = table.options.get('changelog-producer') === 'full-compaction' ? 1 : undefined;
  const interval = table.options.get('full-compaction.delta-commits') ?? byProducer;
  if (interval === undefined || !table.shape.isKeyed) return false;
  let writes = 0;
  for (let earlier: Snapshot | undefined = snapshot; earlier; earlier = await table.snapshots.find(earlier.id - 1)) {
    if (earlier.commitKind !== 'COMPACT' && ++writes >= interval) return true;
    if (
      earlier.commitKind === 'COMPACT' &&
      (await deltaOf(table, earlier)).added.some(({ file }) => file.level >= table.shape.topLevel)
    )
      return false;
  }
  return true;
}

/** Runs the compaction, if any, that a write needs before readers see its rows or streams get its changelog. */
export async function runRequiredCompaction(engine: Engine, write: FinishedWrite): Promise<void> {
  const { table, identity } = write;
  if (table.options.get('write-only') || write.added.length === 0) return;
  if (await isFullCompactionDue(write)) {
    const everyCommit = (table.options.get('full-compaction.delta-commits') ?? 1) === 1;
    await compactTable(engine, table, { full: true, ...(everyCommit ? writtenBuckets(write) : { identity }) });
  } else if (table.shape.needsLookup) await compactTable(engine, table, { full: false, ...writtenBuckets(write) });
}

/** Runs the compaction and expiry that change no query result, and so can wait. A compaction conflict is ignored. */
export async function maintainAfterWrite(engine: Engine, write: FinishedWrite): Promise<void> {
  if (write.table.options.get('write-only')) return;
  try {
    if (write.added.length > 0) await compactOnce(engine, write.table, { full: false, ...writtenBuckets(write) });
  } catch (error) {
    if (!hasCode(error, 'conflict')) throw error;
  }
  await expireAfterWrite(write.table);
}
