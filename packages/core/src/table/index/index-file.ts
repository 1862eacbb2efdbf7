import { randomUUID } from 'node:crypto';
import { damagedFile } from '../../base/error/damaged-file.js';
import type { BucketAddress, IndexEntry } from '../../metadata/manifest/entries.js';
import { writeNewFile } from '../../storage/storage.js';
import type { Table } from '../table.js';

export async function readIndexFile(table: Table, index: IndexEntry): Promise<Buffer> {
  const path = table.paths.indexFile(index);
  const bytes = await table.storage.read(path);
  if (bytes.length !== index.fileSize) throw damagedFile(path, `it has ${bytes.length} bytes, not ${index.fileSize}`);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export async function writeIndexFile(
  table: Table,
  { partition, bucket }: BucketAddress,
  bytes: Uint8Array,
  content: Pick<IndexEntry, 'indexType' | 'rowCount' | 'deletionRanges'>,
): Promise<IndexEntry> {
  const index = {
    partition,
    bucket,
    fileName: `index-${randomUUID()}-0`,
    fileSize: bytes.length,
    externalPath: null,
    ...content,
  };
  await writeNewFile(table.storage, table.paths.indexFile(index), bytes);
  return index;
}
