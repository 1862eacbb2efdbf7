// The work on ORC and Avro files that any thread can do. Requests and results pass between threads, so they are plain data.
// Nothing here may import DuckDB, which each worker would then load.
import { closeSync, fstatSync, openSync } from 'node:fs';
import {
  type ByteRange,
  type ColumnBatch,
  type Field,
  loadFileFormat,
  type OptionMap,
  sumOf,
} from '@lochan/core/internal';
import { addRowGroups, type OpenParquet } from '../columnar/batches-to-parquet.js';
import { storedMembers } from '../columnar/stored-type.js';
import { readAt } from '../parquet/footer.js';
import { encodeThrift } from '../parquet/thrift.js';

export interface FormatSettings {
  readonly format: string;
  readonly fields: readonly Field[];
  readonly tableOptions: OptionMap;
}

export interface DecodeTask extends FormatSettings {
  readonly kind: 'decode';
  readonly localPath: string;
  /** Names the file in errors. */
  readonly shownPath: string;
  readonly range: ByteRange;
  readonly target: OpenParquet;
}

export interface EncodeTask extends FormatSettings {
  readonly kind: 'encode';
  readonly batches: readonly ColumnBatch[];
}

export type Task = DecodeTask | EncodeTask;

/** Adds a range of a file to a Parquet file, and gives the encoded metadata of each row group. */
async function decode({ format, fields, tableOptions, localPath, shownPath, range, target }: DecodeTask) {
  const descriptor = openSync(localPath, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const read = async (offset: number, length: number) =>
      readAt(descriptor, offset, Math.max(0, Math.min(length, size - offset)));
    const batches = (await loadFileFormat(format)).read({ path: shownPath, size, read }, fields, tableOptions, range);
    const groups = await addRowGroups(target, batches, storedMembers(fields), { keepsBounds: true });
    return groups.map((group) => Uint8Array.from(encodeThrift(group)));
  } finally {
    closeSync(descriptor);
  }
}

/** Gives the batches as one whole file. */
async function encode({ format, fields, tableOptions, batches }: EncodeTask) {
  async function* input() {
    yield* batches;
  }
  const parts: Uint8Array[] = [];
  for await (const part of (await loadFileFormat(format)).write(input(), fields, tableOptions)) parts.push(part);
  const file = new Uint8Array(sumOf(parts, (part) => part.length));
  let length = 0;
  for (const part of parts) {
    file.set(part, length);
    length += part.length;
  }
  return [file];
}

/** Does a task on this thread. Each array of the result has its memory to itself. */
export function runTask(task: Task): Promise<Uint8Array<ArrayBuffer>[]> {
  return task.kind === 'decode' ? decode(task) : encode(task);
}
