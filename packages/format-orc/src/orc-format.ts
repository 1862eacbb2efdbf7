import { type FileFormat, toDamagedFileError } from '@lochan/core/internal';
import { describeFields } from './layout/type-tree.js';
import { readTail } from './read/file-tail.js';
import { readBatches } from './read/read-batches.js';
import { joinFiles, writeFile } from './write/write-file.js';
import { stripeBytesOf } from './write/write-settings.js';

/** A piece is one stripe, unless stripes are smaller than this. */
const MIN_PIECE_BYTES = 4 << 20;

/** Reads and writes ORC files as Java Paimon does: the data files of `'file.format' = 'orc'`, and ORC manifests. */
export const orcFormat: FileFormat = {
  name: 'orc',

  async describe(file) {
    try {
      return describeFields((await readTail(file)).root, file.path);
    } catch (error) {
      throw toDamagedFileError(error, file.path);
    }
  },

  async *read(file, fields, tableOptions, range) {
    try {
      yield* readBatches(file, fields, tableOptions, range);
    } catch (error) {
      throw toDamagedFileError(error, file.path);
    }
  },

  write: writeFile,

  pieces: { size: (tableOptions) => Math.max(MIN_PIECE_BYTES, stripeBytesOf(tableOptions)), join: joinFiles },
};
