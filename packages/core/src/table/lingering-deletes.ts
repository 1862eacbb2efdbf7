// On some tables a stored -D row hides or alters a later row of its key, so a DELETE is followed by a compaction. That is
// a second commit, which a crash can prevent and another writer can overtake. So the DELETE's files are marked by their
// names. Any compaction of a marked file drops the -D rows, and a write that meets one has it compacted first.
import type { FileEntry } from '../metadata/manifest/entries.js';
import type { Table } from './table.js';

/** Follows the UUID in the name of such a file. */
export const LINGERING_DELETES_MARK = '-deletes';

/** Whether the file has the -D rows of a DELETE statement that no compaction has purged yet. */
export function holdsLingeringDeletes({ file }: FileEntry): boolean {
  return file.deleteRowCount !== 0 && file.fileName.includes(`${LINGERING_DELETES_MARK}-0.`);
}

/** Whether every compaction drops the -D rows that it meets, so that no full one is needed. */
export function alwaysDropsDeletes({ options }: Table): boolean {
  return options.get('deletion-vectors.enabled') && options.get('merge-engine') === 'deduplicate';
}
