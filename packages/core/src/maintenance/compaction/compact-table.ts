import { groupBy } from '../../base/collection/group-by.js';
import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import { commit } from '../../commit/commit.js';
import type { CommitIdentity } from '../../commit/commit-request.js';
import { conflictError } from '../../commit/conflicts.js';
import { discardFiles, newFilesOf } from '../../commit/discard-files.js';
import { retryOnConflict } from '../../commit/retry.js';
import type { Clustering, Engine, RewriteResult } from '../../engine.js';
import { bucketId } from '../../metadata/manifest/entries.js';
import { isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { liveFiles, liveIndexes, type PartitionScope } from '../../scan/live-files.js';
import { planFiles } from '../../scan/scan-plan.js';
import { combineChanges, type FileChanges } from '../../table/file-changes.js';
import { changeDeletions } from '../../table/index/deletion-vectors.js';
import { alwaysDropsDeletes, holdsLingeringDeletes } from '../../table/lingering-deletes.js';
import type { Table } from '../../table/table.js';
import { latestViewOf, type TableView } from '../../table/table-view.js';
import { planDueCompaction } from './lift-oldest-run.js';
import { type BucketCompaction, planAppendBucket, planKeyedBucket, type Thoroughness } from './plan-compaction.js';

export interface CompactionRequest extends Thoroughness {
  /** Merges all of each bucket; otherwise only what the table's options call for. */
  readonly full: boolean;
  readonly scope?: PartitionScope;
  /** Only these buckets, by `bucketId`. */
  readonly buckets?: ReadonlySet<string>;
  /** For an append table without buckets. It implies `full`. */
  readonly clustering?: Clustering;
  readonly identity?: CommitIdentity;
}

export interface CompactionOutcome {
  readonly snapshot: Snapshot;
  readonly changes: FileChanges;
}

async function planBuckets(view: TableView, request: CompactionRequest): Promise<BucketCompaction[]> {
  const { table } = view;
  const { full, scope, buckets, clustering } = request;
  const files = (await liveFiles(view, scope)).filter((entry) => buckets?.has(bucketId(entry)) ?? true);
  return [...groupBy(await planFiles(table, files, view), bucketId).values()].map((bucket) => {
    if (!table.shape.isKeyed) return planAppendBucket(table, bucket, full || !!clustering, clustering, request);
    if (bucket.some(holdsLingeringDeletes) && !alwaysDropsDeletes(table))
      return planKeyedBucket(table, bucket, true, { ...request, keepsNoRetractions: true });
    return full ? planKeyedBucket(table, bucket, true, request) : planDueCompaction(table, bucket);
  });
}

/** One compaction attempt on the latest snapshot. Undefined if there is nothing to do; may fail with `conflict`. */
export async function compactOnce(
  engine: Engine,
  opened: Table,
  request: CompactionRequest,
): Promise<CompactionOutcome | undefined> {
  // The snapshot comes first: the schema read after it knows every column that its files have.
  const { snapshot: base } = await latestViewOf(opened);
  const table = await opened.openBranch(opened.branch);
  table.assertWritable();
  const view = { table, snapshot: base };
  const results: RewriteResult[] = [];
  const steps: Partial<FileChanges>[] = [];
  try {
    const plans = await planBuckets(view, request);
    const rewrites = plans.flatMap((plan) => plan.rewrites);
    const upgrades = plans.flatMap((plan) => plan.upgrades);
    if (rewrites.length + upgrades.length === 0) return undefined;
    for (const result of await engine.rewrite(table, rewrites)) results.push(result);
    const rewritten = rewrites.flatMap((task) => (task.keepsInputs ? [] : task.inputs));
    const replaced = results.flatMap((result) => result.replaced);
    steps.push(await changeDeletions(table, await liveIndexes(view), replaced, rewritten));
    steps.push({
      removed: [...rewritten, ...upgrades.map(({ entry }) => entry)],
      added: upgrades.map(({ entry, level }) => ({ ...entry, file: { ...entry.file, level } })),
    });
    const changes = combineChanges([...steps, ...results]);
    return { changes, snapshot: await commit(table, { kind: 'COMPACT', base, changes, identity: request.identity }) };
  } catch (error) {
    if (!hasCode(error, 'commit_unknown'))
      await discardFiles(table, newFilesOf(table, combineChanges([...steps, ...results])));
    const wasOvertaken = hasCode(error, 'file_not_found') && !isSameSnapshot(base, await table.snapshots.latest());
    throw wasOvertaken ? conflictError(table, 'files that it was compacting have expired') : error;
  }
}

/** Compacts in one commit, and retries after a conflict. Undefined if there was nothing to do. */
export function compactTable(
  engine: Engine,
  table: Table,
  request: CompactionRequest,
): Promise<CompactionOutcome | undefined> {
  if (request.clustering && table.shape.bucketMode !== 'unaware') {
    throw new LochanError(
      'invalid_argument',
      `${table.displayName} keeps its rows in the order of its key or its buckets. Only an append table with bucket = -1 can be sorted.`,
    );
  }
  return retryOnConflict(table, () => compactOnce(engine, table, request));
}
