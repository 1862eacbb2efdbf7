import { crc32 } from 'node:zlib';
import { type Codec, loadCodec, unsupportedCodec } from '../../base/compression/codec.js';

/** Avro follows a snappy block with the big-endian CRC-32 of its plain bytes. */
function withChecksum(snappy: Codec): Codec {
  return {
    compress(bytes) {
      const checksum = Buffer.alloc(4);
      checksum.writeUInt32BE(crc32(bytes));
      return Buffer.concat([snappy.compress(bytes), checksum]);
    },
    decompress(block, limit) {
      const bytes = snappy.decompress(block.subarray(0, -4), limit);
      if (Buffer.from(block.subarray(-4)).readUInt32BE() !== crc32(bytes)) throw new Error('a checksum is wrong');
      return bytes;
    },
  };
}

const BLOCK_CODECS: Readonly<Record<string, () => Promise<Codec>>> = {
  null: async () => ({ compress: (bytes) => bytes, decompress: (bytes) => bytes }),
  deflate: () => loadCodec('deflate'),
  snappy: async () => withChecksum(await loadCodec('snappy')),
  zstandard: () => loadCodec('zstd'),
};

/** Avro's name for a value of `file.compression` or `manifest.compression`. */
export function avroCodecName(option: string): string {
  const name = option.toLowerCase();
  return { zstd: 'zstandard', none: 'null', uncompressed: 'null', zlib: 'deflate', gzip: 'deflate' }[name] ?? name;
}

export function loadBlockCodec(avroName: string, path: string): Promise<Codec> {
  const load = Object.hasOwn(BLOCK_CODECS, avroName) ? BLOCK_CODECS[avroName] : undefined;
  if (!load) throw unsupportedCodec(avroName, path, Object.keys(BLOCK_CODECS));
  return load();
}
