import type { DuckDBInstance } from '@duckdb/node-api';
import {
  type DataType,
  type Engine,
  type Field,
  type FileMeasures,
  type FinishedWrite,
  type ForeignFile,
  finishWrite,
  maintainAfterWrite,
  messageOf,
  type PlannedFile,
  purgeDeletes,
  type RewriteResult,
  type RewriteTask,
  type RowMerge,
  type RowMergeOutcome,
  runRequiredCompaction,
  type Table,
  type TableView,
  visibilityNotices,
  type WrittenFiles,
  writeWarnings,
} from '@lochan/core/internal';
import { BackgroundMaintenance } from './background-maintenance.js';
import { mergeBranchRows } from './branch-merge/merge-branch-rows.js';
import { rewriteAll } from './compaction/rewrite-all.js';
import { registerRowCallbacks } from './connection/row-callbacks.js';
import { Workspace } from './connection/workspace.js';
import { describeDataFile } from './files/describe-data-file.js';
import { pinCache } from './files/local-cache.js';
import { WriteQueue } from './group-commit/write-queue.js';
import { CachedRows } from './read/cached-rows.js';
import { castsAlike, findLostValue } from './read/check-retype.js';
import { registerMaskFunction } from './read/mask-function.js';
import { measureFile } from './read/measure-file.js';
import { SupersededRows } from './read/superseded-rows.js';
import { quoteText } from './sql-text/quote.js';
import type { PostCommitMaintenance } from './write/commit-operations.js';
import { registerJsonInput } from './write/json-input.js';

/** Core's `Engine` on one DuckDB instance: compaction, branch merges and the inspection of data files. */
export class DuckDbEngine implements Engine, PostCommitMaintenance {
  readonly readCaches = { superseded: new SupersededRows(), rows: new CachedRows() };
  readonly writeQueue = new WriteQueue();
  #background: BackgroundMaintenance | undefined;

  private constructor(
    readonly instance: DuckDBInstance,
    private readonly timeZone?: string,
  ) {}

  /** An engine on the same instance that casts to and from TIMESTAMP_LTZ in this time zone, if one is given. */
  inTimeZone(timeZone: string | undefined): Engine {
    return timeZone === undefined ? this : new DuckDbEngine(this.instance, timeZone);
  }

  static async open(instance: DuckDBInstance): Promise<DuckDbEngine> {
    const engine = new DuckDbEngine(instance);
    await engine.withWorkspace(async ({ connection }) => {
      registerRowCallbacks(connection);
      registerMaskFunction(connection);
      registerJsonInput(connection);
    });
    return engine;
  }

  /** Runs an action on a new connection. When it ends, its temporary tables go and its cached files are unpinned. */
  async withWorkspace<T>(action: (workspace: Workspace) => Promise<T>): Promise<T> {
    const connection = await this.instance.connect();
    const release = pinCache();
    try {
      if (this.timeZone) await connection.run(`SET TimeZone = ${quoteText(this.timeZone)}`);
      return await action(new Workspace(connection));
    } finally {
      release();
      connection.closeSync();
    }
  }

  rewrite(table: Table, tasks: readonly RewriteTask[]): Promise<RewriteResult[]> {
    return rewriteAll((action) => this.withWorkspace(action), table, tasks);
  }

  mergeRows(merge: RowMerge): Promise<RowMergeOutcome> {
    return this.withWorkspace((workspace) => mergeBranchRows(this, workspace, merge));
  }

  findLostValue(view: TableView, field: Field, type: DataType): Promise<string | undefined> {
    return this.withWorkspace((workspace) => findLostValue(workspace, view, field, type));
  }

  castsAlike(table: Table, next: Table, files: readonly PlannedFile[]): Promise<boolean> {
    return this.withWorkspace((workspace) => castsAlike(workspace, table, next, files));
  }

  describeFile(file: ForeignFile): Promise<Field[]> {
    return describeDataFile(file, file.format);
  }

  measureFile(table: Table, file: PlannedFile): Promise<FileMeasures> {
    return this.withWorkspace((workspace) => measureFile(workspace, table, file));
  }

  /** From now on, writers do not wait for compaction and expiry, unless their rows or changelog depend on it. */
  runMaintenanceInBackground(onNotice: (notice: string) => void): void {
    this.#background ??= new BackgroundMaintenance(async (write) => {
      for (const notice of await noticeOnFailure(write, () => maintainAfterWrite(this, write))) onNotice(notice);
    });
  }

  async afterCommit(write: FinishedWrite): Promise<string[]> {
    const warnings: string[] = [];
    const failures = await noticeOnFailure(write, async () => {
      warnings.push(...writeWarnings(write.table));
      await runRequiredCompaction(this, write);
      warnings.push(...(await visibilityNotices(write)));
      await finishWrite(write);
      await (this.#background ? this.#background.add(write) : maintainAfterWrite(this, write));
    });
    return [...warnings, ...failures];
  }

  purgeDeletes(files: WrittenFiles): Promise<void> {
    return purgeDeletes(this, files);
  }

  /** Waits for background maintenance to finish. The caller still has to close the DuckDB instance. */
  async close(): Promise<void> {
    await this.#background?.finish();
  }
}

async function noticeOnFailure(
  { table, snapshot, leftLingeringDeletes }: FinishedWrite,
  maintenance: () => Promise<void>,
): Promise<string[]> {
  try {
    await maintenance();
    return [];
  } catch (error) {
    const unseen = leftLingeringDeletes
      ? 'new rows of the keys that it deleted'
      : table.shape.needsLookup && 'its rows';
    const until = unseen ? ` Until CALL sys.compact succeeds, readers may not see ${unseen}.` : '';
    return [
      `Snapshot ${snapshot.id} of ${table.displayName} is committed, but the maintenance after it failed: ${messageOf(error)}${until}`,
    ];
  }
}
