/** The cause of an error: the user's input, a feature that Lochan lacks, or a bug in Lochan. */
export type ErrorKind = 'bad-input' | 'not-supported' | 'bug';

/** Every error code, with its SQLSTATE. Codes are stable: add to them, never rename one. */
const SQLSTATES = {
  syntax_error: '42601',
  invalid_statement: '42000',
  invalid_name: '42602',
  invalid_definition: '42P16',
  invalid_option: '22023',
  invalid_argument: '22023',
  invalid_value: '22P02',
  value_out_of_range: '22003',
  value_too_long: '22001',
  division_by_zero: '22012',
  bad_file_format: '22P04',
  type_mismatch: '42804',
  grouping_error: '42803',
  ambiguous_name: '42702',
  null_not_allowed: '23502',
  duplicate_key: '23505',
  merge_conflict: '23000',
  too_many_rows: '21000',
  catalog_not_found: '3D000',
  database_not_found: '3F000',
  table_not_found: '42P01',
  column_not_found: '42703',
  function_not_found: '42883',
  object_not_found: '42704',
  branch_not_found: '42704',
  tag_not_found: '42704',
  snapshot_not_found: '42704',
  snapshot_expired: '72000',
  database_exists: '42P06',
  table_exists: '42P07',
  column_exists: '42701',
  object_exists: '42710',
  not_empty: '2BP01',
  wrong_state: '55000',
  conflict: '40001',
  commit_unknown: '40003',
  lock_timeout: '55P03',
  transaction_failed: '25P02',
  transaction_state: '25000',
  no_transaction: '25P01',
  savepoint_not_found: '3B001',
  read_only: '25006',
  permission_denied: '42501',
  authentication_failed: '28P01',
  cancelled: '57014',
  limit_exceeded: '54000',
  out_of_memory: '53200',
  disk_full: '53100',
  file_not_found: '58P01',
  file_damaged: 'XX001',
  io_error: '58030',
  connection_failed: '08001',
  protocol_violation: '08P01',
  invalid_encoding: '22021',
  invalid_binary_value: '22P03',
  not_authorized: '28000',
  too_many_connections: '53300',
  shutting_down: '57P01',
  idle_timeout: '25P03',
  statement_not_found: '26000',
  statement_exists: '42P05',
  cursor_not_found: '34000',
  cursor_exists: '42P03',
  package_missing: '0A000',
  not_supported: '0A000',
  internal: 'XX000',
} as const;

/** The stable name of a kind of failure. */
export type ErrorCode = keyof typeof SQLSTATES;

/** A place in the SQL text that the user wrote. `offset` counts UTF-16 units from 0; the others count from 1. */
export interface SourcePosition {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly position?: SourcePosition;
}

/** The one error class of Lochan. Its message names the thing, the cause and the way out. */
export class LochanError extends Error {
  override readonly name = 'LochanError';
  readonly code: ErrorCode;
  readonly position: SourcePosition | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.position = details.position;
  }

  get kind(): ErrorKind {
    if (this.code === 'internal') return 'bug';
    return this.code === 'not_supported' || this.code === 'package_missing' ? 'not-supported' : 'bad-input';
  }

  get sqlState(): string {
    return SQLSTATES[this.code];
  }
}

/** Whether the error is a LochanError with one of the codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is LochanError {
  return error instanceof LochanError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Wraps anything that is not a LochanError as an `internal` one. */
export function toLochanError(error: unknown): LochanError {
  return error instanceof LochanError ? error : new LochanError('internal', messageOf(error), { cause: error });
}

/** Asserts that a value is neither null nor undefined; otherwise throws an `internal` error. */
export function required<T>(value: T | undefined | null, what = 'a value'): T {
  if (value === undefined || value === null) throw new LochanError('internal', `Expected ${what}, and found none.`);
  return value;
}

/** The error of a statement whose signal was aborted. */
export function cancelledError(signal: AbortSignal | undefined): LochanError {
  return new LochanError('cancelled', 'The statement was cancelled.', { cause: signal?.reason });
}
