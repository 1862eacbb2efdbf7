export interface Statement {
  /** With `?` for each value, and no question mark besides. */
  readonly sql: string;
  readonly values: readonly (string | number)[];
}

/** Why a driver's call failed, where the catalog acts on it or can advise. */
export type Failure = 'duplicate' | 'no-table' | 'no-database' | 'login' | 'denied' | 'busy' | 'disconnected';

export interface Dialect {
  /** The seconds since the column `acquired_at`, reckoned as Java Paimon does. */
  readonly lockAge: string;
  /** The column `acquired_at` as text that never changes. */
  readonly lockStamp: string;
  /** How a column of a key with four parts is written, where a key cannot be that long. */
  longKeyPart?(column: string): string;
}

/** The interface to which each driver is adapted. Its methods throw the driver's own errors; see `classify`. */
export interface SqlDatabase {
  readonly dialect: Dialect;
  query(statement: Statement): Promise<unknown[][]>;
  /** Applies all of the statements or none, and counts the rows that the first one matched. */
  execute(statements: readonly Statement[]): Promise<number>;
  classify(error: unknown): Failure | undefined;
  close(): Promise<void>;
}

/** Pairs SQL with the values of its `?` parameters. */
export function statement(sql: string, ...values: (string | number)[]): Statement {
  return { sql, values };
}

/** The `code` of a driver's error, or '' if it has none. */
export function driverErrorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}
