import { randomBytes } from 'node:crypto';
import type { Codec } from '../../base/compression/codec.js';
import { loadBlockCodec } from './block-codec.js';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
export const SYNC_LENGTH = 16;
const MAX_BLOCK_BYTES = 1 << 29;

/** Reads Avro's framing. Passing the end of the bytes is a RangeError. */
export class FrameReader {
  position = 0;

  constructor(readonly bytes: Uint8Array) {}

  long(): number {
    let zigzag = 0;
    for (let scale = 1; scale < 2 ** 63; scale *= 128) {
      const byte = this.bytes[this.position++];
      if (byte === undefined) throw new RangeError('it ends too early');
      zigzag += (byte & 0x7f) * scale;
      if (byte < 0x80) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw new Error('a number is too long');
  }

  take(length: number): Buffer {
    if (length < 0) throw new Error('a length is negative');
    if (this.position + length > this.bytes.length) throw new RangeError('it ends too early');
    this.position += length;
    return Buffer.from(this.bytes.buffer, this.bytes.byteOffset + this.position - length, length);
  }
}

export interface ContainerHeader {
  /** The writer's schema, as JSON text. */
  readonly schema: string;
  readonly codecName: string;
  readonly metadata: ReadonlyMap<string, string>;
  readonly sync: Buffer;
}

/** Reads the header of an Avro container file: its schema, codec, metadata and sync marker. */
export function readHeader(reader: FrameReader): ContainerHeader {
  if (!reader.take(MAGIC.length).equals(MAGIC)) throw new Error('it is not an Avro file');
  const metadata = new Map<string, string>();
  for (let count = reader.long(); count !== 0; count = reader.long()) {
    // A negative count is followed by the block's size in bytes.
    if (count < 0) reader.long();
    for (let i = 0; i < Math.abs(count); i++) {
      metadata.set(reader.take(reader.long()).toString(), reader.take(reader.long()).toString());
    }
  }
  const schema = metadata.get('avro.schema');
  if (schema === undefined) throw new Error('it has no Avro schema');
  return { schema, codecName: metadata.get('avro.codec') ?? 'null', metadata, sync: reader.take(SYNC_LENGTH) };
}

export interface Block {
  readonly recordCount: number;
  readonly bytes: Buffer;
}

/** Reads and decompresses the next block of an Avro container file, and checks its sync marker. */
export function readBlock(reader: FrameReader, header: ContainerHeader, codec: Codec): Block {
  const recordCount = reader.long();
  const compressed = reader.take(reader.long());
  if (recordCount < 0 || !reader.take(SYNC_LENGTH).equals(header.sync)) throw new Error('a block is out of place');
  const bytes = codec.decompress(compressed, MAX_BLOCK_BYTES);
  return { recordCount, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) };
}

function encodeCount(count: number): Buffer {
  const bytes: number[] = [];
  let zigzag = count * 2;
  for (; zigzag >= 0x80; zigzag = Math.floor(zigzag / 128)) bytes.push((zigzag % 128) | 0x80);
  return Buffer.from([...bytes, zigzag]);
}

function encodeText(text: string): Buffer {
  return Buffer.concat([encodeCount(Buffer.byteLength(text)), Buffer.from(text)]);
}

/** A container is its header followed by any number of blocks. */
export interface ContainerWriter {
  readonly header: Buffer;
  block(recordCount: number, records: Uint8Array): Buffer;
}

/** Starts an Avro container file. `notes` are extra entries for the header's metadata. */
export async function startContainer(
  schema: string,
  codecName: string,
  level?: number,
  notes: Readonly<Record<string, string>> = {},
): Promise<ContainerWriter> {
  const codec = await loadBlockCodec(codecName, 'A new Avro file');
  const sync = randomBytes(SYNC_LENGTH);
  const metadata = Object.entries({ 'avro.schema': schema, 'avro.codec': codecName, ...notes });
  return {
    header: Buffer.concat([
      MAGIC,
      encodeCount(metadata.length),
      ...metadata.flat().map(encodeText),
      encodeCount(0),
      sync,
    ]),
    block(recordCount, records) {
      const compressed = codec.compress(records, level);
      return Buffer.concat([encodeCount(recordCount), encodeCount(compressed.length), compressed, sync]);
    },
  };
}

/** Joins whole containers of one schema and codec: the blocks of all follow the first one's header, and get its marker. */
export async function* joinContainers(files: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let sync: Buffer | undefined;
  for await (const file of files) {
    const reader = new FrameReader(file);
    const header = readHeader(reader);
    const start = sync ? reader.position : 0;
    sync ??= header.sync;
    while (reader.position < file.length) {
      reader.long();
      reader.take(reader.long());
      reader.take(SYNC_LENGTH).set(sync);
    }
    yield file.subarray(start);
  }
}
