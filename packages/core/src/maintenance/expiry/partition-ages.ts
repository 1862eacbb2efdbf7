import { creationInstant } from '../../metadata/manifest/creation-time.js';
import type { PartitionKey } from '../../metadata/manifest/entries.js';
import { liveFiles } from '../../scan/live-files.js';
import type { TableView } from '../../table/table-view.js';

/** Each partition that has files, with the time at which its newest was made. A file without a time counts as new. */
export async function partitionUpdateTimes(view: TableView): Promise<Map<PartitionKey, number>> {
  const times = new Map<PartitionKey, number>();
  for (const { partition, file } of await liveFiles(view)) {
    const made = file.creationTime === null ? Date.now() : creationInstant(file.creationTime);
    times.set(partition, Math.max(times.get(partition) ?? 0, made));
  }
  return times;
}
