import { brotliDecompressSync } from 'node:zlib';
import { type Codec, decompressLzo, LochanError, loadCodec, Malformed } from '@lochan/core/internal';
import type { Compress, Decompress } from './chunks.js';

interface OrcCodec {
  readonly name: string;
  load?(): Promise<Pick<Codec, 'decompress'> & Partial<Codec>>;
}

/** In the order of their numbers. */
const CODECS: readonly OrcCodec[] = [
  { name: 'none' },
  { name: 'zlib', load: () => loadCodec('deflate') },
  { name: 'snappy', load: () => loadCodec('snappy') },
  { name: 'lzo', load: async () => ({ decompress: decompressLzo }) },
  { name: 'lz4', load: () => loadCodec('lz4') },
  { name: 'zstd', load: () => loadCodec('zstd') },
  {
    name: 'brotli',
    load: async () => ({ decompress: (bytes, limit) => brotliDecompressSync(bytes, { maxOutputLength: limit }) }),
  },
];

/** A chunk's header has 23 bits for its length. */
const MAX_CHUNK_SIZE = 1 << 23;
const ALIASES: Readonly<Record<string, string>> = { uncompressed: 'none', deflate: 'zlib', gzip: 'zlib' };

/** The chunk decompressor for a postscript's codec number; undefined for an uncompressed file. */
export async function decompressorOf(number: number, chunkSize: number): Promise<Decompress | undefined> {
  if (number >= CODECS.length) throw new Malformed(`there is no compression number ${number}`);
  const codec = await CODECS[number]?.load?.();
  const limit = Math.min(chunkSize || MAX_CHUNK_SIZE, MAX_CHUNK_SIZE);
  return codec && ((chunk) => codec.decompress(chunk, limit));
}

/** ORC's codec number and the chunk compressor for a value of `file.compression`. */
export async function compressorOf(option: string, level: number): Promise<{ number: number; compress?: Compress }> {
  const name = option.toLowerCase();
  const number = CODECS.findIndex((codec) => codec.name === (ALIASES[name] ?? name));
  if (number === 0) return { number };
  const compress = (await CODECS[number]?.load?.())?.compress;
  if (compress) return { number, compress: (chunk) => compress(chunk, level) };
  throw new LochanError(
    'not_supported',
    `ORC files cannot be written with the compression "${option}". Set 'file.compression' to zstd, lz4, snappy, zlib or none.`,
  );
}
