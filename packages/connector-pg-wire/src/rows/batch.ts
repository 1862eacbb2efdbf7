import type { DuckDBDataChunk, DuckDBType } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { LochanError } from '@lochan/core';
import { binaryWriter } from '../encode/binary.js';
import { RawVector, type ValueWriter } from '../encode/raw-vector.js';
import { textWriter } from '../encode/text.js';
import type { ColumnDescription } from '../protocol/backend.js';
import { type Format, formatAt } from '../protocol/frontend.js';
import { pgTypeOf, typeOfOid } from '../types/pg-type.js';
import type { ZoneOffset } from '../types/time-zone.js';

export interface BatchColumn {
  readonly nulls: { isNull(row: number): boolean };
  readonly write: ValueWriter;
}

/** Some rows of a result, not yet encoded. */
export interface Batch {
  readonly count: number;
  column(index: number, format: Format): BatchColumn;
  /** Frees the rows, once all have been sent. */
  release(): void;
}

/** DuckDB's rows, to be sent in the types that `columns` describe. */
export function chunkBatch(
  chunk: DuckDBDataChunk,
  types: readonly DuckDBType[],
  zone: ZoneOffset,
  columns: readonly ColumnDescription[] = [],
): Batch {
  const count = chunk.rowCount;
  return {
    count,
    column(index, format) {
      const vector = new RawVector(duckdb.data_chunk_get_vector(chunk.chunk, index), count);
      const writer = format === 'binary' ? binaryWriter : textWriter;
      const type = types[index] as DuckDBType;
      const sent = { type: typeOfOid(columns[index]?.oid ?? 0) ?? pgTypeOf(type), padTo: columns[index]?.padTo };
      return { nulls: vector, write: writer(vector, type, zone, sent) };
    },
    // The garbage collector does not know how large a chunk is, and would let many pile up.
    release: () => chunk.reset(),
  };
}

/** Rows whose values are encoded already, in these formats. */
export function encodedBatch(
  rows: readonly (readonly (Uint8Array | null)[])[],
  formats: readonly Format[] = [],
): Batch {
  return {
    count: rows.length,
    column(index, format) {
      if (format !== formatAt(formats, index)) {
        throw new LochanError('not_supported', 'A cursor on the catalog gives rows only in the format of its DECLARE.');
      }
      return {
        nulls: { isNull: (row) => !rows[row]?.[index] },
        write: (out, row) => out.raw(rows[row]?.[index] as Uint8Array),
      };
    },
    release() {},
  };
}
