import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { type ByteRange, damagedFile, messageOf } from '@lochan/core/internal';
import { CHUNK, FILE, ROW_GROUP } from './metadata.js';
import { encodeThrift, ThriftReader, type ThriftStruct } from './thrift.js';

export const MAGIC = Buffer.from('PAR1');
export const TRAILER_LENGTH = 8;

export interface Footer {
  readonly metadata: ThriftStruct;
  /** Where the metadata starts, which is where the pages end. */
  readonly offset: number;
}

/** Opens a file for `use`, then closes it. It is synchronous, which is faster for small, cached footers. */
export function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Reads exactly `length` bytes at `offset` of an open file, and throws if the file ends first. */
export function readAt(descriptor: number, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let done = 0; done < length; ) {
    const count = readSync(descriptor, bytes, done, length - done, offset + done);
    if (count === 0) throw new RangeError('it ends early');
    done += count;
  }
  return bytes;
}

/** Writes all the bytes at the offset, and returns the offset after them. */
export function writeAt(descriptor: number, offset: number, bytes: Uint8Array): number {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
  }
  return offset + bytes.length;
}

/** Where the metadata lies, by a file's last bytes. */
export function locateFooter(trailer: Uint8Array, fileSize: number, path: string): ByteRange {
  const length = MAGIC.equals(trailer.subarray(4)) ? Buffer.from(trailer).readUInt32LE(0) : fileSize;
  const offset = fileSize - TRAILER_LENGTH - length;
  if (offset < MAGIC.length) throw damagedFile(path, 'it does not end with a Parquet footer');
  return { offset, length };
}

/** Decodes the Thrift metadata of a Parquet footer, or reports the file at `path` as damaged. */
export function decodeMetadata(bytes: Uint8Array, path: string): ThriftStruct {
  try {
    return new ThriftReader(bytes).struct();
  } catch (error) {
    throw damagedFile(path, messageOf(error), error);
  }
}

/** Reads the encoded metadata of a local Parquet file. `shownPath` names the file in errors. */
export function readFooterBytes(localPath: string, shownPath: string): { bytes: Buffer; offset: number } {
  return withFile(localPath, 'r', (descriptor) => {
    const { size } = fstatSync(descriptor);
    const trailerLength = Math.min(size, TRAILER_LENGTH);
    const { offset, length } = locateFooter(readAt(descriptor, size - trailerLength, trailerLength), size, shownPath);
    return { bytes: readAt(descriptor, offset, length), offset };
  });
}

/** Reads and decodes a local Parquet file's footer. */
export function readFooter(localPath: string, shownPath = localPath): Footer {
  const { bytes, offset } = readFooterBytes(localPath, shownPath);
  return { metadata: decodeMetadata(bytes, shownPath), offset };
}

export function encodeFooter(metadata: ThriftStruct): Uint8Array {
  const encoded = encodeThrift(metadata);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(encoded.length);
  return Buffer.concat([encoded, length, MAGIC]);
}

/** Replaces all that the file holds from the footer's offset on. */
export function writeFooter(localPath: string, footer: Footer): void {
  withFile(localPath, 'r+', (descriptor) => {
    ftruncateSync(descriptor, writeAt(descriptor, footer.offset, encodeFooter(footer.metadata)));
  });
}

/** The column metadata of each row group, in the order of the schema's leaves. */
export function columnsByRowGroup(metadata: ThriftStruct): ThriftStruct[][] {
  return metadata
    .structs(FILE.rowGroups)
    .map((group) => group.structs(ROW_GROUP.columns).flatMap((chunk) => chunk.struct(CHUNK.column) ?? []));
}
