import { loadBlockCodec } from './block-codec.js';
import { FrameReader, readBlock, readHeader, startContainer } from './container.js';
import { recordTypeOf } from './record-type.js';

/** A decoded record: every long is a bigint, and a union is its bare value. */
export type AvroRecord = Readonly<Record<string, unknown>>;

const RECORDS_PER_BLOCK = 256;
const MAX_PLAIN_BYTES = 512 << 20;

/** A header entry that Lochan writes, to detect a file that was truncated at a block boundary. */
const RECORD_COUNT_KEY = 'lochan.record-count';

/** Decodes a whole container by the schema in its header. Bad bytes throw plain errors. */
export async function decodeRecords(bytes: Uint8Array, path: string): Promise<AvroRecord[]> {
  const reader = new FrameReader(bytes);
  const header = readHeader(reader);
  const codec = await loadBlockCodec(header.codecName, path);
  const type = recordTypeOf(header.schema);
  const records: AvroRecord[] = [];
  for (let plainBytes = 0; reader.position < bytes.length; ) {
    const block = readBlock(reader, header, codec);
    plainBytes += block.bytes.length;
    if (plainBytes > MAX_PLAIN_BYTES) throw new Error(`it unpacks to more than ${MAX_PLAIN_BYTES} bytes`);
    if (block.recordCount > block.bytes.length) throw new Error('a block counts more records than it has bytes');
    let offset = 0;
    for (let i = 0; i < block.recordCount; i++) {
      const decoded = type.decode(block.bytes, offset);
      if (decoded.offset < 0) throw new Error('a record is cut short');
      records.push(decoded.value);
      offset = decoded.offset;
    }
    if (offset !== block.bytes.length) throw new Error('a block is longer than its records');
  }
  const stated = header.metadata.get(RECORD_COUNT_KEY) ?? records.length;
  if (Number(stated) !== records.length) throw new Error(`it has ${records.length} records, not ${stated}`);
  return records;
}

/** Encodes records as a whole Avro container file, with their count in its header. */
export async function encodeRecords(
  schema: string,
  records: readonly AvroRecord[],
  codecName: string,
): Promise<Buffer> {
  const type = recordTypeOf(schema);
  const container = await startContainer(schema, codecName, undefined, { [RECORD_COUNT_KEY]: String(records.length) });
  const pieces = [container.header];
  for (let start = 0; start < records.length; start += RECORDS_PER_BLOCK) {
    const block = records.slice(start, start + RECORDS_PER_BLOCK);
    pieces.push(container.block(block.length, Buffer.concat(block.map((record) => type.toBuffer(record)))));
  }
  return Buffer.concat(pieces);
}
