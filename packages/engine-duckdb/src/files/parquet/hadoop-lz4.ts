// Java's `lz4` is LZ4 blocks in Hadoop's framing, which DuckDB does not read.
import { type Codec, decodingFile, loadCodec, required } from '@lochan/core/internal';
import type { Footer } from './footer.js';
import { CODEC, COLUMN, DATA_PAGE_V2, PAGE } from './metadata.js';
import { type RecodedPage, recodePages } from './recode-pages.js';
import type { ThriftStruct } from './thrift.js';

export function isHadoopLz4(column: ThriftStruct): boolean {
  return column.number(COLUMN.codec) === CODEC.HADOOP_LZ4;
}

/** A frame is its size, and then blocks, each behind its stored length, until they make up that size. */
function unframe(stored: Uint8Array, lz4: Codec, pageSize: number): Uint8Array[] {
  const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
  const blocks: Uint8Array[] = [];
  for (let at = 0; at < stored.length; ) {
    let left = Math.min(view.getUint32(at), pageSize);
    for (at += 4; left > 0; at += 4 + view.getUint32(at)) {
      const block = lz4.decompress(stored.subarray(at + 4, at + 4 + view.getUint32(at)), left);
      blocks.push(block);
      left -= block.length;
    }
  }
  return blocks;
}

function unpackPage(header: ThriftStruct, stored: Uint8Array, lz4: Codec): RecodedPage {
  const size = required(header.number(PAGE.size));
  const v2 = header.struct(PAGE.dataV2);
  if (v2?.flag(DATA_PAGE_V2.isCompressed) === false) return { stored, size };
  const levels = (v2?.number(DATA_PAGE_V2.definitionLength) ?? 0) + (v2?.number(DATA_PAGE_V2.repetitionLength) ?? 0);
  const page = Buffer.concat([stored.subarray(0, levels), ...unframe(stored.subarray(levels), lz4, size)]);
  if (page.length !== size) throw new RangeError(`a page has ${page.length} bytes instead of ${size}`);
  return { stored: page, size };
}

/** Copies a file's pages, with those in this codec left uncompressed. */
export async function unpackHadoopLz4(
  source: string,
  target: string,
  metadata: ThriftStruct,
  shownPath: string,
): Promise<Footer> {
  const lz4 = await loadCodec('lz4');
  return decodingFile(shownPath, () =>
    recodePages(source, target, metadata, (column) => {
      if (!isHadoopLz4(column)) return undefined;
      column.setInt32(COLUMN.codec, CODEC.NONE);
      return (header, stored) => unpackPage(header, stored, lz4);
    }),
  );
}
