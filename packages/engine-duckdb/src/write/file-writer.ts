import { rmSync, statSync } from 'node:fs';
import { type FileEntry, fileFormatOf, required, type Table, takesFastPath } from '@lochan/core/internal';
import { duckDbError } from '../connection/duckdb-error.js';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { asFileError } from '../files/file-error.js';
import { scratchPath } from '../files/local-cache.js';
import { readFooter } from '../files/parquet/footer.js';
import { copyRowGroups, planFileSplit } from '../files/parquet/split-parquet.js';
import type { ThriftStruct } from '../files/parquet/thrift.js';
import { writeDataFile } from '../files/write-data-file.js';
import { valueColumns } from '../merge-engines/row-columns.js';
import { BucketEncoder } from './bucket-encoder.js';
import { fileOptionsOf, formatOf } from './file-formats.js';
import { type FileRows, fileRowsOf, type RowsAt, tempTableRows } from './file-rows.js';
import { type FileTarget, type NewFile, NewFiles, TOLERANCE } from './new-files.js';
import type { PartitionNumbers } from './partition-numbers.js';
import { type BucketBatches, sortedBuckets } from './sorted-buckets.js';
import { splitCopy } from './split-copy.js';
import { storedColumns } from './stored-columns.js';
import { canSummarizeFiles, summarizeFile } from './summarize-file.js';
import { type RowRange, summarizeTempTable } from './summarize-temp-table.js';

/** The rows of one bucket. */
export interface BucketRows {
  readonly part: number;
  readonly bucket: number;
  /** Gives the engine's columns, with a key also _seq and _kind, in the order of the files. It may be run twice. */
  readonly sql: string;
  /** About how many there are. */
  readonly rowCount: number;
}

const SAMPLE_ROWS = 30_000;

/** Writes rows as a table's data and changelog files: durable, of about the target size, and in their order. */
export class FileWriter {
  readonly #files: NewFiles;

  constructor(
    private readonly workspace: Workspace,
    private readonly table: Table,
    private readonly partitions: PartitionNumbers,
    /** With `defersSync`, a file may be incomplete until `synced` has resolved. */
    { defersSync = false, nameMark = '' } = {},
  ) {
    this.#files = new NewFiles(table, defersSync, nameMark);
  }

  /** Writes many buckets from a temporary table, whose rows also have _part and _bucket and are sorted by them. */
  writeTempTable(held: TempTable, target: FileTarget): Promise<FileEntry[]> {
    return this.#files.storing(() => this.#writeTempTable(held, target));
  }

  /**
   * Writes all rows of a temporary table, in their order, as one bucket of ORC or Avro files, without copying them to
   * another. Undefined, with nothing written, for Parquet and where row numbers have gaps.
   */
  async writeInPlace(staged: TempTable, bucket: number, target: FileTarget): Promise<FileEntry[] | undefined> {
    if (formatOf(this.table, target) === 'parquet') return undefined;
    const span = await this.workspace.count(`SELECT max(rowid) - min(rowid) + 1 FROM ${staged.name}`);
    if (span !== staged.rowCount || !takesFastPath('staged-in-place')) return undefined;
    const name = `(SELECT ${valueColumns(this.table)}, _part, ${bucket} AS _bucket, rowid FROM ${staged.name})`;
    return this.writeTempTable({ name, rowCount: span }, target);
  }

