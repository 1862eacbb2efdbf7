import { statSync } from 'node:fs';
import { type ByteRange, type Field, takesFastPath } from '@lochan/core/internal';
import { finishParquet, startParquet } from './columnar/batches-to-parquet.js';
import { storedMembers } from './columnar/stored-type.js';
import { concurrencyLimit } from './concurrency-limit.js';
import { type DataFileRef, formatOf } from './data-file-ref.js';
import { ThriftReader } from './parquet/thrift.js';
import { hasWorkers, runOnWorker, THREAD_COUNT } from './threads/pool.js';
import { type DecodeTask, runTask } from './threads/tasks.js';

/** This thread decodes so many bytes of files in the time that a worker takes to start. */
const WORKER_BYTES = 1 << 20;
const MIN_RANGE_BYTES = 2 << 20;
/** More ranges than threads even out ranges of unequal work. */
const RANGES_PER_THREAD = 3;

/** More at a time on one thread would only take more memory. */
const inOwnSlot = concurrencyLimit(2);
/** The size of the files that are being decoded or wait for it. */
let pendingBytes = 0;

function rangesOf(size: number): ByteRange[] {
  const count = Math.max(1, Math.min(Math.floor(size / MIN_RANGE_BYTES), THREAD_COUNT * RANGES_PER_THREAD));
  const length = Math.ceil(size / count);
  return Array.from({ length: count }, (_, index) => ({ offset: index * length, length }));
}

async function decodeOnWorkers(task: DecodeTask): Promise<Uint8Array[]> {
  // No worker may still be writing when a failure removes the file.
  const ranges = await Promise.allSettled(rangesOf(task.range.length).map((range) => runOnWorker({ ...task, range })));
  return ranges.flatMap((range) => {
    if (range.status === 'rejected') throw range.reason;
    return range.value;
  });
}

/** Writes some columns of an ORC or Avro file, whose bytes are at `localPath`, as Parquet of the usual layout. */
export async function convertToParquet(
  file: DataFileRef,
  localPath: string,
  fields: readonly Field[],
  targetPath: string,
): Promise<void> {
  const { path: shownPath, tableOptions } = file;
  const range = { offset: 0, length: statSync(localPath).size };
  const target = startParquet(targetPath);
  const task = {
    kind: 'decode',
    format: formatOf(shownPath),
    fields,
    tableOptions,
    localPath,
    shownPath,
    range,
    target,
  } as const;
  pendingBytes += range.length;
  try {
    const usesWorkers = hasWorkers() && takesFastPath('decode-on-workers', pendingBytes >= WORKER_BYTES);
    const groups = await (usesWorkers ? decodeOnWorkers(task) : inOwnSlot(() => runTask(task)));
    finishParquet(
      target,
      storedMembers(fields),
      groups.map((bytes) => new ThriftReader(bytes).struct()),
    );
  } finally {
    pendingBytes -= range.length;
  }
}
