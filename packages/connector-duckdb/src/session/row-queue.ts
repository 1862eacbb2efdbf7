/** A row's values as text. */
export type TextRow = readonly (string | null)[];

const MAX_ROWS = 20_000;
const MAX_CHARACTERS = 4 << 20;

/**
 * Rows of a transaction's INSERTs that are sure to be accepted, kept until they can be staged together. DuckDB takes
 * milliseconds over each statement, however few its rows.
 */
export class RowQueue {
  #rows: TextRow[] = [];
  #characters = 0;

  constructor(
    /** Identifies the column list, options and schema that an INSERT must have to join this queue. */
    readonly shape: string,
    private readonly stage: (rows: readonly TextRow[]) => Promise<unknown>,
  ) {}

  async add(rows: readonly TextRow[]): Promise<void> {
    for (const row of rows) {
      this.#rows.push(row);
      for (const text of row) this.#characters += (text?.length ?? 0) + 4;
    }
    if (this.#rows.length >= MAX_ROWS || this.#characters >= MAX_CHARACTERS) await this.flush();
  }

  /** Stages the queued rows. If that fails or is cancelled, they stay queued. */
  async flush(): Promise<void> {
    if (this.#rows.length > 0) await this.stage(this.#rows);
    this.#rows = [];
    this.#characters = 0;
  }
}
