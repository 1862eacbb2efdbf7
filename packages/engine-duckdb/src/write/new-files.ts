import { rmSync, statSync } from 'node:fs';
import {
  allFinished,
  type BucketAddress,
  creationTimeNow,
  discardFiles,
  type FileEntry,
  NEW_FILE,
  type Table,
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

export interface NewFile {
  readonly address: BucketAddress;
  readonly target: FileTarget;
  readonly fileName: string;
  readonly path: string;
  /** Where to write it: its own place, or a scratch file if the storage is remote. */
  readonly localPath: string;
}

const MOST_UPLOADS = 4;

/** Names a table's new files and makes them durable, each while the next is being written. */
export class NewFiles {
  readonly #placed: NewFile[] = [];
  readonly #uploads: Promise<void>[] = [];

  constructor(private readonly table: Table) {}

  async place(address: BucketAddress, target: FileTarget, format: string): Promise<NewFile> {
    const { paths, storage } = this.table;
    const fileName = paths.newFileName(target.kind, format);
    const directory = paths.bucketDirectory(address);
    const path = `${directory}/${fileName}`;
    const inPlace = storage.localPath(path);
    if (inPlace) await storage.makeDirectory(directory);
    const file = { address, target, fileName, path, localPath: inPlace ?? scratchPath(format) };
    this.#placed.push(file);
    return file;
  }

  /** Runs an action that calls `store`, and waits until those files are durable. */
  async storing<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } finally {
      await allFinished(this.#uploads.splice(0));
    }
  }

  async store(written: NewFile, summary: RowsSummary): Promise<FileEntry> {
    const { table } = this;
    const { address, target, fileName, path, localPath } = written;
    const file = {
      ...NEW_FILE,
      ...summary,
      fileName,
      fileSize: statSync(localPath).size,
      schemaId: table.schema.id,
      level: target.kind === 'data-file' ? target.level : 0,
      creationTime: creationTimeNow(),
      source: Number(target.byCompaction),
    };
    const upload = table.storage.upload(localPath, path).finally(() => this.#removeScratch(written));
    upload.catch(() => undefined);
    this.#uploads.push(upload);
    await this.#uploads.at(-MOST_UPLOADS);
    return { ...address, totalBuckets: target.totalBuckets ?? table.options.get('bucket'), file };
  }

  discard(): Promise<void> {
    const placed = this.#placed.splice(0);
    for (const file of placed) this.#removeScratch(file);
    return discardFiles(
      this.table,
      placed.map(({ path }) => path),
    );
  }

  #removeScratch({ path, localPath }: NewFile): void {
    if (this.table.storage.localPath(path) === undefined) rmSync(localPath, { force: true });
  }
}
