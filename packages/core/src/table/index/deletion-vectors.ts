import { crc32 } from 'node:zlib';
import { groupBy } from '../../base/collection/group-by.js';
import { decodingFile } from '../../base/error/damaged-file.js';
import {
  type BucketAddress,
  bucketId,
  DELETION_INDEX,
  type DeletionRange,
  type FileEntry,
  type IndexEntry,
} from '../../metadata/manifest/entries.js';
import type { FileChanges } from '../file-changes.js';
import type { Table } from '../table.js';
import { decodeBitmap, encodeBitmap, isBitmap64 } from './bitmap-codec.js';
import { readIndexFile, writeIndexFile } from './index-file.js';

const FILE_VERSION = 1;
/** A vector stands between its size and its checksum. */
const FRAME_BYTES = 8;

/** Where the deleted rows of one data file are recorded. */
export interface DeletionVector {
  readonly index: IndexEntry;
  readonly range: DeletionRange;
}

/** Builds a lookup from a data file to its deletion vector among these index files. */
export function deletionVectorsOf(indexes: readonly IndexEntry[]): (entry: FileEntry) => DeletionVector | undefined {
  const vectors = new Map<string, DeletionVector>();
  for (const index of indexes) {
    for (const range of index.deletionRanges ?? [])
      vectors.set(`${index.partition}/${range.dataFile}`, { index, range });
  }
  return (entry) => vectors.get(`${entry.partition}/${entry.file.fileName}`);
}

function payloadOf(frame: Buffer): Buffer {
  const payload = frame.subarray(4, 4 + frame.readInt32BE());
  if (frame.readUInt32BE(4 + payload.length) !== crc32(payload))
    throw new Error('a deletion vector has a wrong checksum');
  return payload;
}

/** The ascending positions of a file's deleted rows. */
export async function readDeletions(
  table: Table,
  { index, range }: DeletionVector,
  rowCount: number,
): Promise<Uint32Array> {
  const path = table.paths.indexFile(index);
  const frame = await table.storage.read(path, { offset: range.offset, length: range.length + FRAME_BYTES });
  return decodingFile(path, () => decodeBitmap(payloadOf(Buffer.from(frame)), rowCount));
}

interface EncodedVector {
  readonly dataFile: string;
  readonly payload: Buffer;
  readonly cardinality: number | null;
}

function writeVectors(table: Table, address: BucketAddress, vectors: readonly EncodedVector[]): Promise<IndexEntry> {
  const pieces: Buffer[] = [Buffer.of(FILE_VERSION)];
  let offset = 1;
  const deletionRanges = vectors.map(({ dataFile, payload, cardinality }) => {
    const frame = Buffer.alloc(payload.length + FRAME_BYTES);
    frame.writeInt32BE(payload.length);
    payload.copy(frame, 4);
    frame.writeUInt32BE(crc32(payload), 4 + payload.length);
    pieces.push(frame);
    offset += frame.length;
    // The recorded length of a 64-bit vector includes its frame; that of a 32-bit one does not.
    return {
      dataFile,
      offset: offset - frame.length,
      length: isBitmap64(payload) ? frame.length : payload.length,
      cardinality,
    };
  });
  return writeIndexFile(table, address, Buffer.concat(pieces), {
    indexType: DELETION_INDEX,
    rowCount: vectors.length,
    deletionRanges,
  });
}

/** More rows of a data file to mark as deleted, in any order. */
export interface NewDeletions {
  readonly entry: FileEntry;
  readonly positions: Uint32Array;
}

async function extendVector(
  table: Table,
  { entry, positions }: NewDeletions,
  old: EncodedVector | undefined,
): Promise<EncodedVector> {
  const before = old ? await decodeBitmap(old.payload, entry.file.rowCount) : [];
  const all = new Uint32Array(before.length + positions.length);
  all.set(before);
  all.set(positions, before.length);
  const distinct = all.sort().filter((position, i) => i === 0 || position !== all[i - 1]);
  const payload = await encodeBitmap(distinct, table.options.get('deletion-vectors.bitmap64'));
  return { dataFile: entry.file.fileName, payload, cardinality: distinct.length };
}

/** Writes the index files that record new deletions and forget the vectors of removed data files. */
export async function changeDeletions(
  table: Table,
  indexes: readonly IndexEntry[],
  deletions: readonly NewDeletions[],
  removedFiles: readonly FileEntry[],
): Promise<Pick<FileChanges, 'addedIndexes' | 'removedIndexes'>> {
  const vectorOf = deletionVectorsOf(indexes);
  const forgotten = removedFiles.filter(vectorOf);
  const additions = groupBy(deletions, ({ entry }) => bucketId(entry));
  const addedIndexes: IndexEntry[] = [];
  const removedIndexes: IndexEntry[] = [];
  for (const [id, touched] of groupBy([...forgotten, ...deletions.map(({ entry }) => entry)], bucketId)) {
    // A bucket has one index file; a table without buckets may have many, and only those touched are replaced.
    const ofBucket = indexes.filter((index) => index.indexType === DELETION_INDEX && bucketId(index) === id);
    const old =
      table.shape.bucketMode === 'unaware'
        ? [...new Set(touched.flatMap((entry) => vectorOf(entry)?.index ?? []))]
        : ofBucket;
    const vectors = new Map<string, EncodedVector>();
    for (const index of old) {
      const bytes = await readIndexFile(table, index);
      for (const { dataFile, offset, cardinality } of index.deletionRanges ?? []) {
        const payload = await decodingFile(table.paths.indexFile(index), () => payloadOf(bytes.subarray(offset)));
        vectors.set(dataFile, { dataFile, payload, cardinality });
      }
    }
    for (const addition of additions.get(id) ?? []) {
      const { fileName } = addition.entry.file;
      vectors.set(fileName, await extendVector(table, addition, vectors.get(fileName)));
    }
    for (const entry of forgotten) if (bucketId(entry) === id) vectors.delete(entry.file.fileName);
    removedIndexes.push(...old);
    if (vectors.size > 0) addedIndexes.push(await writeVectors(table, touched[0] as FileEntry, [...vectors.values()]));
  }
  return { addedIndexes, removedIndexes };
}
