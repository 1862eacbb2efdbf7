import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { LochanError } from '../../base/error/lochan-error.js';
import type { PartitionKey } from '../../metadata/manifest/entries.js';
import type { PartitionSpec } from '../../metadata/partition/partitioning.js';
import { touchSuccessFile } from '../../storage/success-file.js';
import type { Table } from '../../table/table.js';

/** A message about the action in `partition.mark-done-action` that Lochan lacks, if there is one. */
export function unsupportedDoneAction({ options, displayName }: Table): string | undefined {
  const action = options.get('partition.mark-done-action').find((name) => name !== 'success-file');
  return (
    action &&
    `${displayName} sets partition.mark-done-action = ${action}, and Lochan has only success-file. Use Flink or Spark.`
  );
}

/** Writes Paimon's `_SUCCESS` file into each partition's folder. */
export async function writeSuccessFiles(table: Table, partitions: Iterable<PartitionKey>): Promise<void> {
  const { partitioning, paths, storage } = table;
  await mapConcurrently([...new Set(partitions)], (partition) =>
    touchSuccessFile(storage, `${paths.root}/${partitioning.folderOf(partition)}_SUCCESS`),
  );
}

/** Marks partitions done, for the schedulers that wait for them. Each needs a value for every partition column. */
export async function markPartitionsDone(table: Table, specs: readonly PartitionSpec[]): Promise<void> {
  const { partitioning } = table;
  const unsupported = unsupportedDoneAction(table);
  if (unsupported) throw new LochanError('not_supported', unsupported);
  const partitions = specs.map((spec) => {
    const missing = partitioning.fields.find(({ name }) => !spec.has(name));
    if (missing)
      throw new LochanError('invalid_argument', `A partition to mark needs a value for "${missing.name}" too.`);
    return partitioning.keyOf(partitioning.fields.map(({ name }) => spec.get(name) ?? null));
  });
  await writeSuccessFiles(table, partitions);
}
