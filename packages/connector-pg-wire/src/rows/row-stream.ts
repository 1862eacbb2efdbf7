import type { ColumnDescription } from '../protocol/backend.js';
import type { Channel } from '../protocol/channel.js';
import type { Batch } from './batch.js';
import type { RowLayout } from './row-layout.js';

/** Where rows come from. It may never end. */
export interface BatchSource {
  next(): Promise<Batch | undefined>;
  /** Makes a waiting `next` fail. */
  abort(reason: unknown): void;
  close(): void;
}

/** Rows that wait this long for more are sent as they are, so that an endless result shows each change at once. */
const LINGER_MILLIS = 5;

export interface Rows {
  readonly columns: readonly ColumnDescription[];
  /** Sends up to `limit` rows, no faster than the client takes them, and tells how many. Fewer means the end. */
  send(channel: Channel, layout: RowLayout, limit: number, signal: AbortSignal): Promise<number>;
  close(): void;
}

/** A result that is read once, in one go or in pieces. */
export class RowStream implements Rows {
  private batch: Batch | undefined;
  private row = 0;
  private ahead: Promise<Batch | undefined> | undefined;
  private ended = false;

  constructor(
    readonly columns: readonly ColumnDescription[],
    private readonly source: BatchSource,
  ) {}

  private async nextBatch(channel: Channel): Promise<Batch | undefined> {
    const linger = setTimeout(() => channel.send(), LINGER_MILLIS);
    try {
      const batch = await (this.ahead ?? this.source.next());
      this.ended = batch === undefined;
      this.row = 0;
      return batch;
    } finally {
      this.ahead = undefined;
      clearTimeout(linger);
    }
  }

  async send(channel: Channel, layout: RowLayout, limit: number, signal: AbortSignal): Promise<number> {
    const abort = () => this.source.abort(signal.reason);
    signal.addEventListener('abort', abort);
    let sent = 0;
    try {
      while (sent < limit && !this.ended) {
        signal.throwIfAborted();
        this.batch ??= await this.nextBatch(channel);
        if (this.batch) sent += await this.sendBatch(this.batch, channel, layout, limit - sent, signal);
      }
      return sent;
    } catch (error) {
      this.close();
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  private async sendBatch(batch: Batch, channel: Channel, layout: RowLayout, limit: number, signal: AbortSignal) {
    const count = Math.min(limit, batch.count - this.row);
    if (count < limit) {
      // DuckDB makes the next batch while this one is encoded. A failure is met when it is awaited.
      this.ahead = this.source.next();
      this.ahead.catch(() => {});
    }
    const write = layout(batch);
    for (const end = this.row + count; this.row < end; ) {
      this.writeUntilFull(channel, write, end);
      if (channel.isFull) await channel.flush(signal);
    }
    if (this.row === batch.count) {
      batch.release();
      this.batch = undefined;
    }
    return count;
  }

  private writeUntilFull(channel: Channel, write: ReturnType<RowLayout>, end: number): void {
    const { out } = channel;
    let complete = out.length;
    try {
      do {
        write(out, this.row++);
        complete = out.length;
      } while (this.row < end && !channel.isFull);
    } finally {
      // Half a row must not reach the client.
      out.length = complete;
    }
  }

  close(): void {
    this.ended = true;
    this.batch = undefined;
    this.source.close();
  }
}

/** A source that yields one batch already in memory, or nothing if the batch is empty. */
export function fixedSource(batch: Batch): BatchSource {
  const left = batch.count > 0 ? [batch] : [];
  return { next: async () => left.pop(), abort() {}, close() {} };
}
