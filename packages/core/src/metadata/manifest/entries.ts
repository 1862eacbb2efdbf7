/** A partition's encoded row in hexadecimal, which makes it a map key. */
export type PartitionKey = string;

/** Bounds as encoded rows, one field a column. */
export interface SimpleStats {
  readonly minValues: Uint8Array;
  readonly maxValues: Uint8Array;
  readonly nullCounts: readonly (number | null)[];
}

export interface DataFile {
  readonly fileName: string;
  readonly fileSize: number;
  readonly rowCount: number;
  readonly minKey: Uint8Array;
  readonly maxKey: Uint8Array;
  readonly keyStats: SimpleStats;
  readonly valueStats: SimpleStats;
  readonly minSequence: bigint;
  readonly maxSequence: bigint;
  readonly schemaId: number;
  readonly level: number;
  readonly extraFiles: readonly string[];
  readonly creationTime: number | null;
  /** The -U and -D rows; null if the writer did not count them. */
  readonly deleteRowCount: number | null;
  readonly embeddedIndex: Uint8Array | null;
  /** 0 for a write, 1 for a compaction. */
  readonly source: number | null;
  /** The columns that `valueStats` covers; null for all. */
  readonly valueStatsColumns: readonly string[] | null;
  readonly externalPath: string | null;
  readonly firstRowId: bigint | null;
  readonly writeColumns: readonly string[] | null;
}

/** What holds for a file that a plain write has just made, without retractions or side files. */
export const NEW_FILE = {
  level: 0,
  extraFiles: [],
  deleteRowCount: 0,
  embeddedIndex: null,
  source: 0,
  valueStatsColumns: null,
  externalPath: null,
  firstRowId: null,
  writeColumns: null,
} satisfies Partial<DataFile>;

export interface BucketAddress {
  readonly partition: PartitionKey;
  readonly bucket: number;
}

/** A data or changelog file, and where it belongs. */
export interface FileEntry extends BucketAddress {
  readonly totalBuckets: number;
  readonly file: DataFile;
}

export interface ManifestEntry extends FileEntry {
  readonly kind: 'add' | 'delete';
}

/** One line of a manifest list. */
export interface ManifestMeta {
  readonly fileName: string;
  readonly fileSize: number;
  readonly addedFiles: number;
  readonly deletedFiles: number;
  readonly partitionStats: SimpleStats;
  readonly schemaId: number;
}

/** Where one data file's deletion vector lies in an index file. */
export interface DeletionRange {
  readonly dataFile: string;
  readonly offset: number;
  readonly length: number;
  readonly cardinality: number | null;
}

export const HASH_INDEX = 'HASH';
export const DELETION_INDEX = 'DELETION_VECTORS';

export interface IndexEntry extends BucketAddress {
  readonly indexType: string;
  readonly fileName: string;
  readonly fileSize: number;
  readonly rowCount: number;
  readonly deletionRanges: readonly DeletionRange[] | null;
  readonly externalPath: string | null;
}

/** A map key for one bucket of one partition. */
export function bucketId({ partition, bucket }: BucketAddress): string {
  return `${partition}/${bucket}`;
}

/** The identity that a file's add and delete entries share. It includes the level, as a file can move up. */
export function entryId(entry: FileEntry): string {
  const { level, fileName, extraFiles, embeddedIndex, externalPath } = entry.file;
  const embedded = embeddedIndex ? Buffer.from(embeddedIndex).toString('latin1') : '';
  return `${entry.partition}/${entry.bucket}/${level}/${fileName}/${extraFiles.join()}/${externalPath ?? ''}/${embedded}`;
}

/** Merges entries in commit order: an add and its later delete cancel. Unmatched deletes stay. */
export function mergeManifestEntries(manifests: readonly (readonly ManifestEntry[])[]): ManifestEntry[] {
  const entries = manifests.flat();
  const deleted = new Set(entries.filter(({ kind }) => kind === 'delete').map(({ file }) => file.fileName));
  if (deleted.size === 0) return entries;
  const net = new Map<string | number, ManifestEntry>();
  let serial = 0;
  for (const entry of entries) {
    // Building an id is most of the work, and a file that no delete names needs none.
    const id = deleted.has(entry.file.fileName) ? entryId(entry) : serial++;
    if (entry.kind === 'delete' && net.get(id)?.kind === 'add') net.delete(id);
    else net.set(id, entry);
  }
  return [...net.values()];
}
