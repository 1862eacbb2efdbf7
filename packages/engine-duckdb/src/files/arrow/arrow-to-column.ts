import {
  type Column,
  checkColumnSize,
  concatColumns,
  copyBytes,
  int32View,
  required,
  takeRows,
} from '@lochan/core/internal';
import { type Data, DataType, Precision, util, type Vector } from 'apache-arrow';

const VIEW_BYTES = 16;
const MOST_INLINED = 12;

/** Batches usually share one dictionary, which may be far larger than a batch. */
const dictionaries = new WeakMap<Vector, Column>();

/** A slice keeps its bitmaps whole, with an offset in bits; its other buffers are already cut. */
function unpackBits(bits: Uint8Array, { offset, length }: Data, flip: 0 | 1): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0, bit = offset; i < length; i++, bit++)
    bytes[i] = (((bits[bit >> 3] as number) >> (bit & 7)) & 1) ^ flip;
  return bytes;
}

/** Staging copies what offsets point at without looking, so they must rise within the `size` bytes or elements. */
function checkOffsets(offsets: Int32Array, length: number, size: number): Int32Array {
  let isSound = offsets.length > length && (offsets[0] as number) >= 0 && (offsets[length] as number) <= size;
  for (let row = 0; isSound && row < length; row++) isSound = (offsets[row] as number) <= (offsets[row + 1] as number);
  if (!isSound) throw new RangeError("a column's offsets fall, or lie outside its values");
  return offsets;
}

function offsetsOf(data: Data, size: number): Int32Array {
  const offsets: Int32Array | BigInt64Array | undefined = data.valueOffsets;
  if (data.length === 0 || offsets === undefined) return new Int32Array(1);
  if (offsets instanceof Int32Array) return checkOffsets(offsets, data.length, size);
  checkColumnSize(Number(offsets[data.length]));
  return checkOffsets(Int32Array.from(offsets.subarray(0, data.length + 1), Number), data.length, size);
}

function evenOffsets(length: number, step: number): Int32Array {
  checkColumnSize(length * step);
  return new Int32Array(length + 1).map((_, row) => row * step);
}

function viewedBytes(data: Data, nulls: Uint8Array | undefined): Column {
  const views: Uint8Array = data.values;
  const words = new DataView(views.buffer, views.byteOffset, views.byteLength);
  const offsets = new Int32Array(data.length + 1);
  let total = 0;
  for (let row = 0; row < data.length; row++) {
    total += nulls?.[row] ? 0 : words.getInt32(row * VIEW_BYTES, true);
    offsets[row + 1] = total;
  }
  checkColumnSize(total);
  const bytes = new Uint8Array(total);
  for (let row = 0; row < data.length; row++) {
    const [view, at] = [row * VIEW_BYTES, offsets[row] as number];
    const length = (offsets[row + 1] as number) - at;
    const isInline = length <= MOST_INLINED;
    const source = isInline ? views : required(data.variadicBuffers[words.getInt32(view + 8, true)]);
    const start = isInline ? view + 4 : words.getInt32(view + 12, true);
    if (length < 0 || start < 0 || start + length > source.length)
      throw new RangeError('a view lies outside its buffer');
    copyBytes(source, start, start + length, bytes, at);
  }
  return { kind: 'bytes', length: data.length, offsets, bytes };
}

/** Widens or narrows decimals of any width to 128 bits. */
function decimalWords({ values, length, stride }: Data): BigInt64Array {
  if (stride === 4 && values.byteOffset % 8 === 0)
    return new BigInt64Array(values.buffer, values.byteOffset, 2 * length);
  const words = new BigInt64Array(2 * length);
  const target = int32View(words);
  for (let row = 0; row < length; row++) {
    const sign = values[row * stride + stride - 1] >> 31;
    for (let k = 0; k < 4; k++) target[4 * row + k] = k < stride ? values[row * stride + k] : sign;
  }
  return words;
}

