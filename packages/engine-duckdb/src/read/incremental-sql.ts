import {
  ALWAYS,
  arrangeFiles,
  changelogOf,
  deltaOf,
  type FileEntry,
  incompatibleChange,
  LochanError,
  mapConcurrently,
  type PartitionFilter,
  type Predicate,
  planFiles,
  plannedFiles,
  restrictPredicate,
  type Snapshot,
  snapshotsBetween,
  type Table,
  viewOfSnapshot,
} from '@lochan/core/internal';
import { IS_ADDITION, valueColumns } from '../merge-engines/row-columns.js';
import { failingOnLostValues } from './check-retype.js';
import { type TableQuery, userColumnsSql } from './read-sql.js';
import { rowDiffSql } from './row-diff.js';
import { scanFiles } from './scan-files.js';
import { scanPlanSql } from './scan-plan-sql.js';

export interface IncrementalRequest {
  /** Its own changes are left out. Undefined starts before the first commit. */
  readonly from: Snapshot | undefined;
  readonly to: Snapshot;
  /** `auto` reads the changelog if the table has one, and new files otherwise. */
  readonly mode: 'auto' | 'delta' | 'changelog' | 'diff';
  /** Adds a leading `rowkind` column, and keeps -U and -D rows. */
  readonly rowKinds?: boolean;
  readonly predicate?: Predicate;
  readonly partitions?: PartitionFilter;
}

interface Changes {
  /** The engine's columns, and _kind. */
  readonly sql: string;
  readonly filesRead: number;
}

/** The rows of data or changelog files as they are stored, unmerged and in order, in the engine's columns with _kind. */
export async function storedChangesSql(table: Table, files: readonly FileEntry[]): Promise<string> {
  const planned = await planFiles(table, files);
  const scan = await failingOnLostValues(table, planned, await scanFiles(table, planned, { ordered: true }));
  return `SELECT ${valueColumns(table)}, ${table.shape.isKeyed ? '_kind' : 'CAST(0 AS TINYINT) AS _kind'} FROM (${scan})`;
}

async function fromNewFiles(table: Table, request: IncrementalRequest): Promise<Changes> {
  const { predicate, partitions } = request;
  const appends = (await snapshotsBetween(table, request.from, request.to)).filter(
    ({ commitKind }) => commitKind === 'APPEND',
  );
  const deltas = await mapConcurrently(appends, (snapshot) => deltaOf(table, snapshot, { predicate, partitions }));
  const plan = arrangeFiles(
    table,
    await planFiles(
      table,
      deltas.flatMap(({ added }) => added),
    ),
    predicate,
  );
  const files = plannedFiles(plan);
  return {
    sql: await failingOnLostValues(table, files, await scanPlanSql(plan, { withKinds: true })),
    filesRead: files.length,
  };
}

async function fromChangelog(table: Table, request: IncrementalRequest): Promise<Changes> {
  if (table.options.get('changelog-producer') === 'none') {
    throw new LochanError(
      'invalid_option',
      `${table.displayName} has no changelog. Set changelog-producer, or use the scan mode delta or diff.`,
    );
  }
  const snapshots = await snapshotsBetween(table, request.from, request.to);
  const files = (await mapConcurrently(snapshots, (snapshot) => changelogOf(table, snapshot, request))).flat();
  return { sql: await storedChangesSql(table, files), filesRead: files.length };
}

async function fromBothEnds(
  table: Table,
  { from, to, predicate = ALWAYS, partitions }: IncrementalRequest,
): Promise<Changes> {
  const [before, after] = await Promise.all([viewOfSnapshot(table, from), viewOfSnapshot(table, to)]);
  // An end from before a change of types or merge options reads right only under its own schema.
  if ([before, after].some((end) => incompatibleChange(end.table.schema, table.schema)))
    return rowDiffSql(before, after, { partitions, columns: { table, storedAs: table } });
  // A filter on values would hide one side of an update.
  const isKey = (id: number) =>
    table.schema.fields.some((field) => field.id === id && table.schema.primaryKeys.includes(field.name));
  const request = { predicate: table.shape.isKeyed ? restrictPredicate(predicate, isKey) : predicate };
  return rowDiffSql({ table, snapshot: from, partitions }, { table, snapshot: to, partitions }, request);
}

/** The query for what changed between two snapshots of one branch. */
export async function incrementalSql(table: Table, request: IncrementalRequest): Promise<TableQuery> {
  const { from, to, mode, rowKinds } = request;
  table.assertReadable();
  if (from && from.id > to.id) {
    throw new LochanError(
      'invalid_argument',
      `The start, snapshot ${from.id}, comes after the end, snapshot ${to.id}. Swap them.`,
    );
  }
  const byChangelog = mode === 'changelog' || (mode === 'auto' && table.options.get('changelog-producer') !== 'none');
  const { sql, filesRead } = await (mode === 'diff' ? fromBothEnds : byChangelog ? fromChangelog : fromNewFiles)(
    table,
    request,
  );
  return {
    sql: userColumnsSql(table, rowKinds ? sql : `SELECT * FROM (${sql}) WHERE ${IS_ADDITION}`, rowKinds),
    filesRead,
    totalFiles: filesRead,
  };
}
