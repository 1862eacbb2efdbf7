// A compressed stream is a row of chunks, each behind three bytes: its length, and whether it is stored as it is.
import { ByteSource, decodePart, Malformed } from '@lochan/core/internal';

export type Decompress = (chunk: Uint8Array) => Uint8Array;
export type Compress = (chunk: Uint8Array) => Uint8Array;

export const WRITTEN_CHUNK_SIZE = 256 * 1024;

export function compressStream(bytes: Uint8Array, compress: Compress | undefined): Uint8Array {
  if (!compress) return bytes;
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += WRITTEN_CHUNK_SIZE) {
    const plain = bytes.subarray(at, at + WRITTEN_CHUNK_SIZE);
    const compressed = compress(plain);
    const chunk = compressed.length < plain.length ? compressed : plain;
    const header = chunk.length * 2 + Number(chunk === plain);
    chunks.push(Uint8Array.of(header, header >>> 8, header >>> 16), chunk);
  }
  return Buffer.concat(chunks);
}

const NOTHING = new Uint8Array(0);

/** One stream of a file. It decompresses a chunk at a time: call `fill` before reading from it. */
export class Stream extends ByteSource {
  private readonly stored: ByteSource;

  constructor(
    stored: Uint8Array,
    private readonly decompress: Decompress | undefined,
  ) {
    super(decompress ? NOTHING : plain(stored));
    this.stored = new ByteSource(decompress ? stored : NOTHING);
  }

  /** Has at least `count` bytes at hand, or else all that are left. Memory grows only with bytes that are there. */
  fill(count: number): void {
    if (this.remaining >= count || this.stored.remaining === 0) return;
    const parts = [this.bytes.subarray(this.at)];
    for (let have = this.remaining; have < count && this.stored.remaining > 0; ) {
      const chunk = this.nextChunk();
      parts.push(chunk);
      have += chunk.length;
    }
    this.bytes = plain(Buffer.concat(parts));
    this.at = 0;
  }

  /** The next `count` bytes. */
  take(count: number): Uint8Array {
    this.fill(count);
    return this.slice(count);
  }

  /** All that is left, which is metadata and so must be small. */
  rest(): Uint8Array {
    const limit = 256 << 20;
    this.fill(limit);
    if (this.remaining >= limit) throw new Malformed('its metadata is over 256 MiB');
    return this.slice(this.remaining);
  }

  private nextChunk(): Uint8Array {
    const { stored, decompress } = this;
    const header = stored.byte() | (stored.byte() << 8) | (stored.byte() << 16);
    const chunk = stored.slice(header >>> 1);
    return header & 1 || !decompress ? chunk : decodePart('a compressed chunk', () => decompress(chunk));
  }
}

/** One kind of array keeps the decoding loops monomorphic, and gives `slice` one meaning. */
function plain(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}
