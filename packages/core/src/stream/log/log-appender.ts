import { randomUUID } from 'node:crypto';
import type { RowKind } from '../../schema/table-shape.js';
import { decodeMessage, encodeMessage, type LogMessage } from './log-message.js';
import type { LogOffsets } from './log-store.js';
import type { TableLog } from './table-log.js';

/** A row to log, with the JSON texts of its key and of itself. */
export interface LoggedChange {
  readonly kind: RowKind;
  readonly key: string | undefined;
  readonly row: string;
  readonly schema: number;
  readonly partition?: number;
}

/** One run of a writer on a log. Each change is appended once, however often the broker fails. */
export class LogAppender {
  readonly #attempt = randomUUID().slice(0, 13);
  #sequence = 0;

  private constructor(
    private readonly log: TableLog,
    private readonly writer: string,
    private ends: number[],
  ) {}

  static async open(log: TableLog, writer: string = randomUUID()): Promise<LogAppender> {
    return new LogAppender(log, writer, [...(await log.offsets('latest'))]);
  }

  /** All that this writer has logged lies before these offsets, and all that it will log lies at or after them. */
  get offsets(): LogOffsets {
    return Array.from(this.ends, (offset) => offset ?? 0);
  }

  async append(changes: readonly LoggedChange[], correction?: true): Promise<void> {
    const { writer } = this;
    const from = this.offsets;
    // A retry must go to the same partition as the first try, or readers could not detect the duplicate.
    const anyPartition = Math.floor(Math.random() * from.length);
    const records = changes.map(({ kind, key, row, partition, schema }) => {
      const sequence = this.#sequence++;
      const value = encodeMessage({ writer, attempt: this.#attempt, sequence, schema, correction }, kind, row);
      return { key, partition: partition ?? (key === undefined ? anyPartition : undefined), sequence, value };
    });
    await this.log.retryOnOutage(async (isRepeat) => {
      // A request whose answer was lost may have been stored all the same.
      const stored = isRepeat ? (await this.#readOwn(from)).filter(({ attempt }) => attempt === this.#attempt) : [];
      for (const { partition, offset } of stored) this.#reach(partition, offset + 1);
      const done = new Set(stored.map(({ sequence }) => sequence));
      const ends = await this.log.store.append(records.filter(({ sequence }) => !done.has(sequence)));
      for (const [partition, offset] of ends) this.#reach(partition, offset);
    });
  }

  /** What any run of this writer has logged from the offsets on, each message once, in order within a partition. */
  async loggedSince(from: LogOffsets): Promise<LogMessage[]> {
    const messages = await this.log.retryOnOutage(() => this.#readOwn(from));
    return [...new Map(messages.map((message) => [`${message.attempt}/${message.sequence}`, message])).values()];
  }

  #reach(partition: number, offset: number): void {
    this.ends[partition] = Math.max(this.ends[partition] ?? 0, offset);
  }

  async #readOwn(from: LogOffsets): Promise<LogMessage[]> {
    const { store } = this.log;
    const [starts, ends] = [await store.offsets('earliest'), await store.offsets('latest')];
    const isUnread = ([partition, offset]: readonly [number, number]) => offset < (ends[partition] ?? 0);
    let next = new Map(starts.map((start, i) => [i, Math.max(start, from[i] ?? 0)] as const).filter(isUnread));
    const ownStart = encodeMessage({ writer: this.writer }, '+I', '').split(',"kind":"+I","row":')[0] ?? '';
    const messages: LogMessage[] = [];
    while (next.size > 0) {
      const answer = await store.read(next, 100);
      for (const record of answer.records) if (record.value.startsWith(ownStart)) messages.push(decodeMessage(record));
      next = new Map([...answer.next].filter(isUnread));
    }
    return messages;
  }
}