  /** Writes a few buckets, each from its own query: straight into its files where the format allows. */
  writeBuckets(buckets: readonly BucketRows[], target: FileTarget): Promise<FileEntry[]> {
    const canStream =
      formatOf(this.table, target) === 'parquet' && canSummarizeFiles(this.table) && takesFastPath('footer-statistics');
    return this.#files.storing(async () => {
      const entries: FileEntry[] = [];
      for (const rows of buckets) {
        const streamed = canStream ? await this.#stream(rows, target) : undefined;
        entries.push(...(streamed ?? (await this.#holdAndWrite(rows, target))));
      }
      return entries;
    });
  }

  /** Writes many small buckets from one query, which also gives _part and _bucket and is sorted by them. */
  writeSorted(sql: string, target: FileTarget): Promise<FileEntry[]> {
    return this.writeBatches(sortedBuckets(this.workspace, this.table, sql), target);
  }

  /** Like `writeSorted`, for larger buckets, which DuckDB encodes. It leaves some buckets out, whole. */
  writeSplit(sql: string, target: FileTarget): Promise<FileEntry[]> {
    const { workspace, table, partitions } = this;
    return splitCopy({ workspace, table, partitions, files: this.#files }, sql, target);
  }

  /** Writes small buckets from memory, without DuckDB. */
  writeBatches(
    buckets: Iterable<BucketBatches> | AsyncIterable<BucketBatches>,
    target: FileTarget,
  ): Promise<FileEntry[]> {
    return this.#files.storing(async () => {
      const encoder = await BucketEncoder.create(this.table, fileOptionsOf(this.table, target));
      const entries: FileEntry[] = [];
      for await (const { part, bucket, batches } of buckets) {
        const address = { partition: this.partitions.keyOf(part), bucket };
        for (const { bytes, summary } of encoder.encode(batches))
          entries.push(await this.#files.storeBytes(address, target, bytes, summary));
      }
      return entries;
    });
  }

  /** Copies data files of the table's current schema, byte for byte. */
  copyFiles(entries: readonly FileEntry[], target: FileTarget): Promise<FileEntry[]> {
    const { storage, paths } = this.table;
    return this.#files.storing(async () => {
      const copies: FileEntry[] = [];
      for (const entry of entries) {
        const { partition, bucket, file } = entry;
        const copy = await this.#files.place({ partition, bucket }, target, fileFormatOf(file.fileName));
        await storage.download(paths.dataFile(entry), copy.localPath);
        // Only the index files beside it and its place outside the table are not copied.
        const summary = { ...file, extraFiles: [], externalPath: null };
        copies.push(await this.#files.store(copy, summary));
      }
      return copies;
    });
  }

  synced(): Promise<void> {
    return this.#files.synced();
  }

  /** Deletes every file that this writer wrote. */
  discard(): Promise<void> {
    return this.#files.discard();
  }

  /**
   * Writes one file, and splits it if it is too large. Undefined, with nothing written, if a row group is too large.
   */
  async #stream(rows: BucketRows, target: FileTarget): Promise<FileEntry[] | undefined> {
    const { targetFileSize } = this.table.shape;
    const finish = async (file: NewFile, footer: ThriftStruct) =>
      this.#files.store(file, await summarizeFile(this.workspace, this.table, file.localPath, footer));
    const whole = await this.#newFile(rows, target);
    await this.#copy(fileRowsOf(this.table, rows.sql, rows.rowCount), target, whole.localPath);
    const { metadata } = readFooter(whole.localPath);
    const pieces = planFileSplit(metadata, targetFileSize, targetFileSize * (1 + TOLERANCE));
    if (pieces?.length === 1) return [await finish(whole, metadata)];
    try {
      const entries: FileEntry[] = [];
      for (const groups of pieces ?? []) {
        const piece = await this.#newFile(rows, target);
        const footer = await copyRowGroups(whole.localPath, metadata, groups, piece.localPath).catch((error) =>
          Promise.reject(asFileError(error, piece.localPath)),
        );
        entries.push(await finish(piece, footer));
      }
      return pieces && entries;
    } finally {
      rmSync(whole.localPath, { force: true });
    }
  }

  #holdAndWrite({ part, bucket, sql }: BucketRows, target: FileTarget): Promise<FileEntry[]> {
    const addressed = `SELECT *, ${part} AS _part, ${bucket} AS _bucket FROM (${sql})`;
    return this.workspace.scoped(async (scope) => this.#writeTempTable(await scope.createTempTable(addressed), target));
  }

  async #writeTempTable(held: TempTable, target: FileTarget): Promise<FileEntry[]> {
    if (held.rowCount === 0) return [];
    const stretches = await summarizeTempTable(this.workspace, this.table, held);
    const rowsAt = tempTableRows(this.workspace, this.table, held, required(stretches[0]).firstRow);
    const entries: FileEntry[] = [];
    for (const stretch of stretches) {
      const fileCount = await this.#fileCount(stretch, rowsAt, target);
      const split = { stretch, rowsPerPiece: Math.ceil(stretch.summary.rowCount / fileCount) };
      for (const piece of fileCount === 1
        ? [stretch]
        : await summarizeTempTable(this.workspace, this.table, held, split)) {
        const file = await this.#newFile(piece, target);
        await this.#copy(rowsAt(piece.firstRow, piece.summary.rowCount), target, file.localPath);
        entries.push(await this.#files.store(file, piece.summary));
      }
    }
    return entries;
  }

  /** How many files of the target size the rows need, estimated by writing a sample. */
  async #fileCount(
    { firstRow, plainBytes, summary: { rowCount } }: RowRange,
    rowsAt: RowsAt,
    target: FileTarget,
  ): Promise<number> {
    const { targetFileSize } = this.table.shape;
    if (plainBytes <= targetFileSize || rowCount === 1) return 1;
    const sampleRows = Math.min(rowCount, SAMPLE_ROWS);
    const sample = scratchPath(formatOf(this.table, target));
    try {
      await this.#copy(rowsAt(firstRow, sampleRows), target, sample);
      return Math.max(1, Math.ceil(((statSync(sample).size / sampleRows) * rowCount) / targetFileSize - TOLERANCE));
    } finally {
      rmSync(sample, { force: true });
    }
  }

  #newFile({ part, bucket }: Pick<BucketRows, 'part' | 'bucket'>, target: FileTarget): Promise<NewFile> {
    return this.#files.place({ partition: this.partitions.keyOf(part), bucket }, target, formatOf(this.table, target));
  }

  async #copy(rows: FileRows, target: FileTarget, localPath: string): Promise<void> {
    await writeDataFile(this.workspace.connection, {
      ...rows,
      fields: storedColumns(this.table).map(({ field }) => field),
      format: formatOf(this.table, target),
      tableOptions: fileOptionsOf(this.table, target),
      localPath,
    }).catch((error) => Promise.reject(duckDbError(error)));
  }
}
