import { DuckDBDataChunk, type DuckDBType } from '@duckdb/node-api';
import { type Column, columnBytes, concatColumns, LochanError, required } from '@lochan/core/internal';
import { Data, DataType, RecordBatch, Schema, Struct } from 'apache-arrow';
import { packBits } from '../columnar/plain-values.js';
import { readChunk } from '../columnar/read-vector.js';
import { arrowField } from './arrow-type.js';

/** DuckDB's chunks have 2,048 rows, too few to pay for the objects of an Arrow batch. */
const ROWS_PER_BATCH = 65_536;
const BYTES_PER_BATCH = 32 << 20;

export interface TypedName {
  readonly name: string;
  readonly type: DuckDBType;
}

/** DuckDB has months, days and microseconds where Arrow has months, days and nanoseconds. */
function intervalWords(words: BigInt64Array, nulls: Uint8Array | undefined): BigInt64Array {
  return words.map((word, at) => {
    if (at % 2 === 0 || nulls?.[at >> 1]) return word;
    if (BigInt.asIntN(64, word * 1000n) === word * 1000n) return word * 1000n;
    throw new LochanError('value_out_of_range', 'An interval has more hours than Arrow can hold. Cast it to VARCHAR.');
  });
}

function toData(column: Column, type: DataType): Data {
  const { length, nulls } = column;
  if (DataType.isNull(type)) return new Data(type, 0, length, length);
  let nullCount = 0;
  if (nulls) for (let i = 0; i < length; i++) nullCount += nulls[i] as number;
  const validity = nulls && nullCount > 0 ? packBits(nulls, 1).map((bits) => ~bits) : new Uint8Array();
  const data = (offsets?: Int32Array, values?: ArrayBufferView, children?: Data[]) => {
    const view =
      values &&
      new type.ArrayType(values.buffer, values.byteOffset, values.byteLength / type.ArrayType.BYTES_PER_ELEMENT);
    return new Data(type, 0, length, nullCount, [offsets, view, validity], children);
  };
  const childType = (index: number): DataType => required(type.children[index]).type;
  switch (column.kind) {
    case 'fixed':
      return data(undefined, DataType.isBool(type) ? packBits(column.values as Uint8Array, 1) : column.values);
    case 'decimal':
      return data(undefined, DataType.isInterval(type) ? intervalWords(column.words, nulls) : column.words);
    case 'bytes':
      return data(column.offsets, column.bytes);
    case 'list':
      return data(DataType.isList(type) ? column.offsets : undefined, undefined, [
        toData(column.elements, childType(0)),
      ]);
    case 'map': {
      const entries: Column = { kind: 'row', length: column.keys.length, members: [column.keys, column.values] };
      return data(column.offsets, undefined, [toData(entries, childType(0))]);
    }
    case 'row':
      return data(
        undefined,
        undefined,
        column.members.map((member, index) => toData(member, childType(index))),
      );
    case 'timestamp':
      throw new LochanError('internal', 'DuckDB gives timestamps as single numbers.');
  }
}

/** Converts DuckDB's result chunks to larger Arrow batches. An empty result gives one empty batch. */
export async function* chunksToArrow(
  columns: readonly TypedName[],
  chunks: AsyncIterable<DuckDBDataChunk> | Iterable<DuckDBDataChunk>,
): AsyncIterable<RecordBatch> {
  const types = columns.map((column) => column.type);
  const schema = new Schema(columns.map(({ name, type }) => arrowField(name, type)));
  let parts: Column[][] = [];
  let [rowCount, byteCount, hasYielded] = [0, 0, false];
  const takeBatch = (): RecordBatch => {
    const members = types.map((_, index) => concatColumns(parts.map((part) => required(part[index]))));
    const data = toData({ kind: 'row', length: rowCount, members }, new Struct(schema.fields));
    [parts, rowCount, byteCount, hasYielded] = [[], 0, 0, true];
    return new RecordBatch(schema, data as Data<Struct>);
  };
  for await (const chunk of chunks) {
    const part = readChunk(chunk, types);
    parts.push(part);
    rowCount += chunk.rowCount;
    byteCount += part.reduce((sum, column) => sum + columnBytes(column), 0);
    if (rowCount >= ROWS_PER_BATCH || byteCount >= BYTES_PER_BATCH) yield takeBatch();
  }
  if (parts.length === 0 && !hasYielded && types.length > 0)
    parts.push(readChunk(DuckDBDataChunk.create(types, 0), types));
  if (parts.length > 0) yield takeBatch();
}
