import type { StagedRows } from '../staging/staged-rows.js';

/** The whole of a clean file: a head, rows, and a tail. Patterns see UTF-8 bytes, one character a byte. */
export interface FileGrammar {
  /** What follows a byte-order mark and precedes the rows. */
  readonly head: string;
  /** One row with whatever ends it, so that a row that is cut short does not match. */
  readonly row: string;
  /** A wider pattern for the rows that fail `row`, and a slower check that those must then pass. */
  readonly rareRow?: { readonly pattern: string; isClean(text: string): boolean };
  readonly tail: string;
  /** Supplied where the file's last line has no end. */
  readonly lineEnd: string;
  isCleanLastRow?(text: string): boolean;
}

/** How DuckDB reads files as they are, and what they must look like for that to give the general path's rows. */
export interface DirectReader extends Pick<StagedRows, 'columns' | 'semicolons'> {
  /** A query for the rows of all files, in order, as `c0`, `c1` and so on, with text at the leaves. */
  readonly sql: string;
  /** `values` has, for each column, the pattern that its values must match, if any. */
  grammar(values: readonly (string | undefined)[]): FileGrammar;
}
