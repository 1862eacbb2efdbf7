import {
  discardFiles,
  type FileChanges,
  LINGERING_DELETES_MARK,
  newFilesOf,
  type Snapshot,
  type Table,
  type TableView,
  takesFastPath,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { pinCache } from '../files/local-cache.js';
import { FileWriter } from './file-writer.js';
import { type Operation, readsOwnFiles, withChanges, writeOperationFiles } from './operation.js';
import type { PartitionNumbers } from './partition-numbers.js';
import { deletesLinger } from './purge-rows.js';

/** The unpublished files of the first operations of a write, each written on top of those before it. */
export class OperationFiles {
  readonly #steps: FileChanges[] = [];
  #synced = Promise.resolve();

  constructor(
    readonly table: Table,
    private readonly workspace: Workspace,
    private readonly partitions: PartitionNumbers,
    /** The snapshot beneath them. It may change only while there are none. */
    public base: Snapshot | undefined,
  ) {}

  /** How many operations have their files. */
  get count(): number {
    return this.#steps.length;
  }

  /** Resolves when all the files are durable. */
  get synced(): Promise<void> {
    return this.#synced;
  }

  /**
   * Writes the files of the operations that have none yet, and returns the table's view with all of them applied. With
   * `isForCommit` the files must not be read or published until they are `synced`.
   */
  async write(operations: readonly Operation[], { sequenceGap = 0n, isForCommit = false } = {}): Promise<TableView> {
    const { table, partitions } = this;
    const base = { table, snapshot: this.base };
    for (const operation of operations.slice(this.count)) {
      await this.workspace.scoped(async (workspace) => {
        const defersSync =
          isForCommit && operations.length === 1 && !readsOwnFiles(table, operation) && takesFastPath('deferred-sync');
        const nameMark = operation.deletes && deletesLinger(table) ? LINGERING_DELETES_MARK : '';
        const writer = new FileWriter(workspace, table, partitions, { defersSync, nameMark });
        const view = withChanges(base, ...this.#steps);
        const earlierDeletes = operations
          .slice(0, this.count)
          .flatMap(({ deletes, rowChanges }) => (deletes && rowChanges) || []);
        const release = pinCache();
        try {
          this.#steps.push(
            await writeOperationFiles({ workspace, view, partitions, writer, sequenceGap, earlierDeletes }, operation),
          );
          this.#synced = writer.synced();
          this.#synced.catch(() => undefined);
        } catch (error) {
          await writer.discard();
          throw error;
        } finally {
          release();
        }
      });
    }
    return this.count === 0 ? base : withChanges(base, ...this.#steps);
  }

  /** Deletes the files of the operations from this one on. */
  async discardFrom(first: number): Promise<void> {
    await Promise.allSettled([this.#synced]);
    return discardFiles(this.table, this.#take(first));
  }

  /** After a commit: stops tracking the published files, and deletes the others. */
  releasePublished(published: FileChanges): Promise<void> {
    const kept = new Set(newFilesOf(this.table, published));
    return discardFiles(
      this.table,
      this.#take(0).filter((path) => !kept.has(path)),
    );
  }

  /** Stops tracking all files without deleting them, for a commit whose outcome is unknown. */
  abandon(): void {
    this.#steps.length = 0;
  }

  #take(first: number): string[] {
    return this.#steps.splice(first).flatMap((step) => newFilesOf(this.table, step));
  }
}
