import type { DuckDBConnection } from '@duckdb/node-api';
import {
  ALWAYS,
  type CommitLabels,
  LochanError,
  liveFiles,
  type PartitionFilter,
  type Predicate,
  type Snapshot,
  type Table,
  type TableView,
  takesFastPath,
} from '@lochan/core/internal';
import { Workspace } from '../connection/workspace.js';
import { valueColumns } from '../merge-engines/row-columns.js';
import { checkStructMembers } from './check-members.js';
import { commitOperations, type PostCommitMaintenance } from './commit-operations.js';
import { MAX_HELD_ROWS } from './held-rows.js';
import { EVERY_PARTITION, type Operation } from './operation.js';
import { OperationFiles } from './operation-files.js';
import { refuseDroppingHiddenRows } from './overwrite.js';
import { PartitionNumbers } from './partition-numbers.js';
import { readSetOf } from './read-set.js';
import {
  type ChangeCounts,
  changedRows,
  changesAsStagedRows,
  countChanges,
  rowsForKeyedChanges,
} from './row-changes.js';
import { checkedInputSql } from './stage-rows.js';
import { isHeld, Stager } from './stager.js';
import { foldsBySequence } from './statement-layers.js';
import { partitionsIn } from './write-context.js';

// A pending write is a list of uncommitted operations on one table. Each stages its rows in a temporary table, and
// gets its data files only when `view()` or `commit()` needs them. In `BEGIN; INSERT; INSERT; SELECT; COMMIT`, both
// inserts share one temporary table, the SELECT's `view()` writes their files and reads them on top of the base
// snapshot, and COMMIT publishes those files as one snapshot. The staged rows are kept until the end, so that a write
// that read nothing can write its files again, with later sequence numbers, if it conflicts with another commit.

/** A query without parameters, with one column for each of the table's. They go by position, and are cast and checked. */
export interface Rows {
  readonly sql: string;
  /** How many rows it gives, if that is known. A few are written with less work. */
  readonly rowCount?: number;
  /** Whether their values have the columns' arriving types already, as those of a change must. */
  readonly isCast?: boolean;
  /** Whether they have been cast and checked already, and are in the engine's columns. */
  readonly isChecked?: boolean;
}

interface InsertOptions {
  /** Whether a last column gives each row's kind, as 0 to 3 or as +I, -U, +U or -D. */
  readonly withKind?: boolean;
  /** If the rows stand for several statements, how many rows each has. */
  readonly statementSizes?: readonly number[];
}

export interface CommitOutcome {
  /** Undefined if there was nothing to commit. */
  readonly snapshot: Snapshot | undefined;
  readonly notices: readonly string[];
}

/** The writes of a statement or a transaction to one table. Others see none of them until `commit` publishes them all. */
export class PendingWrite {
  readonly table: Table;
  readonly #workspace: Workspace;
  readonly #partitions: PartitionNumbers;
  readonly #stager: Stager;
  readonly #operations: Operation[] = [];
  readonly #files: OperationFiles;
  readonly #reads: PartitionFilter[] = [];
  readonly #readSets: Predicate[] = [];
  /** Whether the last operation is an insert that further rows may join. */
  #isOpen = false;

  /** The connection holds the staged rows, and must not be inside a DuckDB transaction. */
  constructor(
    private readonly maintenance: PostCommitMaintenance,
    connection: DuckDBConnection,
    head: TableView,
  ) {
    head.table.assertWritable();
    this.table = head.table;
    this.#workspace = new Workspace(connection);
    this.#partitions = new PartitionNumbers(head.table);
    this.#stager = new Stager(head.table, this.#workspace, this.#partitions);
    this.#files = new OperationFiles(head.table, this.#workspace, this.#partitions, head.snapshot);
  }

  /** Adds rows, and gives their count. */
  async insert(rows: Rows, { withKind = false, statementSizes }: InsertOptions = {}): Promise<number> {
    const arriving = await this.#arriving(rows, withKind);
    const mayRetract = withKind || this.table.options.get('rowkind.field') !== undefined;
    const last = this.#isOpen && takesFastPath('joined-inserts') ? this.#operations.at(-1) : undefined;
    const staged = await this.#stager.keep(arriving, rows.rowCount, last?.staged);
    const added = staged.rowCount - (last?.staged?.rowCount ?? 0);
    const sizes = foldsBySequence(this.table) ? [...(last?.statementSizes ?? []), ...(statementSizes ?? [added])] : [];
    if (last) this.#operations.pop();
    this.#operations.push({ staged, mayRetract: mayRetract || last?.mayRetract, statementSizes: sizes });
    this.#isOpen = true;
    return added;
  }

