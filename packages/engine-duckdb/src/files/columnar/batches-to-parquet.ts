import { closeSync, openSync, writeFileSync, writev } from 'node:fs';
import { promisify } from 'node:util';
import { type ColumnBatch, columnBytes, required, sumOf } from '@lochan/core/internal';
import { encodeFooter, MAGIC, withFile, writeAt } from '../parquet/footer.js';
import { ELEMENT, FILE, ROW_GROUP } from '../parquet/metadata.js';
import { ThriftStruct } from '../parquet/thrift.js';
import { ChunkWriter } from './chunk-writer.js';
import { shred, slotsOfRange } from './shred.js';
import { flattenSchema, type StoredMember } from './stored-type.js';

/** A row group is what one DuckDB thread reads, and what we hold in memory. */
const ROWS_PER_GROUP = 122_880;
const BYTES_PER_GROUP = 64 << 20;
const ROWS_PER_PAGE = ROWS_PER_GROUP / 8;
/** Fewer bytes are written sooner than another thread is woken. */
const BACKGROUND_BYTES = 256 << 10;

function rowsPerPage({ columns, rowCount }: ColumnBatch): number {
  const bytes = columns.reduce((sum, column) => sum + columnBytes(column), 1);
  return Math.min(ROWS_PER_PAGE, Math.ceil((rowCount * BYTES_PER_GROUP) / 8 / bytes));
}

/** Writes on another thread. What a short write leaves, as on a full disk, is written here, to learn the cause. */
async function writeInBackground(descriptor: number, offset: number, pieces: readonly Uint8Array[]): Promise<void> {
  const size = sumOf(pieces, (piece) => piece.length);
  const bytesWritten = size < BACKGROUND_BYTES ? 0 : (await promisify(writev)(descriptor, pieces, offset)).bytesWritten;
  if (bytesWritten < size) writeAt(descriptor, offset + bytesWritten, Buffer.concat(pieces).subarray(bytesWritten));
}

/**
 * An unfinished Parquet file that is meant for DuckDB alone. Nothing is compressed, so writing and reading are little
 * more than copies. Threads may add row groups side by side, since only the footer gives their order.
 */
export interface OpenParquet {
  readonly path: string;
  /** One number in shared memory: the offset of the first byte that no writer has claimed. */
  readonly end: BigInt64Array;
}

/** Creates a Parquet file with only its magic bytes, and an end offset that threads can share. */
export function startParquet(path: string): OpenParquet {
  writeFileSync(path, MAGIC, { mode: 0o600 });
  return { path, end: new BigInt64Array(new SharedArrayBuffer(8)).fill(BigInt(MAGIC.length)) };
}

/** Writes batches as row groups, and gives their metadata. A batch's arrays may be reused once the next is asked for. */
export async function addRowGroups(
  file: OpenParquet,
  batches: AsyncIterable<ColumnBatch>,
  members: readonly StoredMember[],
  { keepsBounds = false } = {},
): Promise<ThriftStruct[]> {
  const { leaves } = flattenSchema(members);
  const newWriters = () => leaves.map((leaf) => new ChunkWriter(leaf, keepsBounds));
  // One set is filled while the other's row group is being written.
  let writers = newWriters();
  let spareWriters: ChunkWriter[] | undefined;
  let writing = Promise.resolve();
  const groups: ThriftStruct[] = [];
  const descriptor = openSync(file.path, 'r+');
  let groupRows = 0;

  const finishGroup = async () => {
    await writing;
    const pieces = writers.map((writer) => writer.pieces());
    const size = sumOf(pieces.flat(), (piece) => piece.length);
    const start = Number(Atomics.add(file.end, 0, BigInt(size)));
    writing = writeInBackground(descriptor, start, pieces.flat());
    writing.catch(() => undefined);
    let position = start;
    const chunks = writers.map((writer, index) => {
      const chunk = writer.finish(position);
      position += sumOf(required(pieces[index]), (piece) => piece.length);
      return chunk;
    });
    const group = new ThriftStruct().setStructs(ROW_GROUP.columns, chunks);
    groups.push(group.setInt64(ROW_GROUP.byteSize, size).setInt64(ROW_GROUP.rowCount, groupRows));
    groupRows = 0;
  };

  try {
    for await (const batch of batches) {
      for (let start = 0, step = rowsPerPage(batch); start < batch.rowCount; start += step) {
        const range = slotsOfRange(start, Math.min(start + step, batch.rowCount));
        const scalars = batch.columns.flatMap((column) => [...shred(column, range)]);
        for (const [index, writer] of writers.entries()) writer.add(...required(scalars[index], 'a scalar column'));
        groupRows += range.rows.length;
        const groupBytes = writers.reduce((sum, writer) => sum + writer.byteCount, 0);
        if (groupRows < ROWS_PER_GROUP && groupBytes < BYTES_PER_GROUP) continue;
        await finishGroup();
        [writers, spareWriters] = [spareWriters ?? newWriters(), writers];
      }
    }
    if (groupRows > 0) await finishGroup();
    await writing;
    return groups;
  } finally {
    await writing.catch(() => undefined);
    closeSync(descriptor);
  }
}

/** Ends the file with these row groups, in this order, and gives its row count. */
export function finishParquet(file: OpenParquet, members: readonly StoredMember[], groups: ThriftStruct[]): number {
  const rowCount = sumOf(groups, (group) => required(group.number(ROW_GROUP.rowCount)));
  const root = new ThriftStruct().setText(ELEMENT.name, 'table').setInt32(ELEMENT.childCount, members.length);
  const metadata = new ThriftStruct()
    .setInt32(FILE.version, 1)
    .setStructs(FILE.schema, [root, ...flattenSchema(members).elements])
    .setInt64(FILE.rowCount, rowCount)
    .setStructs(FILE.rowGroups, groups);
  withFile(file.path, 'r+', (descriptor) => writeAt(descriptor, Number(file.end[0]), encodeFooter(metadata)));
  return rowCount;
}

/** Writes batches as a whole Parquet file for DuckDB, and gives the row count. */
export async function batchesToParquet(
  batches: AsyncIterable<ColumnBatch>,
  members: readonly StoredMember[],
  path: string,
): Promise<number> {
  const file = startParquet(path);
  return finishParquet(file, members, await addRowGroups(file, batches, members));
}
