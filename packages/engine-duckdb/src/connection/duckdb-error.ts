import { type ErrorCode, LochanError, messageOf } from '@lochan/core/internal';

/** The text of an error that our own SQL raised with `raise`. */
const OWN_ERROR = /lochan:([a-z_]+): (.*)/s;

const RAISED_CODES: readonly ErrorCode[] = [
  'null_not_allowed',
  'value_too_long',
  'value_out_of_range',
  'invalid_value',
  'division_by_zero',
  'not_supported',
  'too_many_rows',
  'duplicate_key',
  'invalid_statement',
  'type_mismatch',
  'out_of_memory',
];

/** DuckDB gives errors as text alone. The first pattern that matches it decides. */
const CODES: readonly (readonly [RegExp, ErrorCode])[] = [
  [/^INTERRUPT|^Interrupt|Interrupted!/, 'cancelled'],
  [/^Out of Memory/, 'out_of_memory'],
  [/^IO Error.*No space left on device/s, 'disk_full'],
  [/^IO Error: (No files found|Cannot open file.*No such file)/s, 'file_not_found'],
  [
    /No magic bytes found|too small to be a Parquet|TProtocolException|Footer length error|Failed to read file|Corrupt/,
    'file_damaged',
  ],
  [/^(IO|HTTP) Error/, 'io_error'],
  [/Max expression depth|memory exhausted/, 'limit_exceeded'],
  [/^(Parser|Syntax) Error/, 'syntax_error'],
  [/^Permission Error|configuration has been locked/, 'permission_denied'],
  [/^Catalog Error: (Table|View) with name .* does not exist|Referenced table .* not found/, 'table_not_found'],
  [/^Catalog Error: .*(Function|Macro) with name .* does not exist|No function matches/, 'function_not_found'],
  [/^Catalog Error: .*already exists/, 'object_exists'],
  [/^Catalog Error/, 'object_not_found'],
  [/^Binder Error: (Referenced column|.*does not have a column named|Could not find key)/, 'column_not_found'],
  [/^Binder Error: Ambiguous/, 'ambiguous_name'],
  [/^Binder Error: .*(GROUP BY clause|aggregate)/, 'grouping_error'],
  [
    /^Binder Error: Cannot (compare|mix|combine)|Unimplemented type for cast|^Mismatch Type|STRUCT to STRUCT cast/,
    'type_mismatch',
  ],
  [
    /^Out of Range|^Conversion Error: .*(out of range|[Oo]verflow|Could not cast value .* to DECIMAL)/,
    'value_out_of_range',
  ],
  [/^Conversion Error/, 'invalid_value'],
  [/^Divide by Zero|[Dd]ivision by zero/, 'division_by_zero'],
  [/More than one row returned by a subquery/, 'too_many_rows'],
  [/^Constraint Error: NOT NULL/, 'null_not_allowed'],
  [/^Constraint Error/, 'duplicate_key'],
  [/^Not implemented|^(Missing Extension|Extension Autoloading)/, 'not_supported'],
  [/^TransactionContext/, 'transaction_state'],
  [/^(Binder|Dependency|Parameter Not \w+|Settings|Invalid Configuration) Error/, 'invalid_statement'],
  [/^(Invalid( Input| type)?|Decimal|Sequence) Error/i, 'invalid_argument'],
];

/** Gives DuckDB's error a code. Its quotation of the statement, which is our rewrite, stays only in the cause. */
export function duckDbError(cause: unknown): LochanError {
  if (cause instanceof LochanError) return cause;
  const text = messageOf(cause)
    .replace(/^Failed to [a-z ]+: /, '')
    .replace(/\s*\nLINE \d+:.*$/s, '');
  const [, raised, message = ''] = OWN_ERROR.exec(text) ?? [];
  const ownCode = RAISED_CODES.find((code) => code === raised);
  if (ownCode) return new LochanError(ownCode, message, { cause });
  const code = CODES.find(([pattern]) => pattern.test(text))?.[1] ?? 'internal';
  return new LochanError(code, code === 'internal' ? text : text.replace(/^[A-Za-z ]+ Error: /, ''), { cause });
}
