import type { DuckDBDataChunk } from '@duckdb/node-api';
import { LochanError, Mutex } from '@lochan/core/internal';
import type { ChunkStream } from '../session/host-api.js';

/** About a gigabyte, at 16 bytes each. */
const MAX_HELD_VALUES = 64_000_000;

export interface ChunkSource {
  /** True for a streaming query, which has its own connection and may wait for ever. */
  readonly isEndless?: boolean;
  fetch(): Promise<DuckDBDataChunk | undefined>;
  /** Called once, when nothing more will be fetched. */
  release(): void;
}

/** A connection streams one result at a time, so before its next query the rest of this one is taken into memory. */
export class ResultStream implements ChunkStream {
  #source: ChunkSource | undefined;
  /** Fetched and not yet read, the next one last. */
  #held: DuckDBDataChunk[] = [];
  #failure: { readonly error: unknown } | undefined;
  readonly #turns = new Mutex();
  #isClosed = false;

  readonly isEndless: boolean;

  constructor(source: ChunkSource) {
    this.isEndless = source.isEndless ?? false;
    this.#source = source;
  }

  next(): Promise<DuckDBDataChunk | undefined> {
    return this.#turns.run(async () => {
      const chunk = this.#held.pop() ?? (await this.#fetch());
      if (!chunk && this.#failure) throw this.#failure.error;
      return chunk;
    });
  }

  /** Prefetches the first chunk, so that most errors are thrown by the statement, not while its rows are read. */
  async start(): Promise<void> {
    const first = this.isEndless ? undefined : await this.next();
    if (first) this.#held.push(first);
  }

  /** Buffers the remaining rows to free the connection. An error meanwhile is thrown later, to the reader. */
  detach(): Promise<void> {
    if (this.isEndless) return Promise.resolve();
    return this.#turns.run(async () => {
      const rest: DuckDBDataChunk[] = [];
      let values = 0;
      for (let chunk = await this.#fetch(); chunk; chunk = await this.#fetch()) {
        rest.push(chunk);
        values += chunk.rowCount * chunk.columnCount;
        if (values <= MAX_HELD_VALUES) continue;
        const message =
          'This result was too large to keep while another statement ran. Read it to its end first, or use two sessions.';
        this.abandon(new LochanError('limit_exceeded', message));
        rest.length = 0;
      }
      this.#held = this.#isClosed ? [] : rest.reverse().concat(this.#held);
    });
  }

  /** Ends the stream with an error for whoever still reads it. */
  abandon(error: unknown): void {
    if (this.#source) this.#failure ??= { error };
    this.#release();
  }

  close(): void {
    this.#isClosed = true;
    this.#held = [];
    this.#release();
  }

  async #fetch(): Promise<DuckDBDataChunk | undefined> {
    const chunk = await this.#source?.fetch().catch((error) => {
      this.#failure = { error };
      return undefined;
    });
    if (!chunk) this.#release();
    return chunk;
  }

  #release(): void {
    this.#source?.release();
    this.#source = undefined;
  }
}
