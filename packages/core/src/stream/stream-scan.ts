import { hasCode } from '../base/error/lochan-error.js';
import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { scannedPartitions } from '../scan/scanned-partitions.js';
import type { Table } from '../table/table.js';
import { latestViewOf } from '../table/table-view.js';
import { CommitWatch } from './commit-watch.js';
import { ConsumerProgress, consumerIdOf } from './consumer-progress.js';
import {
  checkPosition,
  expiredError,
  findCommit,
  lacksOldRowsError,
  parsePosition,
  type StreamPosition,
  snapshotIdentityOf,
} from './position.js';
import { startPosition } from './start-position.js';
import {
  type ChangeSource,
  changeParts,
  changeSourceOf,
  fullParts,
  type StreamPart,
  storedSourceOf,
  streamNotices,
} from './stream-parts.js';
import { type Step, stepOf } from './stream-steps.js';
import { Trigger } from './trigger.js';

export interface StreamRequest {
  /** A position that an earlier stream gave. It comes before the consumer's, and the scan mode. */
  readonly from: string | undefined;
  /** Each update and delete must come with the row that it replaces. */
  readonly needsOldRows: boolean;
  /** Ends the stream, without an error. */
  readonly signal: AbortSignal;
  notify(message: string): void;
}

/** One batch of a stream. A batch without parts only advances the position. */
export interface StreamBatch {
  /** With the latest schema. */
  readonly table: Table;
  readonly parts: readonly StreamPart[];
  readonly from: StreamPosition;
  readonly to: StreamPosition;
}

/** Plans a stream of a table's files, batch by batch. It reads no rows. */
export class StreamScan {
  readonly #waiting: Step[] = [];
  readonly #watch: CommitWatch;
  /** The positions after the last batch returned, and after the last step queued. */
  #given: StreamPosition;
  #found: StreamPosition;
  #hasReadAsWritten = false;

  private constructor(
    private table: Table,
    private readonly request: StreamRequest,
    private readonly source: ChangeSource,
    private readonly trigger: Trigger,
    private readonly progress: ConsumerProgress | undefined,
    readonly start: StreamPosition,
    /** The last snapshot to read. */
    private lastId: number,
    private readonly partitions: PartitionFilter | undefined,
  ) {
    this.#watch = new CommitWatch(table);
    this.#given = { ...start, rows: undefined };
    this.#found = this.#given;
  }

  static async open(table: Table, request: StreamRequest): Promise<StreamScan> {
    const { options } = table;
    table.assertReadable();
    const source = changeSourceOf(table, request.needsOldRows);
    const trigger = new Trigger(options);
    const consumerId = consumerIdOf(table);
    const progress = consumerId === undefined ? undefined : new ConsumerProgress(table, consumerId);
    const given = request.from === undefined ? undefined : parsePosition<StreamPosition>(request.from, 'snapshot');
    const kept = given || options.get('consumer.ignore-progress') ? undefined : await progress?.load();
    const start = given ?? kept ?? (await startPosition(table));
    await checkPosition(table, start);
    const partitions = await scannedPartitions(await latestViewOf(table));
    await progress?.save(start);
    for (const notice of streamNotices(table, source, request.needsOldRows)) request.notify(notice);
    const isBounded = options.get('read.stream.availableNow');
    const lastId = isBounded ? ((await table.snapshots.latest())?.id ?? 0) : Number.POSITIVE_INFINITY;
    return new StreamScan(table, request, source, trigger, progress, start, lastId, partitions);
  }

  /** Waits for the next batch. Undefined once the stream has ended. */
  async next(): Promise<StreamBatch | undefined> {
    const { signal } = this.request;
    const waiting = this.#waiting;
    while (!signal.aborted) {
      this.#watch.arm();
      await this.#discover();
      const isOver = this.#found.snapshot > this.lastId;
      if (isOver && waiting.length === 0) return undefined;
      const count = this.trigger.countThatFits(waiting);
      const rows = waiting.reduce((sum, step) => sum + step.rows, 0);
      const delay = isOver || count < waiting.length || rows === 0 ? 0 : this.trigger.delayFor(rows);
      if (count > 0 && delay === 0) return this.#take(count);
      const interval = this.table.options.get('continuous.discovery-interval');
      await this.#watch.sleep(count > 0 ? Math.min(delay, interval) : interval, signal);
    }
    return undefined;
  }

