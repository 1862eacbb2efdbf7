import { randomUUID } from 'node:crypto';
import type { PartitionLocation } from '../catalog/catalog.js';
import type { BucketAddress, FileEntry, IndexEntry, PartitionKey } from '../metadata/manifest/entries.js';
import type { Partitioning } from '../metadata/partition/partitioning.js';
import type { TableOptions } from '../schema/options/table-options.js';

export const MAIN_BRANCH = 'main';

/** The folder of a branch's snapshots, schemas and tags. For main it is the table's own folder. */
export function branchRootOf(tableRoot: string, branch: string): string {
  return branch === MAIN_BRANCH ? tableRoot : `${tableRoot}/branch/branch-${branch}`;
}

/** Turns a `file:` URI, as Java writes it, into a local path. Other locations are unchanged. */
export function withoutFileScheme(location: string): string {
  return location.replace(/^file:(\/\/)?(?=\/)/, '');
}

/** A data file's format, which is its extension. */
export function fileFormatOf(fileName: string): string {
  return fileName.slice(fileName.lastIndexOf('.') + 1);
}

/** Where the files that all branches share lie. */
export class TablePaths {
  readonly dataRoot: string;

  constructor(
    readonly root: string,
    private readonly partitioning: Partitioning,
    private readonly options: TableOptions,
  ) {
    const directory = options.get('data-file.path-directory');
    this.dataRoot = directory ? `${root}/${directory}` : root;
  }

  partitionLocation(partition: PartitionKey): PartitionLocation {
    const location = `${this.dataRoot}/${this.partitioning.folderOf(partition).slice(0, -1)}`;
    return { values: this.partitioning.folderValuesOf(partition), location };
  }

  bucketDirectory({ partition, bucket }: BucketAddress): string {
    return `${this.dataRoot}/${this.partitioning.folderOf(partition)}bucket-${bucket === -2 ? 'postpone' : bucket}`;
  }

  dataFile(entry: FileEntry): string {
    const { externalPath, fileName } = entry.file;
    return externalPath ? withoutFileScheme(externalPath) : `${this.bucketDirectory(entry)}/${fileName}`;
  }

  /** A data file with the side files, such as file indexes, that live and die with it. */
  filesOf(entry: FileEntry): string[] {
    const path = this.dataFile(entry);
    return [path, ...entry.file.extraFiles.map((name) => `${path.slice(0, path.lastIndexOf('/'))}/${name}`)];
  }

  indexFile(index: BucketAddress & Pick<IndexEntry, 'fileName' | 'externalPath'>): string {
    if (index.externalPath) return withoutFileScheme(index.externalPath);
    const directory = this.options.get('index-file-in-data-file-dir')
      ? this.bucketDirectory(index)
      : `${this.root}/index`;
    return `${directory}/${index.fileName}`;
  }

  statisticsFile(fileName: string): string {
    return `${this.root}/statistics/${fileName}`;
  }

  newFileName(kind: 'data-file' | 'changelog-file', format: string, mark = ''): string {
    return `${this.options.get(`${kind}.prefix`)}${randomUUID()}${mark}-0.${format}`;
  }
}
