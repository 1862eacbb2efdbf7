import { Malformed } from '../base/bytes/byte-source.js';
import type { SeekableFile } from './file-format.js';

/** Reads a range that the file's metadata names. Throws `Malformed` if it lies outside the file. */
export async function readRange(file: SeekableFile, offset: number, length: number): Promise<Uint8Array> {
  if (offset < 0 || length < 0 || offset + length > file.size)
    throw new Malformed('a part of it lies outside the file');
  const bytes = length === 0 ? new Uint8Array(0) : await file.read(offset, length);
  if (bytes.length !== length) throw new Malformed('it is shorter than its recorded size');
  return bytes;
}
