import type { DataType, ScalarType } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import type { Cell, StagedRows } from '../staging/staged-rows.js';

/** A spelling that programs write, which DuckDB's own cast reads exactly. */
export interface PlainForm {
  /** The column's type: the one that it has, or the one that `inferTypeSql` would give it. */
  readonly type: string;
  /** The only convention under which the cast is right, if they differ. */
  readonly convention?: string;
  /** The spelling, as a regular expression that DuckDB and JavaScript read alike. It admits no quote or backslash. */
  readonly pattern: string;
  /** What text of that spelling must also meet, beyond a cast that succeeds. */
  conditionSql?(text: string): string;
}

/** A kind of value that people spell in rival conventions, such as 1,5 and 1.5. Arguments and results are SQL. */
export interface Notation {
  readonly noun: string;
  /** The conventions that the options leave open. */
  readonly conventions: readonly string[];
  /** The forms that suit a column of this type, or a new one, narrowest first. They only save time. */
  plainForms(target: DataType | undefined): PlainForm[];
  /** The condition that the text reads the same in every convention, and is valid. It must be cheap. */
  isNeutral(text: string): string;
  /** The text as DuckDB reads it, or NULL if it is no such value in that convention. */
  canonical(text: string, convention: string): string;
  /** Picks the convention for an ambiguous value from those that other columns use. Undefined if still ambiguous. */
  resolveAmbiguity(cell: Cell, shown: ReadonlySet<string>, staged: StagedRows): string | undefined;
  /** The error text for an ambiguous value, which follows the value itself. */
  readonly ambiguityMessage: string;
  /** What may help with a value that no convention reads. */
  readonly remedy: string;
  /** An aggregate over `v` and its canonical text `c`: the name of the narrowest type that loses nothing, or NULL. */
  readonly inferTypeSql: string;
  /** Canonical text as the type, or NULL if the type cannot hold it exactly. */
  cast(canonical: string, type: ScalarType): string;
}

/** SQL that tests whether all of `text` matches the regular expression. */
export function fullMatchSql(text: string, pattern: string): string {
  return `regexp_full_match(${text}, ${quoteText(pattern)})`;
}

/** SQL for `let name = value in body`, so that `value` is computed once however often `body` uses it. */
export function letBindingSql(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}
