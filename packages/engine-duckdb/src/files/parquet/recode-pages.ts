import { required } from '@lochan/core/internal';
import { type Footer, MAGIC, readAt, withFile, writeAt } from './footer.js';
import { CHUNK, COLUMN, FILE, PAGE, ROW_GROUP } from './metadata.js';
import { encodeThrift, ThriftReader, type ThriftStruct } from './thrift.js';

export interface RecodedPage {
  readonly stored: Uint8Array;
  /** Its size before compression. */
  readonly size: number;
}

export type PageRecoder = (header: ThriftStruct, stored: Uint8Array) => RecodedPage;

/** Gives the recoder of a column chunk, or undefined to copy its pages. It may edit the chunk's metadata. */
export type RecoderChoice = (column: ThriftStruct, columnIndex: number) => PageRecoder | undefined;

function chunkStart(column: ThriftStruct): number {
  const data = required(column.number(COLUMN.dataOffset));
  // Some writers put 0 for "no dictionary".
  return Math.min(column.number(COLUMN.dictionaryOffset) || data, data);
}

/** Gives the chunk's new bytes, and sets its sizes and offsets for a place at `start`. */
function recodeChunk(column: ThriftStruct, bytes: Uint8Array, start: number, recode?: PageRecoder): Uint8Array {
  const pieces: Uint8Array[] = [];
  let [position, size] = [start, 0];
  column.remove(COLUMN.dictionaryOffset, ...COLUMN.bloomFilter).setInt64(COLUMN.dataOffset, start);
  for (const reader = new ThriftReader(bytes); reader.offset < bytes.length; ) {
    const header = reader.struct();
    const stored = bytes.subarray(reader.offset, reader.offset + required(header.number(PAGE.compressedSize)));
    reader.offset += stored.length;
    const page = recode?.(header, stored) ?? { stored, size: required(header.number(PAGE.size)) };
    if (recode) header.remove(PAGE.checksum);
    const encoded = encodeThrift(
      header.setInt32(PAGE.size, page.size).setInt32(PAGE.compressedSize, page.stored.length),
    );
    pieces.push(encoded, page.stored);
    position += encoded.length + page.stored.length;
    size += encoded.length + page.size;
    if (header.struct(PAGE.dictionary)) {
      column.setInt64(COLUMN.dictionaryOffset, start).setInt64(COLUMN.dataOffset, position);
    }
  }
  column.setInt64(COLUMN.size, size).setInt64(COLUMN.compressedSize, position - start);
  return Buffer.concat(pieces);
}

/**
 * Copies a file's pages to a new file, one column chunk at a time, and moves the metadata's offsets along.
 * The new file has no footer until the caller writes the one returned.
 */
export async function recodePages(
  source: string,
  target: string,
  metadata: ThriftStruct,
  choose: RecoderChoice,
): Promise<Footer> {
  let position = withFile(target, 'w', (descriptor) => writeAt(descriptor, 0, MAGIC));
  for (const group of metadata.structs(FILE.rowGroups)) {
    const groupStart = position;
    let groupSize = 0;
    for (const [index, chunk] of group.structs(ROW_GROUP.columns).entries()) {
      const column = required(chunk.struct(CHUNK.column));
      const length = required(column.number(COLUMN.compressedSize));
      const bytes = withFile(source, 'r', (descriptor) => readAt(descriptor, chunkStart(column), length));
      const recoded = recodeChunk(column, bytes, position, choose(column, index));
      chunk.remove(...CHUNK.pageIndexes).setInt64(CHUNK.offset, position);
      position = withFile(target, 'r+', (descriptor) => writeAt(descriptor, position, recoded));
      groupSize += required(column.number(COLUMN.size));
      await new Promise(setImmediate);
    }
    group.setInt64(ROW_GROUP.offset, groupStart).setInt64(ROW_GROUP.compressedSize, position - groupStart);
    group.setInt64(ROW_GROUP.byteSize, groupSize);
  }
  return { metadata, offset: position };
}
