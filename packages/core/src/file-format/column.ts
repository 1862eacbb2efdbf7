interface ColumnBase {
  readonly length: number;
  /** One byte a row, 1 for NULL. Absent when no row is NULL. A NULL row keeps its slot in the other arrays. */
  readonly nulls?: Uint8Array;
}

/**
 * BOOLEAN is a Uint8Array of 0 and 1. TINYINT, SMALLINT, INT, BIGINT, FLOAT and DOUBLE have the array of their width.
 * DATE (days since 1970) and TIME (milliseconds since midnight) are Int32Arrays.
 */
export interface FixedColumn extends ColumnBase {
  readonly kind: 'fixed';
  readonly values: Uint8Array | Int8Array | Int16Array | Int32Array | BigInt64Array | Float32Array | Float64Array;
}

/** Text (UTF-8) and binary. Row i is `bytes[offsets[i]..offsets[i + 1]]`; a NULL row is empty. */
export interface BytesColumn extends ColumnBase {
  readonly kind: 'bytes';
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
  /** The same rows as positions in `values`, -1 for NULL. With it, `offsets` and `bytes` are made at their first use. */
  readonly dictionary?: { readonly values: BytesColumn; readonly entries: Int32Array };
}

/** Unscaled 128-bit two's complement numbers: the low word of row i at 2i, the high word at 2i + 1. */
export interface DecimalColumn extends ColumnBase {
  readonly kind: 'decimal';
  readonly words: BigInt64Array;
}

/** Floored milliseconds since 1970, and the nanoseconds (0 to 999,999) within that millisecond. */
export interface TimestampColumn extends ColumnBase {
  readonly kind: 'timestamp';
  readonly millis: BigInt64Array;
  readonly nanos: Int32Array;
}

/** Row i holds the elements from `offsets[i]` up to `offsets[i + 1]`; offsets start at 0, and a NULL row is empty. */
export interface ListColumn extends ColumnBase {
  readonly kind: 'list';
  readonly offsets: Int32Array;
  readonly elements: Column;
}

/** MAP and MULTISET, with offsets as in a list. */
export interface MapColumn extends ColumnBase {
  readonly kind: 'map';
  readonly offsets: Int32Array;
  readonly keys: Column;
  readonly values: Column;
}

/** Each member is as long as the column; what it holds under a NULL row means nothing. */
export interface RowColumn extends ColumnBase {
  readonly kind: 'row';
  readonly members: readonly Column[];
}

/** One column's values for a batch of rows, in typed arrays. */
export type Column = FixedColumn | BytesColumn | DecimalColumn | TimestampColumn | ListColumn | MapColumn | RowColumn;

/** Rows in bulk, as typed arrays: how they pass between a file format and an engine. */
export interface ColumnBatch {
  readonly rowCount: number;
  readonly columns: readonly Column[];
}
