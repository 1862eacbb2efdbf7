import {
  type Column,
  columnAs,
  columnBytes,
  concatColumns,
  copyBytes,
  dictionaryColumn,
  FIXED_ARRAYS,
  isBinary,
  isText,
  isTimestamp,
  Malformed,
  type ScalarType,
  takeRows,
  takesFastPath,
} from '@lochan/core/internal';
import { BitReader, ByteRunReader } from '../encoding/byte-runs.js';
import { decodeDecimals } from '../encoding/decimals.js';
import type { IntegerReader } from '../encoding/integer-reader.js';
import { toInt64Halves } from '../encoding/integer-writer.js';
import { StreamKind } from '../layout/messages.js';
import type { OrcType } from '../layout/type-tree.js';
import { UTC, type ZoneOffset } from '../time/time-zone.js';
import { decodeTimestamps } from '../time/timestamps.js';
import type { Stripe } from './stripe.js';

/** Gives the next `count` values of a column. */
export type Reader = (count: number) => Column;

export interface ReadContext {
  readonly stripe: Stripe;
  /** The zone by which instants were shifted; undefined if the table stores them as they are. */
  readonly legacyZone: (() => ZoneOffset) | undefined;
}

export const MAX_STEP = 65_536;
/** A larger dictionary costs its user more than the plain values would. */
const MAX_KEPT_DICTIONARY_BYTES = 256 << 10;

/** Reads `count` values in bounded steps, so that a corrupt count fails before it exhausts memory. */
export function readInSteps(reader: Reader, count: number): Column {
  const parts = [reader(Math.min(count, MAX_STEP))];
  for (let done = MAX_STEP; done < count; done += MAX_STEP) parts.push(reader(Math.min(count - done, MAX_STEP)));
  return concatColumns(parts);
}

/** Reads `count` lengths and turns them into cumulative offsets. */
export function readOffsets(lengths: IntegerReader, count: number): Int32Array {
  const pairs = lengths.read(count);
  const offsets = new Int32Array(count + 1);
  for (let i = 0, total = 0; i < count; i++) {
    total += (pairs[2 * i] as number) >>> 0;
    if (pairs[2 * i + 1] !== 0 || total > 0x7fff_ffff) throw new Malformed('a length is out of range');
    offsets[i + 1] = total;
  }
  return offsets;
}

const fixed = (values: Extract<Column, { kind: 'fixed' }>['values']): Column => ({
  kind: 'fixed',
  length: values.length,
  values,
});

/** Reads the values that are not NULL. Undefined if the stored type cannot be read as the wanted one. */
export function scalarReader(stored: OrcType, type: ScalarType, context: ReadContext): Reader | undefined {
  const { stripe } = context;
  const { column } = stored;
  switch (stored.kind) {
    case 'boolean': {
      const bits = new BitReader(stripe.stream(column, StreamKind.data));
      return type.kind === 'BOOLEAN' ? (count) => fixed(bits.read(count)) : undefined;
    }
    case 'tinyint': {
      const bytes = new ByteRunReader(stripe.stream(column, StreamKind.data));
      const read = (count: number) => new Int8Array(bytes.read(count).buffer);
      if (type.kind === 'TINYINT') return (count) => fixed(read(count));
      return integerReader(type, (count) => toInt64Halves(read(count)));
    }
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'date': {
      const integers = stripe.integers(column, StreamKind.data, true);
      return integerReader(type, (count) => integers.read(count));
    }
    case 'float':
    case 'double': {
      const data = stripe.stream(column, StreamKind.data);
      const Stored = stored.kind === 'float' ? Float32Array : Float64Array;
      const read = (count: number) => new Stored(data.take(count * Stored.BYTES_PER_ELEMENT).slice().buffer);
      if (type.kind === stored.kind.toUpperCase()) return (count) => fixed(read(count));
      return type.kind === 'DOUBLE' ? (count) => fixed(new Float64Array(read(count))) : undefined;
    }
    case 'decimal': {
      if (type.kind !== 'DECIMAL') return undefined;
      const data = stripe.stream(column, StreamKind.data);
      const scales = stripe.integers(column, StreamKind.secondary, true);
      return (length) => ({ kind: 'decimal', length, words: decodeDecimals(data, scales.read(length), type.scale) });
    }
    case 'timestamp':
    case 'instant':
      return isTimestamp(type) ? timestampReader(stored, type, context) : undefined;
    case 'char':
    case 'varchar':
    case 'string':
    case 'binary':
      return isText(type) || isBinary(type) ? bytesReader(stored, stripe) : undefined;
    default:
      return undefined;
  }
}

