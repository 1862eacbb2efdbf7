import type { Field, Predicate, RowDemand } from '@lochan/core/internal';
import { type ColumnsRead, quoteName, shownType } from '@lochan/engine-duckdb/internal';
import type { Token } from '@lochan/sql';
import type { ReadExtent } from '../session/state.js';

export interface SourceSql {
  readonly sql: string;
  readonly filesRead?: number;
  readonly totalFiles?: number;
  /** For the demand of a count, if it is known without a query. */
  readonly rowCount?: number;
}

/** Rows of the lake that a query names: a table at some version, a system table or a table function. */
export interface LakeSource {
  readonly label: string;
  /** The columns of the SELECT, in order. */
  readonly fields: readonly Field[];
  /** The columns whose filters can skip files. */
  readonly prunable: readonly Field[];
  readonly extent?: ReadExtent;
  /** The primary key, if one row at most has each of its values. */
  readonly key?: readonly Field[];
  /** Whether its files are so few that DuckDB skips their row groups sooner than we find its filters. */
  hasFewFiles?(): Promise<boolean>;
  /** A SELECT that has every row that may pass the predicate, or at least the rows that meet the demand. */
  read(predicate: Predicate | undefined, demand?: RowDemand, columnsRead?: ColumnsRead): Promise<SourceSql>;
}

/** Wraps generated SQL in one opaque token, which later rewrites leave alone. */
export function rawToken(sql: string, offset = -1): Token {
  return { kind: 'symbol', text: sql, value: '', offset };
}

/** The alias inside each source's SQL. It also reveals column names that DuckDB derived from that SQL. */
export const SOURCE_ALIAS = 'lochan_source';

/** The stand-in of source n has this many rows plus n, which identifies it in DuckDB's plan. */
export const STAND_IN_ROWS = 1_000_000;

/** SQL for a stand-in: a relation with the source's columns, whose values the optimizer cannot see. */
export function standInSql({ fields }: LakeSource, index: number): string {
  const nulls = fields.map((field) => `CAST(NULL AS ${shownType(field.type)})`).join(', ');
  const names = fields.map((field) => quoteName(field.name)).join(', ');
  return `(SELECT * FROM repeat_row(${nulls}, num_rows := ${STAND_IN_ROWS + index}) AS ${SOURCE_ALIAS}(${names}))`;
}
