import { gunzipSync, gzipSync } from 'node:zlib';
import { type Codec, loadCodec } from '@lochan/core/internal';

/** The codecs that we write, by DuckDB's names. */
export type PageCodecName = 'uncompressed' | 'snappy' | 'gzip' | 'zstd' | 'lz4_raw';

export async function loadPageCodec(name: PageCodecName, zstdLevel: number): Promise<Codec> {
  if (name === 'uncompressed') return { compress: (bytes) => bytes, decompress: (bytes) => bytes };
  if (name === 'gzip') return { compress: (bytes) => gzipSync(bytes), decompress: (bytes) => gunzipSync(bytes) };
  const codec = await loadCodec(name === 'lz4_raw' ? 'lz4' : name);
  return { ...codec, compress: (bytes) => codec.compress(bytes, zstdLevel) };
}
