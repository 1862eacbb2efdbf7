import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import type { CommitKind, Snapshot } from '../metadata/snapshot/snapshot.js';
import type { FileChanges } from '../table/file-changes.js';

/** Names a commit, so that a stream writer can tell after a crash whether it was made. */
export interface CommitIdentity {
  readonly user: string;
  readonly identifier: bigint;
}

export interface CommitLabels {
  readonly identity?: CommitIdentity;
  readonly properties?: Readonly<Record<string, string>>;
  readonly watermark?: bigint;
}

export interface CommitRequest extends CommitLabels {
  readonly kind: CommitKind;
  /** The snapshot that the changes were prepared on. Commits made since are checked for conflicts. */
  readonly base: Snapshot | undefined;
  readonly changes: FileChanges;
  /** Resolves once the new files are durable, if they are not yet. The manifests are written meanwhile. */
  readonly filesSynced?: Promise<void>;
  /** Partitions of which every other file goes, whenever it was committed. */
  readonly replaces?: PartitionFilter;
  /** Partitions whose rows the changes depend on. A change of their rows since `base` is a conflict. */
  readonly reads?: PartitionFilter;
  /** The name of a new statistics file. */
  readonly statistics?: string;
}
