import { LochanError } from '../../base/error/lochan-error.js';
import type { PartitionSpec } from '../../metadata/partition/partitioning.js';
import { encodeJson, numberAt, readJson } from '../../storage/json-file.js';
import type { Table } from '../../table/table.js';

/** Writes Paimon's `_SUCCESS` file into each partition's folder, for the schedulers that wait for it. */
export async function markPartitionsDone(table: Table, specs: readonly PartitionSpec[]): Promise<void> {
  const { partitioning, storage } = table;
  const action = table.options.get('partition.mark-done-action').find((name) => name !== 'success-file');
  if (action !== undefined) {
    throw new LochanError(
      'not_supported',
      `${table.displayName} sets partition.mark-done-action = ${action}, and Lochan has only success-file. Use Flink or Spark.`,
    );
  }
  const paths = specs.map((spec) => {
    const missing = partitioning.fields.find(({ name }) => !spec.has(name));
    if (missing)
      throw new LochanError('invalid_argument', `A partition to mark needs a value for "${missing.name}" too.`);
    const partition = partitioning.keyOf(partitioning.fields.map(({ name }) => spec.get(name) ?? null));
    return `${table.paths.root}/${partitioning.folderOf(partition)}_SUCCESS`;
  });
  for (const path of paths) {
    const now = Date.now();
    const hasTimes = ((await storage.stat(path))?.size ?? 0) > 0;
    const creationTime = hasTimes ? await readJson(storage, path, (json) => numberAt(json, 'creationTime')) : now;
    await storage.write(path, encodeJson({ creationTime: creationTime ?? now, modificationTime: now }));
  }
}
