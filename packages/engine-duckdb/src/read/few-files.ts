import { liveFiles, type TableView } from '@lochan/core/internal';
import { formatOf } from '../files/data-file-ref.js';

const MOST_FILES = 8;
const LARGE_FILE_ROWS = 100_000;

/**
 * Whether a filter would spare a read of the view no more than a few footers: it has no partitions and no key, and one
 * local Parquet file or a few large ones.
 */
export async function hasFewPlainFiles(view: TableView): Promise<boolean> {
  const { shape, storage, location } = view.table;
  if (shape.isKeyed || shape.partitionFields.length > 0 || shape.bucketMode === 'fixed' || view.fallback) return false;
  if (storage.localPath(location.root) === undefined) return false;
  const files = await liveFiles(view);
  const small = files.filter(({ file }) => file.rowCount < LARGE_FILE_ROWS);
  return (
    files.length <= MOST_FILES && small.length <= 1 && files.every(({ file }) => formatOf(file.fileName) === 'parquet')
  );
}
