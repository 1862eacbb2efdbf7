import { type Field, loadFileFormat } from '@lochan/core/internal';
import { formatOf, type StoredFile } from './data-file-ref.js';
import { describeParquet } from './parquet/describe-parquet.js';
import { decodeMetadata, locateFooter, TRAILER_LENGTH } from './parquet/footer.js';

/** A file's own columns, with ids counted from 0. Only its metadata is fetched. */
export async function describeDataFile(file: StoredFile, format = formatOf(file.path)): Promise<Field[]> {
  const { storage, path, size } = file;
  const read = (offset: number, length: number) => storage.read(path, { offset, length });
  if (format !== 'parquet') return (await loadFileFormat(format)).describe({ path, size, read });
  const trailer = await read(Math.max(0, size - TRAILER_LENGTH), TRAILER_LENGTH);
  const { offset, length } = locateFooter(trailer, size, path);
  return describeParquet(decodeMetadata(await read(offset, length), path), path);
}
