import type { BucketAddress, FileEntry } from './metadata/manifest/entries.js';
import type { ColumnStats } from './metadata/manifest/simple-stats.js';
import type { Snapshot } from './metadata/snapshot/snapshot.js';
import type { PlannedFile } from './scan/scan-plan.js';
import type { DataType, Field } from './schema/types/data-type.js';
import type { Storage } from './storage/storage.js';
import type { NewDeletions } from './table/index/deletion-vectors.js';
import type { Table } from './table/table.js';
import type { TableView } from './table/table-view.js';

/** How the rows of an append table are clustered as they are rewritten. */
export interface Clustering {
  readonly strategy: 'order' | 'zorder' | 'hilbert';
  readonly fields: readonly Field[];
}

/** Rows whose time lies before a moment, in seconds since 1970, have expired. A NULL time never does. */
export interface RecordExpiry {
  readonly field: Field;
  readonly beforeSeconds: number;
}

/** Files of one bucket to rewrite as one sorted run or, without a key, as full files in the same row order. */
export interface RewriteTask extends BucketAddress {
  readonly inputs: readonly PlannedFile[];
  readonly outputLevel: number;
  /** Nothing older is left for a -U or -D row to cancel. */
  readonly dropsRetractions: boolean;
  /** Files above the output level in which to look up the keys of level 0. They stay, and are not rewritten. */
  readonly older: readonly PlannedFile[];
  readonly changelog: 'none' | 'lookup' | 'full-compaction';
  /** Whether an input's row always replaces the older rows of its key, whatever their values. */
  readonly supersedesOlder?: boolean;
  /** The inputs already are the merged rows, and move up as they are. Only the changelog and the deletions are wanted. */
  readonly keepsInputs?: boolean;
  readonly clustering?: Clustering;
  /** The merged rows to leave out of the new data files. */
  readonly expiry?: RecordExpiry;
}

export interface RewriteResult {
  readonly added: readonly FileEntry[];
  readonly changelog: readonly FileEntry[];
  /** Rows of the older files that the output replaces. Only with deletion vectors. */
  readonly replaced: readonly NewDeletions[];
}

export interface MergeSide extends TableView {
  /** Its snapshots from the common ancestor on, in order. Undefined if some have expired. */
  readonly steps: readonly Snapshot[] | undefined;
}

/** A three-way merge of the rows of two branches. */
export interface RowMerge {
  readonly base: TableView;
  readonly source: MergeSide;
  readonly target: MergeSide;
  /** The target with the columns that the merge gives it. Outside a dry run, it has them already. */
  readonly merged: Table;
  /** Under `fail`, a conflict makes it a dry run. */
  readonly onConflict: 'fail' | 'source' | 'target';
  readonly dryRun: boolean;
  /** For the snapshot, which is committed even if no row changes. */
  readonly properties: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

export interface RowMergeOutcome {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
  readonly conflictCount: number;
  /** Descriptions of the first few conflicts, for messages. */
  readonly conflicts: readonly string[];
  readonly snapshot?: Snapshot;
  readonly notices: readonly string[];
}

/** A data file that is not yet part of a table. */
export interface ForeignFile {
  readonly storage: Storage;
  readonly path: string;
  readonly size: number;
  readonly format: string;
}

export interface FileMeasures {
  readonly rowCount: number;
  /** Exact, and one for each column of the table. */
  readonly columns: readonly ColumnStats[];
}

/** The contract for work on rows. Core plans from metadata; an engine reads, merges and writes the data files. */
export interface Engine {
  /** Writes durable files and commits nothing. A result may cover several tasks. A failure leaves no file behind. */
  rewrite(table: Table, tasks: readonly RewriteTask[]): Promise<RewriteResult[]>;
  /** Commits on the target's snapshot, or fails with `conflict` if its rows have changed since. */
  mergeRows(merge: RowMerge): Promise<RowMergeOutcome>;
  /** A sentence about a value in the view's rows that the field's new type would not keep; undefined if there is none. */
  findLostValue(view: TableView, field: Field, type: DataType): Promise<string | undefined>;
  /** Whether each value in these files of one schema, of replaced rows too, reads the same under the types of `next`. */
  castsAlike(table: Table, next: Table, files: readonly PlannedFile[]): Promise<boolean>;
  describeFile(file: ForeignFile): Promise<Field[]>;
  /** Reads the whole file, and so fails if it cannot be read as the table's. */
  measureFile(table: Table, file: PlannedFile): Promise<FileMeasures>;
}
