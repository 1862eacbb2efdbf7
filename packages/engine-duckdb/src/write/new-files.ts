import { rmSync, statSync } from 'node:fs';
import {
  allFinished,
  type BucketAddress,
  creationTimeNow,
  discardFiles,
  type FileEntry,
  NEW_FILE,
  type Table,
  writeNewFile,
} from '@lochan/core/internal';
import { scratchPath } from '../files/local-cache.js';
import type { RowsSummary } from './rows-summary.js';

export interface FileTarget {
  readonly kind: 'data-file' | 'changelog-file';
  readonly level: number;
  readonly byCompaction: boolean;
  /** The bucket count to record; by default the table's. */
  readonly totalBuckets?: number;
}

interface NamedFile {
  readonly address: BucketAddress;
  readonly target: FileTarget;
  readonly fileName: string;
  readonly path: string;
}

export interface NewFile extends NamedFile {
  /** Where to write it: its own place, or a scratch file if the storage is remote. */
  readonly localPath: string;
}

/** A file may pass the target size by this share rather than leave a small one behind. */
export const TOLERANCE = 0.25;

const MOST_UPLOADS = 4;
const MOST_SMALL_UPLOADS = 32;

/** Names a table's new files and makes them durable, each while the next is being written. */
export class NewFiles {
  readonly #paths: string[] = [];
  readonly #scratchPaths: string[] = [];
  readonly #uploads: Promise<void>[] = [];

  constructor(
    private readonly table: Table,
    private readonly defersSync: boolean,
    private readonly nameMark: string,
  ) {}

  /** Names a file that is to be written at its `localPath`, and then given to `store`. */
  async place(address: BucketAddress, target: FileTarget, format: string): Promise<NewFile> {
    const { paths, storage } = this.table;
    const named = this.name(address, target, format);
    const inPlace = storage.localPath(named.path);
    if (inPlace) await storage.makeDirectory(paths.bucketDirectory(address));
    const file = { ...named, localPath: inPlace ?? scratchPath(format) };
    if (!inPlace) this.#scratchPaths.push(file.localPath);
    return file;
  }

  /** Names a file that `store` is to copy from elsewhere. */
  name(address: BucketAddress, target: FileTarget, format: string): NamedFile {
    const { paths } = this.table;
    const fileName = paths.newFileName(target.kind, format, this.nameMark);
    const path = `${paths.bucketDirectory(address)}/${fileName}`;
    this.#paths.push(path);
    return { address, target, fileName, path };
  }

  /** Runs an action that calls `store`, and unless that is deferred waits until those files are durable. */
  async storing<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } finally {
      if (!this.defersSync) await this.synced();
    }
  }

  /** Resolves when every file stored so far is durable. */
  async synced(): Promise<void> {
    await allFinished(this.#uploads);
  }

  async store(written: NewFile, summary: RowsSummary): Promise<FileEntry> {
    const { storage } = this.table;
    const { path, localPath } = written;
    const entry = this.#entryOf(written, statSync(localPath).size, summary);
    const upload = storage.upload(localPath, path).finally(() => {
      if (storage.localPath(path) === undefined) rmSync(localPath, { force: true });
    });
    await this.#track(upload, MOST_UPLOADS);
    return entry;
  }

  /** Like `place` and `store`, for a small Parquet file in memory. */
  async storeBytes(
    address: BucketAddress,
    target: FileTarget,
    bytes: Uint8Array,
    summary: RowsSummary,
  ): Promise<FileEntry> {
    const named = this.name(address, target, 'parquet');
    await this.#track(writeNewFile(this.table.storage, named.path, bytes), MOST_SMALL_UPLOADS);
    return this.#entryOf(named, bytes.length, summary);
  }

  /** Waits until fewer than `most` uploads are under way. */
  async #track(upload: Promise<void>, most: number): Promise<void> {
    upload.catch(() => undefined);
    this.#uploads.push(upload);
    await this.#uploads.at(-most);
  }

  #entryOf({ address, target, fileName }: NamedFile, fileSize: number, summary: RowsSummary): FileEntry {
    const { table } = this;
    const file = {
      ...NEW_FILE,
      ...summary,
      fileName,
      fileSize,
      schemaId: table.schema.id,
      level: target.kind === 'data-file' ? target.level : 0,
      creationTime: creationTimeNow(),
      source: Number(target.byCompaction),
    };
    return { ...address, totalBuckets: target.totalBuckets ?? table.options.get('bucket'), file };
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.#uploads);
    for (const path of this.#scratchPaths.splice(0)) rmSync(path, { force: true });
    return discardFiles(this.table, this.#paths.splice(0));
  }
}
