import type { ByteSink } from '../../base/bytes/byte-sink.js';
import { fromHalves, TWO_32 } from '../../base/bytes/byte-source.js';
import { LochanError, required } from '../../base/error/lochan-error.js';
import { type DataType, type Field, isText, isTimestamp, notNull } from '../../schema/types/data-type.js';
import type { BytesColumn, Column, DecimalColumn, FixedColumn, TimestampColumn } from '../column.js';
import { entryTypes } from '../column-datums.js';
import { int32View } from '../take-rows.js';

/** Writes one row of a column. */
type Encoder = (row: number) => void;

/** A function that writes one row of the columns to `sink` as an Avro record. */
export function recordEncoder(fields: readonly Field[], columns: readonly Column[], sink: ByteSink): Encoder {
  return inTurn(fields.map((field, i) => encoder(field.name, field.type, required(columns[i]), sink)));
}

function inTurn(encoders: readonly Encoder[]): Encoder {
  return (row) => {
    for (let i = 0; i < encoders.length; i++) (encoders[i] as Encoder)(row);
  };
}

function encoder(name: string, type: DataType, column: Column, sink: ByteSink): Encoder {
  const encode = valueEncoder(name, type, column, sink);
  const { nulls } = column;
  if (!type.nullable && !nulls) return encode;
  return (row) => {
    const isNull = nulls !== undefined && nulls[row] !== 0;
    if (type.nullable) sink.byte(isNull ? 0 : 2);
    else if (isNull) {
      throw new LochanError(
        'null_not_allowed',
        `Column "${name}" has a NULL where Avro allows none: in a NOT NULL type, or as a text key of a map. Give it a value.`,
      );
    }
    if (!isNull) encode(row);
  };
}

function valueEncoder(name: string, type: DataType, column: Column, sink: ByteSink): Encoder {
  switch (column.kind) {
    case 'fixed':
      return fixedEncoder(type, column, sink);
    case 'decimal':
      return decimalEncoder(column, sink);
    case 'timestamp':
      return isTimestamp(type) && type.precision > 3
        ? microsEncoder(name, column, sink)
        : longEncoder(column.millis, sink);
    case 'bytes':
      return bytesEncoder(column, sink);
    case 'row':
      return recordEncoder(required(type.kind === 'ROW' ? type.fields : null), column.members, sink);
    case 'list': {
      const element = required(type.kind === 'ARRAY' ? type.element : null);
      return itemsEncoder(column.offsets, encoder(name, element, column.elements, sink), sink);
    }
    case 'map': {
      const [key, value] = entryTypes(type);
      const encodeKey = encoder(name, isText(key) ? notNull(key) : key, column.keys, sink);
      return itemsEncoder(column.offsets, inTurn([encodeKey, encoder(name, value, column.values, sink)]), sink);
    }
  }
}

function itemsEncoder(offsets: Int32Array, encodeItem: Encoder, sink: ByteSink): Encoder {
  return (row) => {
    const start = offsets[row] as number;
    const end = offsets[row + 1] as number;
    if (end > start) sink.zigzag(end - start);
    for (let item = start; item < end; item++) encodeItem(item);
    sink.byte(0);
  };
}

function bytesEncoder({ offsets, bytes }: BytesColumn, sink: ByteSink): Encoder {
  return (row) => {
    const start = offsets[row] as number;
    const end = offsets[row + 1] as number;
    sink.zigzag(end - start);
    sink.append(bytes, start, end);
  };
}

function longEncoder(values: BigInt64Array, sink: ByteSink): Encoder {
  const halves = int32View(values);
  return (row) => sink.zigzag(halves[2 * row] as number, halves[2 * row + 1]);
}

function fixedEncoder(type: DataType, { values }: FixedColumn, sink: ByteSink): Encoder {
  if (values instanceof BigInt64Array) return longEncoder(values, sink);
  if (type.kind === 'BOOLEAN') return (row) => sink.byte(values[row] as number);
  if (type.kind !== 'FLOAT' && type.kind !== 'DOUBLE') return (row) => sink.zigzag(values[row] as number);
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const width = values.BYTES_PER_ELEMENT;
  return (row) => sink.append(bytes, row * width, (row + 1) * width);
}

/** Big-endian two's complement, in as few bytes as keep the sign. */
function decimalEncoder({ words }: DecimalColumn, sink: ByteSink): Encoder {
  const bytes = new Int8Array(words.buffer, words.byteOffset, words.byteLength);
  return (row) => {
    const first = 16 * row;
    let last = first + 15;
    while (last > first && bytes[last] === (bytes[last - 1] as number) >> 7) last--;
    sink.zigzag(last - first + 1);
    for (; last >= first; last--) sink.byte(bytes[last] as number);
  };
}

function microsEncoder(name: string, { millis, nanos }: TimestampColumn, sink: ByteSink): Encoder {
  const halves = int32View(millis);
  return (row) => {
    const within = Math.floor((nanos[row] as number) / 1000);
    const whole = fromHalves(halves[2 * row] as number, halves[2 * row + 1] as number) * 1000;
    if (Math.abs(whole) < 9e15) return sink.zigzag((whole + within) | 0, Math.floor((whole + within) / TWO_32));
    const micros = (millis[row] as bigint) * 1000n + BigInt(within);
    if (BigInt.asIntN(64, micros) !== micros) {
      throw new LochanError(
        'value_out_of_range',
        `Column "${name}" has a timestamp too far from 1970 to count in microseconds. Use a precision of 3.`,
      );
    }
    return sink.zigzag(Number(BigInt.asIntN(32, micros)), Number(micros >> 32n));
  };
}
