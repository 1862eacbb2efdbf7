import { closeSync, openSync, writev } from 'node:fs';
import { promisify } from 'node:util';
import { type ColumnBatch, columnBytes, required, sumOf } from '@lochan/core/internal';
import { encodeFooter, MAGIC, writeAt } from '../parquet/footer.js';
import { ELEMENT, FILE, ROW_GROUP } from '../parquet/metadata.js';
import { ThriftStruct } from '../parquet/thrift.js';
import { ChunkWriter } from './chunk-writer.js';
import { shred, slotsOfRange } from './shred.js';
import { flattenSchema, type StoredMember } from './stored-type.js';

/** A row group is what one DuckDB thread reads, and what we hold in memory. */
const ROWS_PER_GROUP = 122_880;
const BYTES_PER_GROUP = 64 << 20;
const ROWS_PER_PAGE = ROWS_PER_GROUP / 8;

function rowsPerPage({ columns, rowCount }: ColumnBatch): number {
  const bytes = columns.reduce((sum, column) => sum + columnBytes(column), 1);
  return Math.min(ROWS_PER_PAGE, Math.ceil((rowCount * BYTES_PER_GROUP) / 8 / bytes));
}

/** Writes on another thread. What a short write leaves, as on a full disk, is written here, to learn the cause. */
async function writeInBackground(descriptor: number, offset: number, pieces: readonly Uint8Array[]): Promise<void> {
  const { bytesWritten } = await promisify(writev)(descriptor, pieces, offset);
  if (bytesWritten < sumOf(pieces, (piece) => piece.length))
    writeAt(descriptor, offset + bytesWritten, Buffer.concat(pieces).subarray(bytesWritten));
}

/**
 * Writes batches as a Parquet file that is meant for DuckDB alone, and gives the row count. Nothing is compressed,
 * so writing and reading are little more than copies. A batch's arrays may be reused once the next is asked
 * for.
 */
export async function batchesToParquet(
  batches: AsyncIterable<ColumnBatch>,
  members: readonly StoredMember[],
  path: string,
  { keepsBounds = false } = {},
): Promise<number> {
  const { elements, leaves } = flattenSchema(members);
  const newWriters = () => leaves.map((leaf) => new ChunkWriter(leaf, keepsBounds));
  // One set is filled while the other's row group is being written.
  let [writers, spareWriters] = [newWriters(), newWriters()];
  let writing = Promise.resolve();
  const groups: ThriftStruct[] = [];
  const descriptor = openSync(path, 'w', 0o600);
  let [position, rowCount, groupRows] = [0, 0, 0];

  const finishGroup = async () => {
    await writing;
    const start = position;
    const finished = writers.map((writer) => {
      const { chunk, bytes } = writer.finish(position);
      position += bytes.length;
      return { chunk, bytes };
    });
    writing = writeInBackground(
      descriptor,
      start,
      finished.map(({ bytes }) => bytes),
    );
    writing.catch(() => undefined);
    [writers, spareWriters] = [spareWriters, writers];
    const chunks = finished.map(({ chunk }) => chunk);
    const group = new ThriftStruct().setStructs(ROW_GROUP.columns, chunks);
    groups.push(group.setInt64(ROW_GROUP.byteSize, position - start).setInt64(ROW_GROUP.rowCount, groupRows));
    [rowCount, groupRows] = [rowCount + groupRows, 0];
  };

  try {
    position = writeAt(descriptor, 0, MAGIC);
    for await (const batch of batches) {
      for (let start = 0, step = rowsPerPage(batch); start < batch.rowCount; start += step) {
        const range = slotsOfRange(start, Math.min(start + step, batch.rowCount));
        const scalars = batch.columns.flatMap((column) => [...shred(column, range)]);
        for (const [index, writer] of writers.entries()) writer.add(...required(scalars[index], 'a scalar column'));
        groupRows += range.rows.length;
        const groupBytes = writers.reduce((sum, writer) => sum + writer.byteCount, 0);
        if (groupRows >= ROWS_PER_GROUP || groupBytes >= BYTES_PER_GROUP) await finishGroup();
      }
    }
    if (groupRows > 0) await finishGroup();
    await writing;
    const root = new ThriftStruct().setText(ELEMENT.name, 'table').setInt32(ELEMENT.childCount, members.length);
    const metadata = new ThriftStruct().setInt32(FILE.version, 1).setStructs(FILE.schema, [root, ...elements]);
    writeAt(
      descriptor,
      position,
      encodeFooter(metadata.setInt64(FILE.rowCount, rowCount).setStructs(FILE.rowGroups, groups)),
    );
    return rowCount;
  } finally {
    await writing.catch(() => undefined);
    closeSync(descriptor);
  }
}
