import type { DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { BinaryRowWriter, type DataType, isBinary, isText } from '@lochan/core/internal';
import { vectorBytes, vectorWords } from '../connection/row-callbacks.js';
import { datumOf } from '../sql-text/datums.js';

type FieldEncoder = (row: number) => void;

/** DuckDB's string: a 4-byte length, then up to 12 bytes in place, or a 4-byte prefix and a pointer. */
const STRING_WIDTH = 16;
const MAX_INLINE_LENGTH = 12;

function valueEncoder(
  writer: BinaryRowWriter,
  field: number,
  type: DataType,
  chunk: DuckDBDataChunk,
  column: number,
): FieldEncoder {
  if (type.kind === 'INT' || type.kind === 'DATE') {
    const words = vectorWords(chunk, column, 4);
    return (row) => writer.writeSlot(field, words[row] as number, 0);
  }
  if (type.kind === 'BIGINT') {
    const words = vectorWords(chunk, column, 8);
    return (row) => writer.writeSlot(field, words[row * 2] as number, words[row * 2 + 1] as number);
  }
  if (isText(type) || isBinary(type)) {
    const bytes = vectorBytes(chunk, column, STRING_WIDTH);
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    return (row) => {
      const [start, length] = [row * STRING_WIDTH, words[row * 4] as number];
      if (length <= MAX_INLINE_LENGTH) writer.writeBytes(field, bytes, start + 4, length);
      else
        writer.writeBytes(
          field,
          bindings.get_data_from_pointer(bytes.buffer as ArrayBuffer, bytes.byteOffset + start + 8, length),
        );
    };
  }
  const vector = chunk.getColumnVector(column);
  return (row) => writer.write(field, type, datumOf(vector.getItem(row), type));
}

function fieldEncoder(
  writer: BinaryRowWriter,
  field: number,
  type: DataType,
  chunk: DuckDBDataChunk,
  column: number,
): FieldEncoder {
  const encode = valueEncoder(writer, field, type, chunk, column);
  const validity: Uint8Array | null = bindings.vector_get_validity(
    bindings.data_chunk_get_vector(chunk.chunk, column),
    Math.ceil(chunk.rowCount / 64) * 8,
  );
  if (!validity) return encode;
  return (row) => ((validity[row >> 3] as number) & (1 << (row & 7)) ? encode(row) : writer.write(field, type, null));
}

/** Returns a function that encodes a row of a callback's chunk as a Paimon BinaryRow, valid until the next call. */
export function rowEncoder(types: readonly DataType[], chunk: DuckDBDataChunk): (row: number) => BinaryRowWriter {
  const writer = new BinaryRowWriter(types.length);
  const encoders = types.map((type, field) => fieldEncoder(writer, field, type, chunk, field + 1));
  return (row) => {
    writer.reset();
    for (let field = 0; field < encoders.length; field++) (encoders[field] as FieldEncoder)(row);
    return writer;
  };
}

/** Fills in the bucket hash of each row of a callback's chunk. */
export function hashRows(types: readonly DataType[], chunk: DuckDBDataChunk, hashes: Int32Array): void {
  const encode = rowEncoder(types, chunk);
  for (let row = 0; row < hashes.length; row++) hashes[row] = encode(row).hash();
}
