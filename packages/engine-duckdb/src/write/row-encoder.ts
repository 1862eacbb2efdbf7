import type { DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import {
  BinaryRowWriter,
  type DataType,
  isBinary,
  isFineTimestamp,
  isText,
  isTimestamp,
  murmurHash,
  takesFastPath,
} from '@lochan/core/internal';
import { vectorBytes, vectorWords } from '../connection/row-callbacks.js';
import { readTextVector } from '../files/columnar/read-vector.js';
import { datumOf } from '../sql-text/datums.js';

type FieldEncoder = (row: number) => void;

const WORD = 2 ** 32;
/** Microseconds whose high word is below this are exact as a double: some 285 years around 1970. */
const MAX_EXACT_HIGH_WORD = 2 ** 21;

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
  const isNarrowDecimal = type.kind === 'DECIMAL' && type.precision > 9 && type.precision <= 18;
  if (type.kind === 'BIGINT' || isNarrowDecimal) {
    const words = vectorWords(chunk, column, 8);
    return (row) => writer.writeSlot(field, words[row * 2] as number, words[row * 2 + 1] as number);
  }
  if (type.kind === 'BOOLEAN' || type.kind === 'TINYINT' || type.kind === 'SMALLINT') {
    const isShort = type.kind === 'SMALLINT';
    const bytes = vectorBytes(chunk, column, isShort ? 2 : 1);
    const values = isShort ? new Uint16Array(bytes.buffer, bytes.byteOffset, chunk.rowCount) : bytes;
    return (row) => writer.writeSlot(field, values[row] as number, 0);
  }
  if (isText(type) || isBinary(type)) {
    const { offsets, bytes } = readTextVector(chunk, column);
    return (row) => {
      const start = offsets[row] as number;
      writer.writeBytes(field, bytes, start, (offsets[row + 1] as number) - start);
    };
  }
  const vector = chunk.getColumnVector(column);
  const fromDatum: FieldEncoder = (row) => writer.write(field, type, datumOf(vector.getItem(row), type));
  if (!isTimestamp(type) || isFineTimestamp(type)) return fromDatum;
  const words = vectorWords(chunk, column, 8);
  return (row) => {
    const high = words[row * 2 + 1] as number;
    if (Math.abs(high) >= MAX_EXACT_HIGH_WORD) fromDatum(row);
    else writer.writeMicros(field, type, high * WORD + ((words[row * 2] as number) >>> 0));
  };
}

function validityOf(chunk: DuckDBDataChunk, column: number): Uint8Array | null {
  return bindings.vector_get_validity(
    bindings.data_chunk_get_vector(chunk.chunk, column),
    Math.ceil(chunk.rowCount / 64) * 8,
  );
}

/** False only if no row of the chunk's column is NULL. */
export function mayHaveNulls(chunk: DuckDBDataChunk, column: number): boolean {
  return validityOf(chunk, column)?.some((bits) => bits !== 0xff) ?? false;
}

function fieldEncoder(
  writer: BinaryRowWriter,
  field: number,
  type: DataType,
  chunk: DuckDBDataChunk,
  column: number,
): FieldEncoder {
  const encode = valueEncoder(writer, field, type, chunk, column);
  const validity = validityOf(chunk, column);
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

/** The BinaryRow of one integer is two zero words of header, and the value's one or two words. */
function hashIntegers(words: Int32Array, hashes: Int32Array): void {
  const isWide = words.length > hashes.length;
  const encoded = new Int32Array(4);
  for (let row = 0; row < hashes.length; row++) {
    encoded[2] = words[isWide ? 2 * row : row] as number;
    if (isWide) encoded[3] = words[2 * row + 1] as number;
    hashes[row] = murmurHash(encoded, 4);
  }
}

/** Fills in the bucket hash of each row of a callback's chunk. */
export function hashRows(types: readonly DataType[], chunk: DuckDBDataChunk, hashes: Int32Array): void {
  const [type, second] = types;
  const isInteger = type?.kind === 'BIGINT' || type?.kind === 'INT';
  if (isInteger && !second && !type.nullable && takesFastPath('integer-hash')) {
    hashIntegers(vectorWords(chunk, 1, type.kind === 'BIGINT' ? 8 : 4), hashes);
    return;
  }
  const encode = rowEncoder(types, chunk);
  for (let row = 0; row < hashes.length; row++) hashes[row] = encode(row).hash();
}
