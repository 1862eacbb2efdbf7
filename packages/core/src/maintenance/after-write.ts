import { hasCode } from '../base/error/lochan-error.js';
import type { CommitIdentity } from '../commit/commit-request.js';
import type { Engine } from '../engine.js';
import { bucketId, type FileEntry } from '../metadata/manifest/entries.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { deltaOf } from '../scan/change-files.js';
import { hiddenFiles, scopeOfPartitions } from '../scan/live-files.js';
import { VERSION_OPTIONS } from '../schema/options/overridable-options.js';
import { canonicalKey } from '../schema/options/table-options.js';
import { alwaysDropsDeletes } from '../table/lingering-deletes.js';
import type { Table } from '../table/table.js';
import { latestViewOf } from '../table/table-view.js';
import { compactOnce, compactTable } from './compaction/compact-table.js';
import { expireAfterWrite } from './expiry/expire-after-write.js';

/** A commit of new rows, after which the table may need maintenance. */
export interface FinishedWrite {
  readonly table: Table;
  readonly snapshot: Snapshot;
  readonly added: readonly FileEntry[];
  readonly identity?: CommitIdentity;
  /** It deleted rows whose -D rows, while they are stored, would hide or alter a later insert of their keys. */
  readonly leftLingeringDeletes?: boolean;
  /** It rewrote files without the rows that outranked its own, which made it an OVERWRITE commit. */
  readonly purgedRows?: boolean;
}

export type WrittenFiles = Pick<FinishedWrite, 'table' | 'added' | 'identity'>;

function writtenBuckets({ table, added, identity }: WrittenFiles) {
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

/** Compacts the buckets of these files, so that no -D row stays in them. */
export async function purgeDeletes(engine: Engine, files: WrittenFiles): Promise<void> {
  await compactTable(engine, files.table, { full: true, keepsNoRetractions: true, ...writtenBuckets(files) });
}

/** Runs the compaction, if any, that a write needs before readers see its rows or streams get its changelog. */
export async function runRequiredCompaction(engine: Engine, write: FinishedWrite): Promise<void> {
  const { table, identity } = write;
  const isWriteOnly = table.options.get('write-only');
  if (write.leftLingeringDeletes && (isWriteOnly || !alwaysDropsDeletes(table)))
    await purgeDeletes(engine, { ...write, added: write.added.filter(({ file }) => file.deleteRowCount !== 0) });
  if (isWriteOnly || write.added.length === 0) return;
  if (await isFullCompactionDue(write)) {
    const everyCommit = (table.options.get('full-compaction.delta-commits') ?? 1) === 1;
    await compactTable(engine, table, { full: true, ...(everyCommit ? writtenBuckets(write) : { identity }) });
  } else if (table.shape.needsLookup) await compactTable(engine, table, { full: false, ...writtenBuckets(write) });
}

/** Says why no plain read of the table will show the rows of this write yet, if that is so. */
async function hiddenWriteNotice({ table, added }: FinishedWrite): Promise<string | undefined> {
  const pinning = Object.keys(table.schema.options).find((key) => VERSION_OPTIONS.includes(canonicalKey(key)));
  if (pinning) return `Reads of ${table.displayName} will not show this write until its option ${pinning} is reset.`;
  if (!table.shape.hidesLevel0 || !table.options.get('write-only')) return undefined;
  const names = new Set(added.map(({ file }) => file.fileName));
  const scope = scopeOfPartitions(
    table,
    added.map(({ partition }) => partition),
  );
  const hidden = await hiddenFiles(await latestViewOf(table), scope);
  if (!hidden.some(({ file }) => names.has(file.fileName))) return undefined;
  return `The write is committed, but ${table.displayName} is write-only, and reads will not show it until a compaction. CALL sys.compact to see it now.`;
}

/** Says which readers will not get the rows of this write. Call it after `runRequiredCompaction`. */
export async function visibilityNotices(write: FinishedWrite): Promise<string[]> {
  const purged =
    write.purgedRows &&
    `Stored rows of ${write.table.displayName} outranked the new ones, so snapshot ${write.snapshot.id} is an overwrite. ` +
      'Streams get it only under streaming-read-overwrite.';
  return [await hiddenWriteNotice(write), purged].flatMap((notice) => notice || []);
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
