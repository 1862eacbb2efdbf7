import { type ByteSource, Malformed } from '../bytes/byte-source.js';
import { copyBytes } from '../bytes/copy-bytes.js';

/** What LZ4 and LZO both decode to: literal bytes, and repeats of earlier output. */
export class LzOutput {
  private readonly bytes: Uint8Array;
  private length = 0;

  constructor(limit: number) {
    this.bytes = Buffer.allocUnsafe(limit);
  }

  literals(source: ByteSource, count: number): void {
    this.checkRoom(count);
    const start = source.skip(count);
    this.length = copyBytes(source.bytes, start, start + count, this.bytes, this.length);
  }

  repeat(distance: number, count: number): void {
    this.checkRoom(count);
    const { bytes, length } = this;
    if (distance === 0 || distance > length) throw new Malformed('a compressed chunk refers to bytes outside it');
    if (count > 32 && distance >= count) bytes.copyWithin(length, length - distance, length - distance + count);
    else for (let at = length; at < length + count; at++) bytes[at] = bytes[at - distance] as number;
    this.length += count;
  }

  finish(): Uint8Array {
    return new Uint8Array(this.bytes.subarray(0, this.length));
  }

  private checkRoom(count: number): void {
    if (this.length + count > this.bytes.length) throw new Malformed('a compressed chunk is larger than declared');
  }
}
