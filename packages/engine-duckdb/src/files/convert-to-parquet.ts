import { open, rm } from 'node:fs/promises';
import type { FileFormat, SeekableFile } from '@lochan/core/internal';
import { batchesToParquet } from './columnar/batches-to-parquet.js';
import { storedMembers } from './columnar/stored-type.js';
import { concurrencyLimit } from './concurrency-limit.js';
import { type DataFileRef, download } from './data-file-ref.js';
import { readAt } from './parquet/footer.js';

/** Decoding has one thread, so more at a time would only take more memory. */
const inConversionSlot = concurrencyLimit(2);

async function convert(format: FileFormat, file: DataFileRef, source: string, target: string): Promise<void> {
  const handle = await open(source, 'r');
  try {
    const { size } = await handle.stat();
    const read = async (offset: number, length: number) =>
      readAt(handle.fd, offset, Math.max(0, Math.min(length, size - offset)));
    const seekable: SeekableFile = { path: file.path, size, read };
    const batches = format.read(seekable, file.fields, file.tableOptions);
    await batchesToParquet(batches, storedMembers(file.fields), target, { keepsBounds: true });
  } finally {
    await handle.close();
  }
}

/** Writes the rows of a file in another format as Parquet of the usual layout. */
export async function convertToParquet(format: FileFormat, file: DataFileRef, target: string): Promise<void> {
  const localPath = file.storage.localPath(file.path);
  const source = localPath ?? `${target}.${format.name}`;
  try {
    if (localPath === undefined) await download(file, source);
    await inConversionSlot(() => convert(format, file, source, target));
  } finally {
    if (localPath === undefined) await rm(source, { force: true });
  }
}