function integerReader(type: ScalarType, readPairs: (count: number) => Int32Array): Reader | undefined {
  const { kind } = type;
  if (kind === 'BIGINT') return (count) => fixed(new BigInt64Array(readPairs(count).buffer));
  if (kind !== 'TINYINT' && kind !== 'SMALLINT' && kind !== 'INT' && kind !== 'DATE' && kind !== 'TIME')
    return undefined;
  return (count) => {
    const pairs = readPairs(count);
    const values = new FIXED_ARRAYS[kind](count);
    for (let i = 0; i < count; i++) {
      const low = pairs[2 * i] as number;
      values[i] = low;
      if (values[i] !== low || pairs[2 * i + 1] !== low >> 31) throw new Malformed(`a value does not fit ${kind}`);
    }
    return fixed(values);
  };
}

function timestampReader(stored: OrcType, type: ScalarType, { stripe, legacyZone }: ReadContext): Reader {
  const seconds = stripe.integers(stored.column, StreamKind.data, true);
  const fractions = stripe.integers(stored.column, StreamKind.secondary, false);
  const storedZone = stored.kind === 'instant' ? UTC : stripe.writerZone();
  let shownZone = storedZone;
  if (type.kind === 'TIMESTAMP_LTZ' && !legacyZone) shownZone = UTC;
  else if (stored.kind === 'instant' && legacyZone) shownZone = legacyZone();
  return (count) => decodeTimestamps(seconds.read(count), fractions.read(count), storedZone, shownZone);
}

function bytesReader({ column, kind }: OrcType, stripe: Stripe): Reader {
  const size = stripe.dictionarySize(column);
  const lengths = stripe.integers(column, StreamKind.length, false);
  const data = stripe.stream(column, size === undefined ? StreamKind.data : StreamKind.dictionary);
  const direct: Reader = (length) => {
    const offsets = readOffsets(lengths, length);
    const bytes = data.take(offsets[length] as number);
    return { kind: 'bytes', length, offsets, bytes: kind === 'char' ? trimPadding(offsets, bytes) : bytes };
  };
  if (size === undefined) return direct;

  const dictionary = columnAs('bytes', readInSteps(direct, size));
  const isKept = takesFastPath('dictionary-columns', columnBytes(dictionary) <= MAX_KEPT_DICTIONARY_BYTES);
  const references = stripe.integers(column, StreamKind.data, false);
  return (count) => {
    const pairs = references.read(count);
    const entries = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      if ((pairs[2 * i] as number) >>> 0 >= size) throw new Malformed('a value is not in its dictionary');
      entries[i] = pairs[2 * i] as number;
    }
    return (isKept ? dictionaryColumn : takeRows)(dictionary, entries);
  };
}

/** Drops the spaces that pad a CHAR, as Java does, and moves the offsets to match. */
function trimPadding(offsets: Int32Array, padded: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(padded.length);
  let at = 0;
  for (let row = 1, start = 0; row < offsets.length; row++) {
    const next = offsets[row] as number;
    let end = next;
    while (end > start && padded[end - 1] === 0x20) end--;
    at = copyBytes(padded, start, end, bytes, at);
    offsets[row] = at;
    start = next;
  }
  return bytes.subarray(0, at);
}
