import type { Field, Predicate } from '@lochan/core/internal';
import { quoteName, shownType } from '@lochan/engine-duckdb/internal';
import type { Token } from '@lochan/sql';

export interface SourceSql {
  readonly sql: string;
  readonly filesRead?: number;
  readonly totalFiles?: number;
}

/** Rows of the lake that a query names: a table at some version, a system table or a table function. */
export interface LakeSource {
  readonly label: string;
  /** The columns of the SELECT, in order. */
  readonly fields: readonly Field[];
  /** The columns whose filters can skip files. */
  readonly prunable: readonly Field[];
  /** A SELECT that has every row that may pass the predicate. */
  read(predicate: Predicate | undefined): Promise<SourceSql>;
}

/** SQL of our own as one token, which no rewrite looks into. */
export function rawToken(sql: string, offset = -1): Token {
  return { kind: 'symbol', text: sql, value: '', offset };
}

/** The alias inside each source's SQL. A column's name that holds it was made of that SQL. */
export const SOURCE_ALIAS = 'lochan_source';

/** Stand-ins differ by their row count, from which a plan's reader tells which source each is. */
export const STAND_IN_ROWS = 1_000_000;

/** A relation with the source's columns, of whose values the optimizer knows nothing. */
export function standInSql({ fields }: LakeSource, index: number): string {
  const nulls = fields.map((field) => `CAST(NULL AS ${shownType(field.type)})`).join(', ');
  const names = fields.map((field) => quoteName(field.name)).join(', ');
  return `(SELECT * FROM repeat_row(${nulls}, num_rows := ${STAND_IN_ROWS + index}) AS ${SOURCE_ALIAS}(${names}))`;
}
