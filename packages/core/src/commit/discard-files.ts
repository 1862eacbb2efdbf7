import { mapConcurrently } from '../base/collection/map-concurrently.js';
import type { FileChanges } from '../table/file-changes.js';
import type { Table } from '../table/table.js';

/** The files that were written for these changes. A file moved up a level is added, but is not new. */
export function newFilesOf({ paths }: Table, changes: FileChanges): string[] {
  const moved = new Set(changes.removed.map((entry) => paths.dataFile(entry)));
  const written = [...changes.added, ...changes.changelog].map((entry) => paths.dataFile(entry));
  return [
    ...written.filter((path) => !moved.has(path)),
    ...changes.addedIndexes.map((index) => paths.indexFile(index)),
  ];
}

/** Deletes files that no snapshot names. One that cannot be deleted is only an orphan, so failures are dropped. */
export async function discardFiles(table: Table, paths: readonly string[]): Promise<void> {
  await mapConcurrently(paths, (path) => table.storage.delete(path).catch(() => undefined));
}
