import {
  bucketId,
  conflictError,
  type FileChanges,
  groupBy,
  hiddenFiles,
  LochanError,
  type PartitionFilter,
  sectionsOf,
  type Table,
  type TableView,
} from '@lochan/core/internal';

/** The changes as an OVERWRITE commit of these partitions publishes them. */
export function asOverwrite(table: Table, changes: FileChanges, replaces: PartitionFilter): FileChanges {
  const { needsLookup, topLevel } = table.shape;
  const isKept = ({ partition }: { partition: string }) => !replaces(partition);
  // Readers that pass over level 0 would see an empty table until the compaction, and streams would get its rows twice.
  const startsAtTop = needsLookup || table.options.get('changelog-producer') === 'full-compaction';
  const added = [...groupBy(changes.added, bucketId).values()].flatMap((files) => {
    const isOneRun = () =>
      files.every((entry) => !isKept(entry) && entry.file.deleteRowCount === 0) &&
      sectionsOf(table, files).length === files.length;
    return startsAtTop && isOneRun()
      ? files.map((entry) => ({ ...entry, file: { ...entry.file, level: topLevel } }))
      : files;
  });
  // The commit finds for itself what the partitions hold by then, so a compaction of them meanwhile is no conflict.
  return {
    ...changes,
    added,
    changelog: [],
    removed: changes.removed.filter(isKept),
    removedIndexes: changes.removedIndexes.filter(isKept),
  };
}

/** For so long after a commit, its writer may still be running the compaction that shows its rows. */
const COMPACTION_GRACE_MS = 5000;

/** Refuses to replace partitions that hold committed rows which no read has shown yet. */
export async function refuseDroppingHiddenRows(view: TableView, partitions: PartitionFilter): Promise<void> {
  const { table, snapshot } = view;
  if (!snapshot || (await hiddenFiles(view, { partitions })).length === 0) return;
  if (!table.options.get('write-only') && Date.now() - snapshot.timeMillis < COMPACTION_GRACE_MS)
    throw conflictError(table, 'its rows are not compacted yet, and so could not be read');
  throw new LochanError(
    'wrong_state',
    `${table.displayName} has rows that reads will not show until a compaction, and the overwrite would drop them ` +
      'unseen. CALL sys.compact first, or TRUNCATE the table or the partition to drop them.',
  );
}