  /**
   * Empties partitions, then adds the rows. Names the partitions that had rows and get none.
   * `check` may refuse the partitions, once they are known. By default, rows that no read has shown are not dropped.
   */
  async overwrite(
    rows: Rows | undefined,
    which: 'all' | 'written' | PartitionFilter,
    check = refuseDroppingHiddenRows,
  ): Promise<{ rowCount: number; droppedPartitions: string[] }> {
    const { table } = this;
    const view = await this.view();
    const staged = rows && (await this.#stager.stage(await this.#arriving(rows, false)));
    const written = new Set(
      staged ? await partitionsIn({ workspace: this.#workspace, partitions: this.#partitions, view }, staged) : [],
    );
    const isPartitioned = table.partitioning.fields.length > 0;
    const byName =
      which === 'written' && isPartitioned ? (partition: string) => written.has(partition) : EVERY_PARTITION;
    const replaces = typeof which === 'function' ? which : byName;
    const stray = [...written].find((partition) => !replaces(partition));
    if (stray !== undefined) {
      throw new LochanError(
        'invalid_argument',
        `A row belongs to ${table.partitioning.describe(stray)}, which is not among the partitions being overwritten.`,
      );
    }
    if (rows) await check(view, replaces);
    const emptied = isPartitioned
      ? await liveFiles(view, { partitions: (partition) => replaces(partition) && !written.has(partition) })
      : [];
    this.#operations.push({ staged, replaces, mayRetract: table.options.get('rowkind.field') !== undefined });
    const droppedPartitions = [
      ...new Set(emptied.map(({ partition }) => table.partitioning.describe(partition))),
    ].sort();
    return { rowCount: staged?.rowCount ?? 0, droppedPartitions };
  }

  /**
   * Applies the row changes of an UPDATE, DELETE or MERGE INTO, and fails if the merge engine would store other rows.
   * After a row's own columns come its action (insert, update or delete) and the hidden file and position of the row
   * that it replaces, as read from `view()` with `forChange`. They depend only on stored rows that pass `read`.
   */
  async change(rows: Rows, read = ALWAYS): Promise<ChangeCounts> {
    const { table } = this;
    await this.view();
    await checkStructMembers(this.#workspace.connection, table, rows.sql);
    const rowChanges = await this.#stager.stage(rows.isChecked ? rows.sql : changedRows(table, rows.sql));
    this.#readSets.push(readSetOf(table, read));
    const counts = await countChanges(this.#workspace, table, rowChanges);
    if (rowChanges.rowCount === 0) return counts;
    const added = table.shape.isKeyed
      ? rowsForKeyedChanges(table, rowChanges, counts)
      : `SELECT ${valueColumns(table)}, CAST(0 AS TINYINT) AS _kind FROM ${rowChanges.name} WHERE _action <> 'delete'`;
    const inPlace = changesAsStagedRows(table, rowChanges);
    const staged =
      inPlace && takesFastPath('changes-in-place', rowChanges.rowCount > MAX_HELD_ROWS)
        ? inPlace
        : await this.#stager.keep(added, rowChanges.rowCount);
    this.#operations.push({ staged, rowChanges, mayRetract: true, deletes: counts.deleted > 0 });
    await this.view();
    return counts;
  }

  /** Makes the commit fail with `conflict` if another writer changes rows of these partitions first. */
  markRead(partitions: PartitionFilter = EVERY_PARTITION): void {
    this.#reads.push(partitions);
  }

  /**
   * Writes outstanding files and returns the table with these writes applied. A failed operation is dropped, with those
   * after it.
   */
  async view(): Promise<TableView> {
    this.#isOpen = false;
    try {
      return await this.#files.write(this.#operations);
    } catch (error) {
      this.#operations.length = this.#files.count;
      throw error;
    }
  }

  savepoint(): number {
    this.#isOpen = false;
    return this.#operations.length;
  }

  async rollbackTo(savepoint: number): Promise<void> {
    this.#isOpen = false;
    const undone = this.#operations.splice(savepoint);
    const kept = undone.flatMap(({ staged, rowChanges }) => [staged ?? [], rowChanges ?? []].flat());
    await this.#workspace.drop(...kept.flatMap((rows) => (isHeld(rows) ? [] : rows)));
    await this.#files.discardFrom(savepoint);
  }

  async abort(): Promise<void> {
    await this.#files.discardFrom(0);
    this.#operations.length = 0;
    await this.#workspace.dropAll();
  }

  /** Publishes one snapshot. Fails with `conflict` if rows that it read have changed. */
  async commit(labels: CommitLabels = {}): Promise<CommitOutcome> {
    const request = { operations: this.#operations, files: this.#files, labels, maintenance: this.maintenance };
    const reads = { reads: this.#reads, readSets: this.#readSets, workspace: this.#workspace };
    const write = await commitOperations({ ...request, ...reads }).finally(() => this.abort());
    return { snapshot: write?.snapshot, notices: write ? await this.maintenance.afterCommit(write) : [] };
  }

  async #arriving(rows: Rows, withKind: boolean): Promise<string> {
    if (rows.isChecked) return rows.sql;
    await checkStructMembers(this.#workspace.connection, this.table, rows.sql);
    return checkedInputSql(this.table, rows.sql, withKind, rows.isCast);
  }
}
