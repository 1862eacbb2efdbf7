import { isUtf8 } from 'node:buffer';
import { type ErrorCode, LochanError } from '@lochan/core';

/** Decodes a client's bytes as UTF-8, and throws if they are not valid. */
export function utf8(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new LochanError('invalid_encoding', 'The client sent bytes that are not valid UTF-8.');
  return bytes.toString();
}

/** Reads big-endian values. Running past the end is the sender's fault, reported with `code`. */
export class ByteReader {
  offset = 0;

  constructor(
    private readonly source: Buffer,
    private readonly what: string,
    private readonly code: ErrorCode = 'protocol_violation',
  ) {}

  get remaining(): number {
    return this.source.length - this.offset;
  }

  malformed(cause: string): LochanError {
    return new LochanError(this.code, `The ${this.what} is malformed: ${cause}.`);
  }

  private advance(count: number): number {
    if (count < 0 || count > this.remaining) throw this.malformed('it ends too soon');
    this.offset += count;
    return this.offset - count;
  }

  byte(): number {
    return this.source.readUInt8(this.advance(1));
  }

  int16(): number {
    return this.source.readInt16BE(this.advance(2));
  }

  uint16(): number {
    return this.source.readUInt16BE(this.advance(2));
  }

  int32(): number {
    return this.source.readInt32BE(this.advance(4));
  }

  uint32(): number {
    return this.source.readUInt32BE(this.advance(4));
  }

  int64(): bigint {
    return this.source.readBigInt64BE(this.advance(8));
  }

  bytes(count = this.remaining): Buffer {
    const start = this.advance(count);
    return this.source.subarray(start, start + count);
  }

  /** A value after its length, which is -1 for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  cString(): string {
    const end = this.source.indexOf(0, this.offset);
    if (end < 0) throw this.malformed('a string has no end');
    const text = utf8(this.bytes(end - this.offset));
    this.offset++;
    return text;
  }

  /** Items after their 16-bit count. */
  list<T>(item: () => T): T[] {
    return Array.from({ length: this.uint16() }, item);
  }

  end(): void {
    if (this.remaining > 0) throw this.malformed('bytes are left over');
  }
}
