import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { incompatibleChange, retypedFields } from '../schema/reread-changes.js';
import type { FileChanges } from './file-changes.js';
import { currentEpoch } from './locking/settled-view.js';
import type { Table } from './table.js';
import { snapshotAt, type TableVersion, versionInOptions } from './table-version.js';

/** One fixed state of a table: what a statement reads. */
export interface TableView {
  readonly table: Table;
  /** Undefined before the first commit. */
  readonly snapshot: Snapshot | undefined;
  /** Files of a transaction that only it sees, on top of the snapshot. */
  readonly pending?: FileChanges;
  /** The branch that supplies the partitions which this one lacks. */
  readonly fallback?: TableView;
  /** The only partitions that the view has, under `scan.partitions`. */
  readonly partitions?: PartitionFilter;
}

/** A view of the snapshot under the schema that it was committed with. */
export async function viewOfSnapshot(table: Table, snapshot: Snapshot | undefined): Promise<TableView> {
  return { table: snapshot ? table.withSchema(await table.schemas.get(snapshot.schemaId)) : table, snapshot };
}

/** The branch's own latest state, without any fallback branch: what a write builds on. */
export async function latestViewOf(table: Table): Promise<TableView> {
  return { table, snapshot: await table.snapshots.latest() };
}

async function fallbackOf(
  table: Table,
  version: TableVersion,
  pinned: Snapshot | undefined,
): Promise<TableView | undefined> {
  const branch = table.options.get('scan.fallback-branch');
  if (!branch) return undefined;
  const other = await table.openBranch(branch);
  if (version.kind === 'latest') return latestViewOf(other);
  // Snapshot ids mean nothing across branches, so the other one is read as it was at the same moment.
  const millis = version.kind === 'time' ? version.millis : (pinned?.timeMillis ?? 0);
  const tag =
    version.kind === 'tag' || version.kind === 'version'
      ? await other.tags.find('name' in version ? version.name : version.text)
      : undefined;
  return viewOfSnapshot(
    other,
    tag?.snapshot ?? (await other.snapshots.lastWhere(({ timeMillis }) => timeMillis <= millis)),
  );
}

async function readView(table: Table, version: TableVersion): Promise<TableView> {
  table.assertReadable();
  const snapshot = await snapshotAt(table, version);
  const isNewer = (snapshot?.schemaId ?? 0) > table.schema.id;
  const view = version.kind === 'latest' && !isNewer ? { table, snapshot } : await viewOfSnapshot(table, snapshot);
  return { ...view, fallback: await fallbackOf(table, version, snapshot) };
}

/** Pins the snapshot that a query reads. Retries if a rollback or fast-forward ran since the table was opened. */
export async function pinView(table: Table, version = versionInOptions(table)): Promise<TableView> {
  const view = readView(table, version);
  await Promise.allSettled([view]);
  if ((await currentEpoch(table.location)) === table.settled.epoch) return view;
  return pinView(await table.openBranch(table.branch), version);
}

/**
 * The same rows under the schema that `altered` has now. Undefined if they might read differently: an ALTER checks only
 * the latest snapshot, which stands for the view's only if no commit since has changed rows.
 */
export async function viewUnderLaterSchema(view: TableView, altered: Table): Promise<TableView | undefined> {
  const [before, after] = [view.table.schema, altered.schema];
  if (altered.settled.epoch !== view.table.settled.epoch) return undefined;
  if (retypedFields(before, after).length === 0 && !incompatibleChange(before, after))
    return { ...view, table: altered };
  const latest = await altered.snapshots.latest();
  for (let id = (view.snapshot?.id ?? 0) + 1; id <= (latest?.id ?? 0); id++) {
    const kind = (await altered.snapshots.find(id))?.commitKind;
    if (kind !== 'COMPACT' && kind !== 'ANALYZE') return undefined;
  }
  return { ...view, table: altered, snapshot: latest };
}
