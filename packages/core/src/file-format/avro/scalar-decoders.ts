import { ByteSink } from '../../base/bytes/byte-sink.js';
import { type ByteSource, fromHalves, Malformed } from '../../base/bytes/byte-source.js';
import { isBinary, isText, isTimestamp, type ScalarType } from '../../schema/types/data-type.js';
import type { Column } from '../column.js';
import { FIXED_ARRAYS } from '../column-datums.js';
import { type AvroScalar, timestampUnit } from './parse-schema.js';
import { readChoice, readInt } from './skip-value.js';

/** Builds a column, a row at a time. */
export interface Decoder {
  read(source: ByteSource): void;
  /** Adds a row that holds nothing, to keep the place of a NULL. */
  pad(): void;
  /** Gives the rows so far, and starts again. */
  take(): Column;
}

const ZEROS = new Uint8Array(16);

/** Collects the end of each row, for a column with offsets. */
export class OffsetsBuilder {
  private readonly sink = new ByteSink();

  constructor() {
    this.sink.int32(0);
  }

  add(end: number): void {
    this.sink.int32(end);
  }

  take(): { length: number; offsets: Int32Array } {
    const offsets = new Int32Array(this.sink.take().buffer);
    this.sink.int32(0);
    return { length: offsets.length - 1, offsets };
  }
}

/** A decoder from a stored Avro scalar to a Paimon type; undefined if it cannot be read as that type. */
export function scalarDecoder(stored: AvroScalar, type: ScalarType): Decoder | undefined {
  const isBytes = stored.kind === 'bytes' || stored.kind === 'fixed';
  if (type.kind === 'DECIMAL') {
    return isBytes && stored.logicalType === 'decimal' && (stored.scale ?? 0) === type.scale
      ? decimalDecoder(stored)
      : undefined;
  }
  if (isTimestamp(type)) {
    const unit = timestampUnit(stored);
    return unit ? timestampDecoder(unit) : undefined;
  }
  if (isText(type) || isBinary(type)) {
    return isBytes || stored.kind === 'string' || stored.kind === 'enum' ? bytesDecoder(stored) : undefined;
  }
  return fixedDecoder(stored, type.kind as keyof typeof FIXED_ARRAYS);
}

function fixedDecoder(stored: AvroScalar, kind: keyof typeof FIXED_ARRAYS): Decoder | undefined {
  const sink = new ByteSink();
  const Values = FIXED_ARRAYS[kind];
  const width = Values.BYTES_PER_ELEMENT;
  const decoder = (read: Decoder['read']): Decoder => ({
    read,
    pad: () => sink.append(ZEROS, 0, width),
    take() {
      const values = new Values(sink.take().buffer);
      return { kind: 'fixed', length: values.length, values };
    },
  });

  if (kind === 'BOOLEAN')
    return stored.kind === 'boolean' ? decoder((source) => sink.byte(Number(source.byte() === 1))) : undefined;
  if (kind === 'FLOAT' || kind === 'DOUBLE') {
    if (stored.kind === kind.toLowerCase())
      return decoder((source) => sink.append(source.bytes, source.skip(width), source.at));
    if (stored.kind !== 'float') return undefined;
    return decoder((source) => {
      sink.append(ZEROS, 0, width);
      sink.view.setFloat64(sink.length - width, Buffer.from(source.slice(4)).readFloatLE(), true);
    });
  }
  if (stored.kind !== 'int' && stored.kind !== 'long') return undefined;
  if (kind === 'BIGINT') {
    return decoder((source) => {
      sink.int32(source.zigzag());
      sink.int32(source.high);
    });
  }
  const spareBits = 32 - 8 * width;
  return decoder((source) => {
    const value = readInt(source);
    if ((value << spareBits) >> spareBits !== value) throw new Malformed(`a value does not fit ${kind}`);
    sink.int32(value);
    sink.length -= 4 - width;
  });
}

function bytesDecoder({ size, symbols }: AvroScalar): Decoder {
  const sink = new ByteSink();
  const ends = new OffsetsBuilder();
  const texts = symbols?.map((symbol) => Buffer.from(symbol));
  return {
    read(source) {
      if (texts) sink.append(readChoice(source, texts));
      else sink.append(source.bytes, source.skip(size ?? readInt(source)), source.at);
      ends.add(sink.length);
    },
    pad: () => ends.add(sink.length),
    take: () => ({ kind: 'bytes', ...ends.take(), bytes: sink.take() }),
  };
}

function decimalDecoder({ size }: AvroScalar): Decoder {
  const sink = new ByteSink();
  return {
    read(source) {
      const { bytes } = source;
      const start = source.skip(size ?? readInt(source));
      const end = source.at;
      const sign = end > start && (bytes[start] as number) >= 0x80 ? 0xff : 0;
      sink.reserve(16);
      const { view, bytes: words, length } = sink;
      for (let k = 0; k < 16; k += 4) view.setInt32(length + k, sign === 0 ? 0 : -1);
      for (let k = Math.min(16, end - start) - 1; k >= 0; k--) words[length + k] = bytes[end - 1 - k] as number;
      sink.length = length + 16;
      for (let at = start; at < end - 16; at++)
        if (bytes[at] !== sign) throw new Malformed('a decimal has too many digits');
    },
    pad: () => sink.append(ZEROS),
    take: () => ({ kind: 'decimal', length: sink.length / 16, words: new BigInt64Array(sink.take().buffer) }),
  };
}

function timestampDecoder(unitNanos: number): Decoder {
  const millis = new ByteSink();
  const nanos = new ByteSink();
  const perMilli = 1e6 / unitNanos;
  const add = (low: number, high: number, units: number) => {
    millis.int32(low);
    millis.int32(high);
    nanos.int32(units * unitNanos);
  };
  return {
    read(source) {
      // A floored long division in two steps, each of which is exact in a double.
      const low = source.zigzag();
      const high = Math.floor(source.high / perMilli);
      const rest = fromHalves(low, source.high - high * perMilli);
      const whole = Math.floor(rest / perMilli);
      add(whole, high, rest - whole * perMilli);
    },
    pad: () => add(0, 0, 0),
    take: () => ({
      kind: 'timestamp',
      length: nanos.length / 4,
      millis: new BigInt64Array(millis.take().buffer),
      nanos: new Int32Array(nanos.take().buffer),
    }),
  };
}
