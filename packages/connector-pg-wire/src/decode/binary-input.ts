import { LochanError } from '@lochan/core';
import { ByteReader, utf8 } from '../protocol/byte-reader.js';
import { ByteWriter } from '../protocol/byte-writer.js';
import { writeDouble, writeFloat } from '../types/number-text.js';
import { hyphenated, type PgType, type ScalarName, typeOfOid } from '../types/pg-type.js';
import {
  POSTGRES_EPOCH_DAYS,
  POSTGRES_EPOCH_MICROS,
  writeDate,
  writeInterval,
  writeOffset,
  writeTime,
  writeTimestamp,
} from '../types/temporal-text.js';
import { UTC, type ZoneOffset } from '../types/time-zone.js';

const MAX_DIMENSIONS = 6;
const MICROS_PER_DAY = 86_400_000_000n;
const NUMERIC_SPECIALS = new Map([
  [0xc000, 'NaN'],
  [0xd000, 'Infinity'],
  [0xf000, '-Infinity'],
]);

const scratch = new ByteWriter();

function written(write: (out: ByteWriter) => void): string {
  scratch.length = 0;
  write(scratch);
  return scratch.bytes.toString('latin1', 0, scratch.length);
}

function readNumeric(input: ByteReader): string {
  const [count, weight, sign, scale] = [input.uint16(), input.int16(), input.uint16(), input.uint16()];
  const groups = Array.from({ length: count }, () => input.uint16());
  const special = NUMERIC_SPECIALS.get(sign);
  if (special) return special;
  if ((sign & ~0x4000) !== 0 || groups.some((group) => group > 9999)) throw input.malformed('it is not a number');
  const digits = (from: number, length: number) =>
    Array.from({ length }, (_, i) => String(groups[from + i] ?? 0).padStart(4, '0')).join('');
  const whole = digits(0, Math.max(weight + 1, 0)).replace(/^0+/, '') || '0';
  const fraction = digits(weight + 1, Math.ceil(scale / 4)).slice(0, scale);
  return `${sign ? '-' : ''}${whole}${fraction && `.${fraction}`}`;
}

function readTimestamp(input: ByteReader, zone?: ZoneOffset): string {
  const micros = input.int64();
  if (micros === 2n ** 63n - 1n) return 'infinity';
  if (micros === -(2n ** 63n)) return '-infinity';
  return written((out) => writeTimestamp(out, micros + POSTGRES_EPOCH_MICROS, 1e6, zone));
}

function readTime(input: ByteReader): string {
  const micros = input.int64();
  if (micros < 0n || micros > MICROS_PER_DAY) throw input.malformed('it is not a time of day');
  return written((out) => writeTime(out, Number(micros)));
}

function readText(input: ByteReader): string {
  return utf8(input.bytes());
}

const READERS: Readonly<Record<ScalarName, (input: ByteReader) => string>> = {
  bool: (input) => (input.byte() ? 't' : 'f'),
  bytea: (input) => `\\x${input.bytes().toString('hex')}`,
  int2: (input) => String(input.int16()),
  int4: (input) => String(input.int32()),
  int8: (input) => String(input.int64()),
  oid: (input) => String(input.uint32()),
  float4: (input) => written((out) => writeFloat(out, input.bytes(4).readFloatBE())),
  float8: (input) => written((out) => writeDouble(out, input.bytes(8).readDoubleBE())),
  numeric: readNumeric,
  char: readText,
  name: readText,
  text: readText,
  bpchar: readText,
  varchar: readText,
  json: readText,
  jsonb: (input) => {
    if (input.byte() !== 1) throw input.malformed('its version is not 1');
    return readText(input);
  },
  date: (input) => {
    const day = input.int32();
    if (day === 2 ** 31 - 1) return 'infinity';
    return day === -(2 ** 31) ? '-infinity' : written((out) => writeDate(out, day + POSTGRES_EPOCH_DAYS));
  },
  time: readTime,
  timetz: (input) => readTime(input) + written((out) => writeOffset(out, -input.int32())),
  timestamp: (input) => readTimestamp(input),
  timestamptz: (input) => readTimestamp(input, UTC),
  interval: (input) => {
    const [micros, days, months] = [input.int64(), input.int32(), input.int32()];
    return written((out) => writeInterval(out, months, days, micros));
  },
  uuid: (input) => hyphenated(input.bytes(16).toString('hex')),
};

function readArray(input: ByteReader): string {
  const [dimensionCount, , oid] = [input.int32(), input.int32(), input.uint32()];
  if (dimensionCount < 0 || dimensionCount > MAX_DIMENSIONS) throw input.malformed('it has too many dimensions');
  const element = typeOfOid(oid);
  if (!element || element.isArray) throw new LochanError('not_supported', `Arrays of type ${oid} are not supported.`);
  const lengths = Array.from({ length: dimensionCount }, () => [input.int32(), input.int32()][0] as number);
  if (lengths.length === 0 || lengths.includes(0)) return '{}';
  if (lengths.some((length) => length < 0 || length > input.remaining)) throw input.malformed('it ends too soon');
  const readDimension = (depth: number): string => {
    const length = lengths[depth];
    if (length !== undefined) return `{${Array.from({ length }, () => readDimension(depth + 1)).join(',')}}`;
    const bytes = input.value();
    return bytes ? `"${binaryToText(bytes, element).replace(/["\\]/g, '\\$&')}"` : 'NULL';
  };
  return readDimension(0);
}

/** Turns a value in Postgres's binary format into its text format, so that one path takes both. */
export function binaryToText(bytes: Buffer, type: PgType): string {
  const input = new ByteReader(bytes, `binary ${type.scalar}${type.isArray ? '[]' : ''}`, 'invalid_binary_value');
  const text = type.isArray ? readArray(input) : READERS[type.scalar](input);
  input.end();
  return text;
}
