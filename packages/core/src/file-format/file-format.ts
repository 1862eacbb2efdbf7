import type { OptionMap } from '../schema/options/table-options.js';
import type { Field } from '../schema/types/data-type.js';
import type { ByteRange } from '../storage/storage.js';
import type { ColumnBatch } from './column.js';

/** A file that can be read in any order. */
export interface SeekableFile {
  /** For error messages. */
  readonly path: string;
  readonly size: number;
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** A file format that the engine cannot read or write by itself. Memory stays bounded whatever a file's size. */
export interface FileFormat {
  /** The value of `file.format`, which is also the files' extension. */
  readonly name: string;
  /** The file's own columns, with ids counted from 0. */
  describe(file: SeekableFile): Promise<Field[]>;
  /**
   * Gives every row, in file order, with one column for each field. Fields and ROW members match by name; one that
   * the file lacks is all NULL. Bytes that break the format fail with `file_damaged`. With a `range`, it gives only the
   * stripes or blocks that start there, so ranges that cover the file give each row once.
   */
  read(
    file: SeekableFile,
    fields: readonly Field[],
    tableOptions: OptionMap,
    range?: ByteRange,
  ): AsyncIterable<ColumnBatch>;
  /** Gives the bytes of one file that Java Paimon reads back as these rows. */
  write(
    batches: AsyncIterable<ColumnBatch>,
    fields: readonly Field[],
    tableOptions: OptionMap,
  ): AsyncIterable<Uint8Array>;
  /** Lets several threads write one file: each writes a run of rows as a small file, and these are joined. */
  readonly pieces?: {
    /** How many bytes of rows in memory a piece should hold at most. */
    size(tableOptions: OptionMap): number;
    /**
     * Makes one file of one or more that `write` gave for the same fields and options, without decoding their rows.
     * It may change the bytes that it is given.
     */
    join(
      files: AsyncIterable<Uint8Array>,
      fields: readonly Field[],
      tableOptions: OptionMap,
    ): AsyncIterable<Uint8Array>;
  };
}
