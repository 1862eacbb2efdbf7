import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LochanError } from '../error/lochan-error.js';
import { compressLz4, decompressLz4 } from './lz4.js';

/** Compresses single blocks. `decompress` throws a plain error on bad bytes, or if the result would pass `limit`. */
export interface Codec {
  compress(bytes: Uint8Array, level?: number): Uint8Array;
  decompress(bytes: Uint8Array, limit: number): Uint8Array;
}

/** `deflate` has no zlib header, and `lz4` and `snappy` no framing. */
export type CodecName = 'deflate' | 'lz4' | 'snappy' | 'zstd';

const deflate: Codec = {
  compress: (bytes) => deflateRawSync(bytes),
  decompress: (bytes, limit) => inflateRawSync(bytes, { maxOutputLength: limit }),
};

async function loadSnappy(): Promise<Codec> {
  const { default: snappy } = await import('snappyjs');
  return { compress: (bytes) => snappy.compress(bytes), decompress: (bytes, limit) => snappy.uncompress(bytes, limit) };
}

/** The size that a zstd frame's header states, which streaming writers leave out. */
function statedSize(frame: Uint8Array): number | undefined {
  const descriptor = frame[4] ?? 0;
  const singleSegment = (descriptor >> 5) & 1;
  const width = [singleSegment, 2, 4, 8][descriptor >> 6] ?? 0;
  if (width === 0) return undefined;
  const start = 6 - singleSegment + ([0, 1, 2, 4][descriptor & 3] ?? 0);
  return (
    frame.subarray(start, start + width).reduceRight((size, byte) => size * 256 + byte, 0) + (width === 2 ? 256 : 0)
  );
}

const ZSTD_OUTPUT_TOO_SMALL = 'code -70';

async function loadZstd(): Promise<Codec> {
  const zstd = await import('@bokuweb/zstd-wasm');
  await zstd.init();
  return {
    compress: (bytes, level = 1) => zstd.compress(bytes, level),
    decompress(bytes, limit) {
      const stated = statedSize(bytes);
      if (stated !== undefined && stated > limit) throw new RangeError(`a block is larger than ${limit} bytes`);
      for (let room = Math.max(1 << 18, bytes.length * 8); ; room *= 4) {
        try {
          return zstd.decompress(bytes, { defaultHeapSize: Math.min(room, limit) });
        } catch (error) {
          if (stated !== undefined || room >= limit || !String(error).includes(ZSTD_OUTPUT_TOO_SMALL)) throw error;
        }
      }
    },
  };
}

const loaded = new Map<CodecName, Promise<Codec>>([
  ['deflate', Promise.resolve(deflate)],
  ['lz4', Promise.resolve({ compress: compressLz4, decompress: decompressLz4 })],
]);

export function loadCodec(name: CodecName): Promise<Codec> {
  const codec = loaded.get(name) ?? (name === 'zstd' ? loadZstd() : loadSnappy());
  loaded.set(name, codec);
  return codec;
}

/** The error for a file whose compression is not supported. */
export function unsupportedCodec(name: string, path: string, known: readonly string[]): LochanError {
  return new LochanError(
    'not_supported',
    `${path} is compressed with "${name}", which Lochan does not have. Use one of: ${known.join(', ')}.`,
  );
}
