import type { OptionMap } from '@lochan/core/internal';

/** The arguments of `paimon_scan`, as text. */
export interface ScanArguments {
  readonly table: string;
  readonly branch: string | null;
  readonly tag: string | null;
  readonly snapshot: string | null;
  /** Milliseconds since 1970. */
  readonly time: string | null;
  /** Asks for the changes between two branches, tags or snapshots, in place of the rows. */
  readonly between?: readonly [from: string, to: string];
}

export interface AttachedTable {
  readonly database: string;
  /** With `$branch_name` for a branch. */
  readonly name: string;
  /** A query with the table's columns and no rows. */
  readonly standIn: string;
}

export interface Listing {
  readonly databases: readonly string[];
  readonly tables: readonly AttachedTable[];
}

export type PlannerRequest =
  | { readonly kind: 'open'; readonly warehouse: string; readonly catalogOptions?: OptionMap; readonly alias: string }
  | { readonly kind: 'list' }
  /** Requests with the same `statement` see the same snapshot of a table. Only views give the `query`'s text. */
  | {
      readonly kind: 'plan';
      readonly scan: ScanArguments;
      readonly statement: string | null;
      readonly query: string | null;
    };

export interface PlannerAnswers {
  readonly open: null;
  readonly list: Listing;
  readonly plan: string;
}

export type PlannerReply =
  { readonly answer: unknown } | { readonly error: { readonly code: string; readonly message: string } };

export interface Numbered<T> {
  readonly id: number;
  readonly body: T;
}