  /** Says that all before the position is dealt with, so that a consumer may move on. */
  async acknowledge(position: StreamPosition): Promise<void> {
    if (!this.progress) return;
    // A rollback moves consumers back, which must not be undone.
    await checkPosition(this.table, position);
    await this.progress.save(position);
  }

  /** Turns `file_not_found` into an error that says the position has expired or was rolled back, if it has. */
  async translateError(error: unknown, position: StreamPosition): Promise<unknown> {
    if (!hasCode(error, 'file_not_found')) return error;
    await checkPosition(this.table, position);
    const parent = position.snapshot - 1;
    const mayNeedParent = parent > 0 && this.table.options.get('streaming-read-overwrite');
    return mayNeedParent && !(await this.table.snapshots.exists(parent))
      ? expiredError(this.table, parent, error)
      : error;
  }

  close(): void {
    this.#watch.close();
  }

  #take(count: number): StreamBatch {
    const steps = this.#waiting.splice(0, count);
    const from = this.#given;
    this.#given = steps.at(-1)?.to ?? from;
    const parts = steps.flatMap(({ part }) => part ?? []);
    if (parts.length > 0) this.trigger.fired();
    return { table: this.table, parts, from, to: this.#given };
  }

  /** Plans new snapshots, until there is more than a batch or no other. */
  async #discover(): Promise<void> {
    this.table = await this.table.openBranch(this.table.branch);
    while (this.#found.snapshot <= this.lastId && this.trigger.countThatFits(this.#waiting) === this.#waiting.length) {
      const snapshot = await findCommit(this.table, this.#found.snapshot);
      await checkPosition(this.table, this.#found);
      if (!snapshot) return;
      const delay = this.#found.full ? undefined : this.table.options.get('streaming.read.snapshot.delay');
      if (delay !== undefined && snapshot.timeMillis > Date.now() - delay) return;
      if (snapshot.schemaId > this.table.schema.id) this.table = await this.table.openBranch(this.table.branch);
      await this.#plan(snapshot).catch(async (error) => Promise.reject(await this.translateError(error, this.#found)));
    }
  }

  /** A comparison needs the snapshot's other rows, which a long-lived changelog lacks. */
  async #sourceFor({ id }: Snapshot): Promise<ChangeSource> {
    const { table, source, request, start } = this;
    if (source !== 'comparison' || (await table.snapshots.exists(id))) return source;
    if (id === start.snapshot && start.rows) throw expiredError(table, id);
    if (request.needsOldRows) throw lacksOldRowsError(table, id);
    if (!this.#hasReadAsWritten)
      request.notify(
        `Snapshot ${id} of ${table.displayName} has expired. Up to the earliest snapshot, changes are the rows as written: a late row may be among them, and a moved key's -D may follow its +I.`,
      );
    this.#hasReadAsWritten = true;
    return storedSourceOf(table);
  }

  async #plan(snapshot: Snapshot): Promise<void> {
    const { table } = this;
    const { full, parts: done = 0 } = this.#found;
    const bound = table.options.get('scan.bounded.watermark');
    const isPast = bound !== undefined && snapshot.watermark !== undefined && snapshot.watermark > bound;
    if (isPast) this.lastId = full ? snapshot.id : snapshot.id - 1;
    if (isPast && !full) return;
    const parts = await (full
      ? fullParts(table, snapshot)
      : changeParts(table, snapshot, await this.#sourceFor(snapshot)));
    if (!parts) {
      this.request.notify(
        `The stream passed over snapshot ${snapshot.id} of ${table.displayName}, which overwrote or removed rows. To get such changes, set streaming-read-overwrite.`,
      );
    }
    const seen = snapshotIdentityOf(snapshot);
    const left = parts?.slice(done) ?? [];
    this.#found = { snapshot: snapshot.id + 1, seen };
    for (const [i, part] of left.slice(0, -1).entries())
      this.#waiting.push(stepOf(part, { snapshot: snapshot.id, full, parts: done + i + 1, seen }, this.partitions));
    this.#waiting.push(stepOf(left.at(-1), this.#found, this.partitions));
  }
}
