import { entryId, type FileEntry, type IndexEntry } from '../metadata/manifest/entries.js';

/** What one commit does to a table's files. The files that it adds are durable before it is published. */
export interface FileChanges {
  readonly added: readonly FileEntry[];
  readonly removed: readonly FileEntry[];
  readonly changelog: readonly FileEntry[];
  readonly addedIndexes: readonly IndexEntry[];
  readonly removedIndexes: readonly IndexEntry[];
}

export const NO_CHANGES: FileChanges = { added: [], removed: [], changelog: [], addedIndexes: [], removedIndexes: [] };

export function isEmptyChange(changes: FileChanges): boolean {
  return Object.values(changes).every((files) => files.length === 0);
}

export function withoutFiles<T extends FileEntry>(files: readonly T[], removed: readonly FileEntry[]): readonly T[] {
  if (removed.length === 0) return files;
  const ids = new Set(removed.map(entryId));
  return files.filter((entry) => !ids.has(entryId(entry)));
}

export function withoutIndexes(indexes: readonly IndexEntry[], removed: readonly IndexEntry[]): readonly IndexEntry[] {
  const names = new Set(removed.map((index) => index.fileName));
  return indexes.filter((index) => !names.has(index.fileName));
}

/** The changes made one after the other, as one. A file that one adds and a later one removes is in neither list. */
export function combineChanges(steps: readonly Partial<FileChanges>[]): FileChanges {
  const added = steps.flatMap((step) => step.added ?? []);
  const removed = steps.flatMap((step) => step.removed ?? []);
  const addedIndexes = steps.flatMap((step) => step.addedIndexes ?? []);
  const removedIndexes = steps.flatMap((step) => step.removedIndexes ?? []);
  return {
    added: withoutFiles(added, removed),
    removed: withoutFiles(removed, added),
    changelog: steps.flatMap((step) => step.changelog ?? []),
    addedIndexes: withoutIndexes(addedIndexes, removedIndexes),
    removedIndexes: withoutIndexes(removedIndexes, addedIndexes),
  };
}
