import { decodePart, Malformed } from '../../base/bytes/byte-source.js';
import type { ByteRange } from '../../storage/storage.js';
import { loadBlockCodec } from '../avro-container/block-codec.js';
import {
  type Block,
  type ContainerHeader,
  FrameReader,
  readBlock,
  readHeader,
  SYNC_LENGTH,
} from '../avro-container/container.js';
import type { SeekableFile } from '../file-format.js';
import { readRange } from '../read-range.js';

export interface ContainerFile {
  readonly schema: string;
  /** The blocks that start in the range. */
  blocks(range?: ByteRange): AsyncIterable<Block>;
}

const AVRO_CODECS = ['null', 'deflate', 'snappy', 'zstandard', 'bzip2', 'xz'];
const WINDOW_BYTES = 1 << 20;
const MAX_HEADER_BYTES = 64 << 20;
/** A block starts with two longs. */
const MAX_BLOCK_PREFIX = 20;

/** Reads a container through a moving window, so that its size does not matter. */
export async function openContainer(file: SeekableFile): Promise<ContainerFile> {
  let window: Uint8Array = new Uint8Array(0);
  let windowOffset = 0;
  /** A reader at `offset`, with `length` bytes at hand or else the rest of the file. */
  const readerAt = async (offset: number, length: number) => {
    if (offset < windowOffset || Math.min(offset + length, file.size) > windowOffset + window.length) {
      window = await readRange(file, offset, Math.min(Math.max(length, WINDOW_BYTES), file.size - offset));
      windowOffset = offset;
    }
    return new FrameReader(window.subarray(offset - windowOffset));
  };

  const findHeader = async (length: number): Promise<[ContainerHeader, number]> => {
    const reader = await readerAt(0, length);
    try {
      return [decodePart('its header', () => readHeader(reader)), reader.position];
    } catch (error) {
      const isCutShort = error instanceof Malformed && error.cause instanceof RangeError;
      if (!isCutShort || length >= Math.min(file.size, MAX_HEADER_BYTES)) throw error;
      return findHeader(length * 4);
    }
  };
  const [header, headerLength] = await findHeader(WINDOW_BYTES);
  if (!AVRO_CODECS.includes(header.codecName)) throw new Malformed('it names a codec that Avro does not have');

  /** A block follows the file's random marker, so it can be found from anywhere. */
  const firstBlockFrom = async (start: number): Promise<number> => {
    if (start <= headerLength) return headerLength;
    for (let offset = start - SYNC_LENGTH; offset + SYNC_LENGTH < file.size; ) {
      const { bytes } = await readerAt(offset, WINDOW_BYTES);
      const found = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).indexOf(header.sync);
      if (found >= 0) return offset + found + SYNC_LENGTH;
      offset += bytes.length - SYNC_LENGTH + 1;
    }
    return file.size;
  };

  return {
    schema: header.schema,
    async *blocks(range = { offset: 0, length: file.size }) {
      const end = Math.min(file.size, range.offset + range.length);
      const codec = await loadBlockCodec(header.codecName, file.path);
      for (let offset = await firstBlockFrom(range.offset); offset < end; ) {
        const prefix = await readerAt(offset, MAX_BLOCK_PREFIX);
        const size = decodePart('a block', () => [prefix.long(), prefix.long()])[1] ?? 0;
        const length = prefix.position + size + SYNC_LENGTH;
        if (size < 0 || offset + length > file.size) throw new Malformed('a block passes the end of the file');
        const reader = await readerAt(offset, length);
        const block = decodePart('a block', () => readBlock(reader, header, codec));
        if (block.recordCount > block.bytes.length) throw new Malformed('a block has more records than bytes');
        yield block;
        offset += length;
      }
    },
  };
}
