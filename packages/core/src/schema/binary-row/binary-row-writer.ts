// Paimon's BinaryRow is a header with null bits, an 8-byte slot for each field, then a variable-length area. Text of up
// to 7 bytes lies in its slot; for longer text the slot holds a length and an offset. So (7, 'hello world') takes 40
// bytes: the header, a slot with 7, a slot with length 11 and offset 24, and the text padded to 16. Buckets come from a
// hash of these bytes, so even the padding must match Java's.

import { LochanError } from '../../base/error/lochan-error.js';
import { floorDivMod, NANOS_PER_MILLI } from '../types/calendar.js';
import type { DataType } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { murmurHash } from './murmur-hash.js';

/** The size of a BinaryRow's header: a row kind byte and a null bit for each field, in whole 8-byte words. */
export function headerSize(arity: number): number {
  return Math.floor((arity + 71) / 64) * 8;
}

/** The bytes that a value of the type always takes in the variable area, NULL or not. */
function reservedBytes(type: DataType): number {
  if (type.kind === 'DECIMAL') return type.precision > 18 ? 16 : 0;
  return (type.kind === 'TIMESTAMP' || type.kind === 'TIMESTAMP_LTZ') && type.precision > 3 ? 8 : 0;
}

/** Big-endian two's complement in the fewest bytes, as Java's BigInteger gives it. */
function minimalBytes(value: bigint): Buffer {
  let length = 1;
  while (BigInt.asIntN(length * 8, value) !== value) length++;
  const digits = BigInt.asUintN(length * 8, value).toString(16);
  return Buffer.from(digits.padStart(length * 2, '0'), 'hex');
}

/** Builds Paimon's BinaryRow in a buffer that is reused from row to row. Fields are written in order. */
export class BinaryRowWriter {
  readonly #header: number;
  readonly #fixedSize: number;
  #bytes = Buffer.alloc(0);
  #words = new Int32Array(0);
  #size = 0;

  constructor(arity: number) {
    this.#header = headerSize(arity);
    this.#fixedSize = this.#header + arity * 8;
    this.reset();
  }

  reset(): void {
    this.#size = 0;
    this.#grow(this.#fixedSize);
  }

  /** Adds zeroed room at the end, and gives its offset. `length` is a multiple of 8. */
  #grow(length: number): number {
    const start = this.#size;
    this.#size += length;
    if (this.#size > this.#bytes.length) {
      const larger = Buffer.from(new ArrayBuffer(this.#size * 2));
      this.#bytes.copy(larger);
      this.#bytes = larger;
      this.#words = new Int32Array(larger.buffer);
    }
    for (let word = start >> 2; word < this.#size >> 2; word++) this.#words[word] = 0;
    return start;
  }

  /** Fills a field's 8-byte slot with two little-endian words. */
  writeSlot(field: number, low: number, high: number): void {
    const word = (this.#header >> 2) + field * 2;
    this.#words[word] = low;
    this.#words[word + 1] = high;
  }

  writeBytes(field: number, source: Uint8Array, start = 0, length = source.length): void {
    const slot = this.#header + field * 8;
    const inline = length <= 7;
    const target = inline ? slot : this.#grow((length + 7) & ~7);
    for (let i = 0; i < length; i++) this.#bytes[target + i] = source[start + i] as number;
    if (inline) this.#bytes[slot + 7] = 0x80 | length;
    else this.writeSlot(field, length, target);
  }

  #writeNull(field: number, type: DataType): void {
    const at = (field + 8) >> 3;
    this.#bytes[at] = (this.#bytes[at] as number) | (1 << (field & 7));
    if (reservedBytes(type) > 0) this.writeSlot(field, 0, this.#grow(reservedBytes(type)));
  }

  write(field: number, type: DataType, value: Datum): void {
    if (value === null) {
      this.#writeNull(field, type);
      return;
    }
    const slot = this.#header + field * 8;
    switch (type.kind) {
      case 'BOOLEAN':
      case 'TINYINT':
        this.writeSlot(field, Number(value) & 0xff, 0);
        break;
      case 'SMALLINT':
        this.writeSlot(field, Number(value) & 0xffff, 0);
        break;
      case 'INT':
      case 'DATE':
      case 'TIME':
        this.writeSlot(field, value as number, 0);
        break;
      case 'BIGINT':
        this.#bytes.writeBigInt64LE(value as bigint, slot);
        break;
      case 'FLOAT':
        if (Number.isNaN(value)) this.writeSlot(field, 0x7fc00000, 0);
        else this.#bytes.writeFloatLE(value as number, slot);
        break;
      case 'DOUBLE':
        if (Number.isNaN(value)) this.writeSlot(field, 0, 0x7ff80000);
        else this.#bytes.writeDoubleLE(value as number, slot);
        break;
      case 'CHAR':
      case 'VARCHAR':
        this.writeBytes(field, Buffer.from(value as string));
        break;
      case 'BINARY':
      case 'VARBINARY':
        this.writeBytes(field, value as Uint8Array);
        break;
      case 'DECIMAL':
        this.#writeDecimal(field, value as bigint, reservedBytes(type));
        break;
      case 'TIMESTAMP':
      case 'TIMESTAMP_LTZ':
        this.#writeTimestamp(field, value as bigint, reservedBytes(type));
        break;
      default:
        throw new LochanError('internal', `A ${type.kind} value cannot stand in a key or a statistic.`);
    }
  }

  #writeDecimal(field: number, unscaled: bigint, reserved: number): void {
    if (reserved === 0) {
      this.#bytes.writeBigInt64LE(unscaled, this.#header + field * 8);
      return;
    }
    const digits = minimalBytes(unscaled);
    const offset = this.#grow(reserved);
    digits.copy(this.#bytes, offset);
    this.writeSlot(field, digits.length, offset);
  }

  #writeTimestamp(field: number, epochNanos: bigint, reserved: number): void {
    const [millis, nanos] = floorDivMod(epochNanos, NANOS_PER_MILLI);
    const offset = reserved === 0 ? this.#header + field * 8 : this.#grow(reserved);
    this.#bytes.writeBigInt64LE(millis, offset);
    if (reserved > 0) this.writeSlot(field, Number(nanos), offset);
  }

  /** Writes a timestamp without a bigint. Its microseconds since 1970 must be a safe integer. */
  writeMicros(field: number, type: DataType, micros: number): void {
    const withinMilli = ((micros % 1000) + 1000) % 1000;
    const millis = Math.round((micros - withinMilli) / 1000);
    const reserved = reservedBytes(type);
    const offset = reserved === 0 ? this.#header + field * 8 : this.#grow(reserved);
    this.#words[offset >> 2] = millis;
    this.#words[(offset >> 2) + 1] = Math.floor(millis / 2 ** 32);
    if (reserved > 0) this.writeSlot(field, withinMilli * 1000, offset);
  }

  writeRow(types: readonly DataType[], values: readonly Datum[]): this {
    this.reset();
    for (const [field, type] of types.entries()) this.write(field, type, values[field] ?? null);
    return this;
  }

  /** The hash from which Paimon takes a row's bucket. */
  hash(): number {
    return murmurHash(this.#words, this.#size >> 2);
  }

  /** Whether the row has exactly these bytes. */
  equals(bytes: Uint8Array): boolean {
    let i = 0;
    while (i < this.#size && bytes[i] === this.#bytes[i]) i++;
    return i === this.#size && i === bytes.length;
  }

  /** The row's bytes, valid until the next write. */
  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#size);
  }
}
