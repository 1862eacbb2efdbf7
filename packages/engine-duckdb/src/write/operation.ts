import {
  combineChanges,
  type FileChanges,
  foldsRows,
  liveFiles,
  liveIndexes,
  mergeRulesOf,
  NO_CHANGES,
  type PartitionFilter,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import type { TempTable } from '../connection/workspace.js';
import { checkAggregateOverflow } from './check-aggregate-overflow.js';
import { purgeOutrankingRows } from './purge-rows.js';
import { verifyChanges } from './row-changes.js';
import { isHeld, type KeptRows } from './stager.js';
import { statementLayers } from './statement-layers.js';
import { removeRows, writeAppend } from './write-append.js';
import type { WriteContext } from './write-context.js';
import { writeHeld } from './write-held.js';
import { writeKeyed } from './write-keyed.js';

export const EVERY_PARTITION: PartitionFilter = () => true;

/** One insert, overwrite or set of row changes. Its rows stay staged, so that a retry can write its files again. */
export interface Operation {
  /** The rows to add. */
  readonly staged: KeptRows | undefined;
  readonly mayRetract?: boolean;
  /** Where the staged rows come from several statements that must not be folded together, how many each gave. */
  readonly statementSizes?: readonly number[];
  /** Partitions to empty first. */
  readonly replaces?: PartitionFilter;
  /** The changes that `staged` came from, as `changedRows` gives them. */
  readonly rowChanges?: TempTable;
  /** Whether any of those changes is a delete. */
  readonly deletes?: boolean;
}

/** The view with further uncommitted file changes applied. */
export function withChanges(view: TableView, ...steps: readonly Partial<FileChanges>[]): TableView {
  return { ...view, pending: combineChanges([view.pending ?? NO_CHANGES, ...steps]) };
}

async function emptyPartitions(view: TableView, partitions: PartitionFilter): Promise<Partial<FileChanges>> {
  const indexes = await liveIndexes(view);
  return {
    removed: await liveFiles(view, { partitions }),
    removedIndexes: indexes.filter(({ partition }) => partitions(partition)),
  };
}

/** Whether `writeOperationFiles` may read files that it has written, as it does to check folds and changes. */
export function readsOwnFiles({ shape, schema, options }: Table, { rowChanges }: Operation): boolean {
  return rowChanges !== undefined || (shape.isKeyed && foldsRows(mergeRulesOf(schema, options)));
}

function writeRows(context: WriteContext, rows: KeptRows, mayRetract: boolean): Promise<Partial<FileChanges>> {
  if (isHeld(rows)) return writeHeld(context, rows);
  return context.view.table.shape.isKeyed ? writeKeyed(context, rows, mayRetract) : writeAppend(context, rows);
}

/** Writes the files of an operation. */
export async function writeOperationFiles(
  context: WriteContext,
  { staged, mayRetract = false, statementSizes = [], replaces, rowChanges }: Operation,
): Promise<FileChanges> {
  const { workspace, view } = context;
  const { isKeyed } = view.table.shape;
  const steps: Partial<FileChanges>[] = [];
  if (replaces) steps.push(await emptyPartitions(view, replaces));
  if (rowChanges && !isKeyed)
    steps.push(await removeRows(context, `SELECT _file, _pos FROM ${rowChanges.name} WHERE _action <> 'insert'`));
  if (!staged?.rowCount) return combineChanges(steps);
  steps.push(await purgeOutrankingRows({ ...context, view: withChanges(view, ...steps) }, staged, rowChanges));
  const layers = isHeld(staged)
    ? [staged]
    : await statementLayers({ ...context, view: withChanges(view, ...steps) }, staged, statementSizes);
  for (const layer of layers) {
    const below = { ...context, view: withChanges(view, ...steps) };
    const written = await writeRows(below, layer, mayRetract);
    steps.push(written);
    if (!isKeyed) continue;
    const result = withChanges(below.view, written);
    await checkAggregateOverflow(workspace, result, written.added ?? []);
    if (rowChanges) await verifyChanges(workspace, result, rowChanges);
  }
  return combineChanges(steps);
}