function decodeDictionary(data: Data, nulls: Uint8Array | undefined): Column {
  const vector = required(data.dictionary, 'a dictionary');
  const dictionary = dictionaries.get(vector) ?? concatColumns(vector.data.map(arrowToColumn));
  dictionaries.set(vector, dictionary);
  const rows = new Int32Array(data.length);
  for (let row = 0; row < rows.length; row++) {
    const index = nulls !== undefined && nulls[row] !== 0 ? -1 : Number(data.values[row]);
    if (index >= dictionary.length) throw new RangeError(`the index ${index} is outside its dictionary`);
    rows[row] = index;
  }
  return takeRows(dictionary, rows);
}

/** Unsigned numbers keep their bits in a signed array, as they do in Parquet. */
function fixedValues({ values, length, type }: Data) {
  if (values.length < length) throw new RangeError('a column has fewer values than rows');
  if (DataType.isFloat(type) && type.precision === Precision.HALF)
    return Float32Array.from(values, util.uint16ToFloat64);
  if (values instanceof Uint16Array) return Int32Array.from(values);
  if (values instanceof Uint32Array) return new Int32Array(values.buffer, values.byteOffset, length);
  return values instanceof BigUint64Array ? new BigInt64Array(values.buffer, values.byteOffset, length) : values;
}

function valuesOf(data: Data, nulls: Uint8Array | undefined): Column {
  const { type, length, values } = data;
  const child = () => required(data.children[0], 'the elements of a list');
  if (DataType.isNull(type))
    return { kind: 'fixed', length, values: new Int32Array(length), nulls: new Uint8Array(length).fill(1) };
  if (DataType.isBool(type)) return { kind: 'fixed', length, values: unpackBits(values, data, 0) };
  if (DataType.isDecimal(type)) return { kind: 'decimal', length, words: decimalWords(data) };
  if (DataType.isUtf8View(type) || DataType.isBinaryView(type)) return viewedBytes(data, nulls);
  if (DataType.isFixedSizeBinary(type))
    return {
      kind: 'bytes',
      length,
      offsets: checkOffsets(evenOffsets(length, data.stride), length, values.length),
      bytes: values,
    };
  if (DataType.isStruct(type)) return { kind: 'row', length, members: data.children.map(arrowToColumn) };
  if (DataType.isFixedSizeList(type)) {
    return { kind: 'list', length, offsets: evenOffsets(length, data.stride), elements: arrowToColumn(child()) };
  }
  if (DataType.isList(type) || DataType.isLargeList(type)) {
    return { kind: 'list', length, offsets: offsetsOf(data, child().length), elements: arrowToColumn(child()) };
  }
  if (DataType.isMap(type)) {
    const [keys, items] = child().children.map(arrowToColumn);
    return {
      kind: 'map',
      length,
      offsets: offsetsOf(data, child().length),
      keys: required(keys),
      values: required(items),
    };
  }
  if (DataType.isInterval(type)) {
    const word = (at: number) => new Int32Array(length).map((_, row) => values[row * data.stride + at]);
    const members = Array.from(
      { length: data.stride },
      (_, at): Column => ({ kind: 'fixed', length, values: word(at) }),
    );
    return { kind: 'row', length, members };
  }
  if (data.valueOffsets) return { kind: 'bytes', length, offsets: offsetsOf(data, values.length), bytes: values };
  return { kind: 'fixed', length, values: fixedValues(data) };
}

/**
 * Arrow's buffers as a column, mostly without a copy, for the layout that `stagedType` gives. Unlike in other
 * columns, offsets need not start at 0, and a NULL row need not be empty.
 */
export function arrowToColumn(data: Data): Column {
  const hasNulls = !DataType.isNull(data.type) && data.nullCount > 0;
  const nulls = hasNulls ? unpackBits(data.nullBitmap, data, 1) : undefined;
  if (DataType.isDictionary(data.type)) return decodeDictionary(data, nulls);
  const column = valuesOf(data, nulls);
  return nulls ? { ...column, nulls } : column;
}
