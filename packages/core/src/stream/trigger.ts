import { LochanError } from '../base/error/lochan-error.js';
import type { TableOptions } from '../schema/options/table-options.js';

export interface BatchVolume {
  readonly files: number;
  readonly bytes: number;
  readonly rows: number;
}

/** What a batch holds where no option says less. */
const DEFAULT_LIMITS = { files: 1000, bytes: 128 * 2 ** 20 };

/** Decides, from the `read.stream.*` options, when a batch is due and how much goes into it. */
export class Trigger {
  readonly limits: BatchVolume;
  readonly #minRows: number;
  readonly #maxDelay: number;
  #firedMillis = Date.now();

  constructor(options: TableOptions) {
    const minRows = options.get('read.stream.minRowsPerTrigger');
    const maxDelay = options.get('read.stream.maxTriggerDelayMs');
    if ((minRows === undefined) !== (maxDelay === undefined)) {
      throw new LochanError(
        'invalid_option',
        'read.stream.minRowsPerTrigger and read.stream.maxTriggerDelayMs go together. Give both, or neither.',
      );
    }
    this.#minRows = minRows ?? 0;
    this.#maxDelay = maxDelay ?? 0;
    this.limits = {
      files: options.get('read.stream.maxFilesPerTrigger') ?? DEFAULT_LIMITS.files,
      bytes: options.get('read.stream.maxBytesPerTrigger') ?? DEFAULT_LIMITS.bytes,
      rows: options.get('read.stream.maxRowsPerTrigger') ?? Number.POSITIVE_INFINITY,
    };
  }

  /** How many of the leading items fit a batch. The first always does. */
  countThatFits(waiting: readonly BatchVolume[]): number {
    let [files, bytes, rows] = [0, 0, 0];
    const excess = waiting.findIndex((item) => {
      const isFirst = bytes === 0;
      [files, bytes, rows] = [files + item.files, bytes + item.bytes, rows + item.rows];
      return !isFirst && (files > this.limits.files || bytes > this.limits.bytes || rows > this.limits.rows);
    });
    return excess < 0 ? waiting.length : excess;
  }

  /** For how many more milliseconds a batch of so many rows should wait for more. */
  delayFor(rows: number): number {
    return rows >= this.#minRows ? 0 : Math.max(0, this.#firedMillis + this.#maxDelay - Date.now());
  }

  fired(): void {
    this.#firedMillis = Date.now();
  }
}
