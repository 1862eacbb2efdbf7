import type { PartitionFilter } from '../metadata/partition/partitioning.js';
import type { StreamPosition } from './position.js';
import type { StreamPart } from './stream-parts.js';
import type { BatchVolume } from './trigger.js';

/** A part that waits to join a batch, with the position after it. One without a part only advances the position. */
export interface Step extends BatchVolume {
  readonly part: StreamPart | undefined;
  readonly to: StreamPosition;
}

function within<P extends StreamPart>(part: P, partitions: PartitionFilter): P | undefined {
  const files = part.files.filter(({ partition }) => partitions(partition));
  return files.length > 0 ? { ...part, files } : undefined;
}

/** The step that reads the part or, under `scan.partitions`, its files in those partitions. */
export function stepOf(whole: StreamPart | undefined, to: StreamPosition, partitions?: PartitionFilter): Step {
  const part = whole && partitions ? within(whole, partitions) : whole;
  const files = (part?.files ?? []).map(({ file }) => file);
  const sum = (key: 'fileSize' | 'rowCount') => files.reduce((total, file) => total + file[key], 0);
  return { part, to, files: files.length, bytes: sum('fileSize'), rows: sum('rowCount') };
}
