import { damagedFile } from '../error/damaged-file.js';
import { messageOf } from '../error/lochan-error.js';

/** Thrown by decoders for bytes that break their format. `toDamagedFileError` adds the file's path. */
export class Malformed extends Error {}

/** Turns a `Malformed` into a `file_damaged` error for the path. Other errors pass unchanged. */
export function toDamagedFileError(error: unknown, path: string): unknown {
  return error instanceof Malformed ? damagedFile(path, error.message, error) : error;
}

/** Runs a decoder, such as a library's, and rethrows any failure as `Malformed`. `what` names the part. */
export function decodePart<T>(what: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw new Malformed(`${what} cannot be decoded (${messageOf(error)})`, { cause: error });
  }
}

export const TWO_32 = 2 ** 32;

/** Joins the low and high 32 bits of a 64-bit integer into a number, which is exact up to 2^53. */
export function fromHalves(low: number, high: number): number {
  return high * TWO_32 + (low >>> 0);
}

/** A position in a buffer, which never moves past its end. */
export class ByteSource {
  at = 0;
  /** The high half of the last varint. */
  high = 0;

  constructor(public bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Moves on by `count` bytes, and gives the position of the first. */
  skip(count: number): number {
    const { at } = this;
    if (!(count >= 0 && count <= this.bytes.length - at)) throw new Malformed('its data ends too soon');
    this.at = at + count;
    return at;
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  slice(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  /** Reads an unsigned 64-bit varint. Gives its low half, and leaves the other in `high`. */
  varint(): number {
    const { bytes } = this;
    let { at } = this;
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      if (at >= bytes.length) throw new Malformed('its data ends too soon');
      const byte = bytes[at++] as number;
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >>> 4 : bits << (shift - 32);
      if (byte < 0x80) {
        this.at = at;
        this.high = high;
        return low;
      }
    }
    throw new Malformed('a number has more than 64 bits');
  }

  /** As `varint`, for a signed number. */
  zigzag(): number {
    const low = this.varint();
    const { high } = this;
    const sign = -(low & 1);
    this.high = (high >>> 1) ^ sign;
    return ((low >>> 1) | (high << 31)) ^ sign;
  }
}
