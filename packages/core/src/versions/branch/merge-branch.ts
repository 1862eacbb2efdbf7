import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import { conflictError } from '../../commit/conflicts.js';
import { retryOnConflict } from '../../commit/retry.js';
import type { Engine, RowMerge, RowMergeOutcome } from '../../engine.js';
import { isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { nextSchema } from '../../schema/next-schema.js';
import { alterTable } from '../../table/alter-table.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { pinView, type TableView, viewOfSnapshot } from '../../table/table-view.js';
import { type BranchHistory, lastSharedId, readBranchHistory } from '../history/branch-history.js';
import {
  ancestryAt,
  encodeLineage,
  lineagePath,
  mergeProperties,
  readLineage,
  recordMerges,
} from '../history/lineage.js';
import { findMergeBase, isMerged } from '../history/merge-base.js';
import { mergeColumns } from './merged-columns.js';

export interface MergeRequest extends Pick<RowMerge, 'onConflict' | 'dryRun'> {
  readonly source: string;
  readonly target: string;
  readonly signal?: AbortSignal;
}

export interface MergeOutcome extends RowMergeOutcome {
  readonly addedColumns: readonly string[];
  /** The target had every commit of the source already. */
  readonly wasUpToDate: boolean;
}

const NO_ROWS: RowMergeOutcome = { inserted: 0, updated: 0, deleted: 0, conflictCount: 0, conflicts: [], notices: [] };

async function readSide(table: Table, branch: string): Promise<{ history: BranchHistory; view: TableView }> {
  const history = await readBranchHistory(await table.openBranch(branch));
  const view = await pinView(history.table, { kind: 'latest' });
  const isSame =
    view.table.settled.epoch === history.table.settled.epoch && view.table.schema.id === history.table.schema.id;
  if (!isSame) throw conflictError(view.table, 'the branch changed while it was being read');
  return { history, view: { table: view.table, snapshot: history.snapshots.at(-1) } };
}

/** A merge is recorded in terms of lineages, so one that was only worked out must be stored first. */
function storeLineage({ table, lineage }: BranchHistory): Promise<void> {
  return withMaintenanceLock(table, async (current) => {
    if (!(await readLineage(current)))
      await current.storage.write(lineagePath(current.branchRoot), encodeLineage(lineage));
  });
}

/** The snapshots of a side that the base lacks, each after its predecessor. Undefined if some have expired. */
function stepsSince(base: TableView, side: BranchHistory, sharedId: number): Snapshot[] | undefined {
  const isOwn = base.snapshot && isSameSnapshot(base.snapshot, side.readable.get(base.snapshot.id));
  const start = Math.max(1, isOwn ? base.snapshot.id : sharedId);
  const steps = Array.from({ length: side.headId - start + 1 }, (_, i) => side.readable.get(start + i));
  return steps.every((snapshot) => snapshot !== undefined) ? steps : undefined;
}

function conflictsError(
  { source, target }: MergeRequest,
  table: Table,
  { conflictCount, conflicts }: RowMergeOutcome,
): LochanError {
  const more = conflictCount > conflicts.length ? `, and ${conflictCount - conflicts.length} more` : '';
  return new LochanError(
    'merge_conflict',
    `Cannot merge ${source} into ${table.displayName}: both changed ${conflictCount} ${conflictCount === 1 ? 'row' : 'rows'} ` +
      `in conflicting ways: ${conflicts.join('; ')}${more}. Nothing was committed. ` +
      `Give on_conflict => 'source' to take the rows of ${source}, or 'target' to keep those of ${target}.`,
  );
}

async function mergeOnce(engine: Engine, table: Table, request: MergeRequest): Promise<MergeOutcome> {
  const [source, target] = await Promise.all([readSide(table, request.source), readSide(table, request.target)]);
  if (source.view.table.branch === target.view.table.branch)
    throw new LochanError(
      'invalid_argument',
      `A branch cannot be merged into itself. Name another one than ${request.target}.`,
    );
  target.view.table.assertWritable();
  const wasUpToDate = isMerged(source.history, target.history);
  const base = wasUpToDate ? undefined : await findMergeBase(source.history, target.history);
  const common = base ?? (await viewOfSnapshot(source.view.table, source.view.snapshot));
  const columns = await mergeColumns(common.snapshot && common.table, source.view.table, target.view.table);
  const addColumns = () => alterTable(target.view.table, columns.changes);
  const { snapshot: sourceHead } = source.view;
  if (!base || !sourceHead) {
    if (columns.added.length > 0 && !request.dryRun) await addColumns();
    return { ...NO_ROWS, addedColumns: columns.added, wasUpToDate: columns.added.length === 0 };
  }
  const unrecorded = [source.history, target.history].find(({ isRecorded }) => !isRecorded);
  if (unrecorded && !request.dryRun) return storeLineage(unrecorded).then(() => mergeOnce(engine, table, request));
  const sharedId = lastSharedId(source.history, target.history);
  const { schema } = target.view.table;
  const widens = columns.added.length > 0;
  const outcome = await engine
    .mergeRows({
      base,
      source: { ...source.view, steps: stepsSince(base, source.history, sharedId) },
      target: { ...target.view, steps: stepsSince(base, target.history, sharedId) },
      merged: widens
        ? target.view.table.withSchema(nextSchema(schema, columns.changes, target.history.headId > 0))
        : target.view.table,
      onConflict: request.onConflict,
      // The target gets its columns only once it is known that no conflict stands in the way.
      dryRun: request.dryRun || widens,
      signal: request.signal,
      properties: mergeProperties({
        branch: source.view.table.branch,
        key: sourceHead.deltaManifestList,
        ancestry: ancestryAt(source.history.lineage, sourceHead.id),
      }),
    })
    .catch(async (error) => {
      const hasMoved = async ({ table, snapshot }: TableView) =>
        !isSameSnapshot(snapshot, await table.snapshots.latest());
      const mayHaveExpired =
        hasCode(error, 'file_not_found') && ((await hasMoved(source.view)) || (await hasMoved(target.view)));
      throw mayHaveExpired ? conflictError(target.view.table, 'files that it was reading have expired') : error;
    });
  const leftOut = columns.leftOut.map(
    (name) => `The column "${name}" is left out, as ${request.target} no longer has it.`,
  );
  const result = { ...outcome, notices: [...outcome.notices, ...leftOut], addedColumns: columns.added, wasUpToDate };
  if (request.dryRun) return result;
  if (outcome.conflictCount > 0 && request.onConflict === 'fail')
    throw conflictsError(request, target.view.table, outcome);
  if (widens)
    return { ...(await addColumns().then(() => mergeOnce(engine, table, request))), addedColumns: columns.added };
  const { snapshot } = outcome;
  if (snapshot) await withMaintenanceLock(target.view.table, (current) => recordMerges(current, [snapshot]));
  return result;
}

/** Commits to the target, as one snapshot, what the source has changed since their common ancestor. */
export function mergeBranch(engine: Engine, table: Table, request: MergeRequest): Promise<MergeOutcome> {
  return retryOnConflict(table, () => mergeOnce(engine, table, request), request.signal);
}
