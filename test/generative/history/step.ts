import type { Random } from './random.js';
import type { Column, Setting, Table } from './table.js';

/** What a step is drawn from. Steps are drawn as the history runs, since a refused ALTER leaves the table as it was. */
export interface Draw {
  readonly setting: Setting;
  readonly random: Random;
  readonly table: Table;
  /** The step's place in the history. */
  readonly index: number;
}

/** An INSERT ... VALUES in pieces, so that its rows can also be sent in other batches, or as parameters. */
export interface RowList {
  readonly head: string;
  readonly rows: readonly (readonly string[])[];
  readonly tail: string;
}

/** A statement that changes the table `t`, with the same change of the model's table `t`. */
export interface Change {
  readonly kind: 'write' | 'alter' | 'procedure';
  readonly sql: string;
  /** Plain DuckDB statements. If one fails, the change must be refused. */
  readonly model: readonly string[];
  /** The model's query, before the change, for the number of rows that the statement reports. */
  readonly count?: string;
  /** A query of the model that is true or fails where the manual leaves the outcome open. The step is then left out. */
  readonly isOpen?: string;
  /** Whether Lochan may refuse it although the model does not. */
  readonly mayRefuse?: boolean;
  /** The table afterwards, if its definition changes. */
  readonly table?: Table;
  readonly list?: RowList;
}

/** Writes a piece of SQL, given how to name a column: the model's names are not the table's. */
export type Sql = (name: (column: Column) => string) => string;

export interface Filter {
  readonly sql: Sql;
  /** A query that fails if the filter fails for some value. Whether a statement then fails depends on what it skips. */
  readonly probe: string;
}

export interface Option {
  readonly key: string;
  readonly value: string;
}

export interface Read {
  readonly kind: 'read';
  readonly columns: readonly Column[];
  /** Instead of the rows, their count and the columns' least and greatest values. */
  readonly isSummary?: boolean;
  readonly where?: Filter;
  /** Only the first rows of an order. It includes all `columns`, so that ties cannot show. */
  readonly first?: { readonly by: readonly Column[]; readonly isDescending: boolean; readonly count: number };
  /** An option for this read alone. Lochan may refuse it, but it must not change the rows. */
  readonly override?: Option & { readonly by: 'hint' | 'setting' };
  readonly tag?: string;
}

export type Step = Change | Read;

export const listSql = ({ head, rows, tail }: RowList) =>
  `${head} VALUES ${rows.map((row) => `(${row.join(', ')})`).join(', ')}${tail}`;
