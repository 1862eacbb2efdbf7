import { BoundedCache } from '../../base/collection/bounded-cache.js';
import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import type { Table } from '../../table/table.js';
import { parsePosition } from '../position.js';
import type { StreamRequest } from '../stream-scan.js';
import { Trigger } from '../trigger.js';
import { decodeMessage, type LogMessage } from './log-message.js';
import type { LogOffsets, LogRecord } from './log-store.js';
import { startOffsets } from './start-offsets.js';
import { TableLog } from './table-log.js';

export interface LogPosition {
  readonly offsets: LogOffsets;
}

export interface LogBatch {
  readonly messages: readonly LogMessage[];
  positionAfter(messageCount: number): LogPosition;
}

const WAIT_MILLIS = 200;
const PARTITION_CHECK_MILLIS = 10_000;

/** Reads a table's log, batch by batch. */
export class LogScan {
  readonly #waiting: LogRecord[] = [];
  /** The last sequence number of each attempt in each partition. */
  readonly #sequences = new BoundedCache<number>(100_000);
  /** The offsets after the last batch returned, and after the last record queued. */
  #given: LogOffsets;
  #fetched: number[];
  #partitionsCheckedMillis = Date.now();

  private constructor(
    private readonly table: Table,
    private readonly log: TableLog,
    private readonly trigger: Trigger,
    readonly start: LogPosition,
    private readonly ends: LogOffsets | undefined,
  ) {
    this.#given = start.offsets;
    this.#fetched = [...start.offsets];
  }

  static async open(table: Table, request: StreamRequest): Promise<LogScan> {
    const { options } = table;
    if (options.get('scan.partitions') !== undefined)
      throw new LochanError('not_supported', 'A stream of the log cannot take scan.partitions. Filter it with WHERE.');
    const trigger = new Trigger(options);
    const log = await TableLog.open(table, request);
    try {
      const given = request.from === undefined ? undefined : parsePosition<LogPosition>(request.from, 'offsets');
      const known = given?.offsets ?? (await startOffsets(log, options));
      const latest = await log.offsets('latest');
      const offsets = latest.map((end, partition) => {
        const offset = known[partition] ?? 0;
        if (offset <= end) return offset;
        throw new LochanError(
          'snapshot_not_found',
          `Partition ${partition} of ${log.topic} ends at offset ${end}, before ${offset}.`,
        );
      });
      const scan = new LogScan(
        table,
        log,
        trigger,
        { offsets },
        options.get('read.stream.availableNow') ? latest : undefined,
      );
      await scan.acknowledge(scan.start);
      return scan;
    } catch (error) {
      await log.store.close();
      throw error;
    }
  }

  /** Waits for the next batch. Undefined once the stream has ended. */
  async next(): Promise<LogBatch | undefined> {
    const { trigger } = this;
    while (!this.log.use.signal.aborted) {
      const unread = this.#own(this.#fetched).filter(
        ([i, offset]) => offset < (this.ends?.[i] ?? Number.POSITIVE_INFINITY),
      );
      const isOver = this.ends !== undefined && unread.length === 0;
      const count = trigger.countThatFits(
        this.#waiting.map(({ value }) => ({ files: 0, bytes: value.length, rows: 1 })),
      );
      const delay = isOver || count < this.#waiting.length ? 0 : trigger.delayFor(count);
      if (count > 0 && delay === 0) return this.#take(count);
      if (isOver) return undefined;
      await this.#fetch(new Map(unread), count > 0 ? Math.min(delay, WAIT_MILLIS) : WAIT_MILLIS);
    }
    return undefined;
  }

  /** Saves the position for the consumer group, if there is one. */
  async acknowledge({ offsets }: LogPosition): Promise<void> {
    const { log } = this;
    const own = new Map(this.#own(offsets));
    if (log.properties['group.id'] !== undefined && own.size > 0)
      await log.retryOnOutage(() => log.store.saveOffsets(own));
  }

  close(): Promise<void> {
    return this.log.store.close();
  }

  /** The partitions of this shard, with their offsets. */
  #own(offsets: LogOffsets): [number, number][] {
    const { index = 0, count = 1 } = this.table.options.get('read.stream.shard') ?? {};
    return [...offsets.entries()].filter(([partition]) => partition % count === index);
  }

  async #fetch(from: ReadonlyMap<number, number>, waitMillis: number): Promise<void> {
    const { log, ends } = this;
    if (from.size === 0)
      throw new LochanError('invalid_option', `${log.topic} has too few partitions for this read.stream.shard.`);
    const { records, next } = await log
      .retryOnOutage(() => log.store.read(from, waitMillis))
      .catch((cause) => {
        if (!hasCode(cause, 'snapshot_expired')) throw cause;
        const message = `The topic ${log.topic} no longer has the offsets that this stream needs, so it would miss changes. Read the table's files, or start at earliest-offset.`;
        throw new LochanError('snapshot_expired', message, { cause });
      });
    for (const record of records)
      if (record.offset < (ends?.[record.partition] ?? Number.POSITIVE_INFINITY)) this.#waiting.push(record);
    for (const [partition, offset] of next) this.#fetched[partition] = offset;
    if (ends || Date.now() - this.#partitionsCheckedMillis < PARTITION_CHECK_MILLIS) return;
    this.#partitionsCheckedMillis = Date.now();
    this.#fetched = (await log.offsets('earliest')).map((offset, partition) => this.#fetched[partition] ?? offset);
  }

  #isNew({ attempt, sequence, partition }: LogMessage): boolean {
    if (attempt === undefined || sequence === undefined) return true;
    const key = `${attempt}/${partition}`;
    if (sequence <= (this.#sequences.get(key) ?? -1)) return false;
    this.#sequences.set(key, sequence);
    return true;
  }

  #take(count: number): LogBatch {
    const records = this.#waiting.splice(0, count);
    const messages = records.map(decodeMessage).filter((message) => this.#isNew(message));
    const from = this.#given;
    const after = (done: readonly { partition: number; offset: number }[]) => {
      const offsets = this.#fetched.map((_, partition) => from[partition] ?? 0);
      for (const { partition, offset } of done) offsets[partition] = offset + 1;
      return { offsets };
    };
    this.#given = after(records).offsets;
    this.trigger.fired();
    return { messages, positionAfter: (done) => after(done < messages.length ? messages.slice(0, done) : records) };
  }
}
