import { type FileFormat, toDamagedFileError } from '@lochan/core/internal';
import { describeFields } from './layout/type-tree.js';
import { readTail } from './read/file-tail.js';
import { readBatches } from './read/read-batches.js';
import { writeFile } from './write/write-file.js';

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

  async *read(file, fields, tableOptions) {
    try {
      yield* readBatches(file, fields, tableOptions);
    } catch (error) {
      throw toDamagedFileError(error, file.path);
    }
  },

  write: writeFile,
};
