/** A constant of a VALUES list, as the text that DuckDB casts to each of the types in turn. */
export interface Constant {
  readonly text: string | null;
  readonly casts: readonly string[];
}

export type ConstantRow = readonly Constant[];

const MAX_ROWS = 20_000;
const MAX_CHARACTERS = 4 << 20;

/**
 * Rows of a transaction's INSERTs that are sure to be accepted, kept until they can be staged together. DuckDB takes
 * milliseconds over each statement, however few its rows.
 */
export class RowQueue {
  #rows: ConstantRow[] = [];
  #statementSizes: number[] = [];
  #characters = 0;

  constructor(
    /** Identifies the column list, options and schema that an INSERT must have to join this queue. */
    readonly shape: string,
    private readonly stage: (rows: readonly ConstantRow[], statementSizes: readonly number[]) => Promise<unknown>,
  ) {}

  /** Adds the rows of one statement, or of as many as `statementSizes` lists. */
  async add(rows: readonly ConstantRow[], statementSizes: readonly number[] = [rows.length]): Promise<void> {
    for (const row of rows) {
      this.#rows.push(row);
      for (const { text } of row) this.#characters += (text?.length ?? 0) + 4;
    }
    this.#statementSizes.push(...statementSizes);
    if (this.#rows.length >= MAX_ROWS || this.#characters >= MAX_CHARACTERS) await this.flush();
  }

  /** Stages the queued rows. If that fails or is cancelled, they stay queued. */
  async flush(): Promise<void> {
    if (this.#rows.length > 0) await this.stage(this.#rows, this.#statementSizes);
    this.#rows = [];
    this.#statementSizes = [];
    this.#characters = 0;
  }
}
