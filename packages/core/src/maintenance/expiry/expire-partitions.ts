import { LochanError } from '../../base/error/lochan-error.js';
import { commit } from '../../commit/commit.js';
import { retryOnConflict } from '../../commit/retry.js';
import type { PartitionKey } from '../../metadata/manifest/entries.js';
import { fillTimestampPattern, timeParser } from '../../metadata/partition/partition-time.js';
import type { DataType } from '../../schema/types/data-type.js';
import { castText } from '../../schema/types/java-text.js';
import { NO_CHANGES } from '../../table/file-changes.js';
import type { Table } from '../../table/table.js';
import { latestViewOf } from '../../table/table-view.js';
import { partitionUpdateTimes } from './partition-ages.js';

/** What is not given comes from the table's `partition.*` options. */
export interface PartitionExpiry {
  readonly ageMillis?: number;
  readonly strategy?: 'values-time' | 'update-time';
  readonly pattern?: string;
  readonly formatter?: string;
  /** The most partitions to drop, oldest first. */
  readonly limit?: number;
}

export interface ExpiredPartitions {
  readonly dropped: readonly string[];
  /** Partitions whose values are no time. They stay. */
  readonly undated: readonly string[];
}

function valuesTime(
  { partitioning, options }: Table,
  expiry: PartitionExpiry,
): (partition: PartitionKey) => number | undefined {
  const parse = timeParser(expiry.formatter ?? options.get('partition.timestamp-formatter'));
  const names = partitioning.fields.map(({ name }) => name);
  const pattern = expiry.pattern ?? options.get('partition.timestamp-pattern') ?? `$${names[0]}`;
  return (partition) => {
    const values = partitioning.valuesOf(partition);
    const texts = values.map((value, i) =>
      value === null ? 'NULL' : castText(value, partitioning.types[i] as DataType),
    );
    return parse(fillTimestampPattern(pattern, names, texts));
  };
}

/** Drops the old partitions in one commit. Their files go when the snapshots that have them expire. */
export async function expirePartitions(table: Table, expiry: PartitionExpiry = {}): Promise<ExpiredPartitions> {
  const { options, partitioning, displayName } = table;
  const ageMillis = expiry.ageMillis ?? options.get('partition.expiration-time');
  if (partitioning.fields.length === 0)
    throw new LochanError('invalid_argument', `${displayName} has no partitions to expire.`);
  if (ageMillis === undefined)
    throw new LochanError(
      'invalid_argument',
      `Give expiration_time, or set partition.expiration-time on ${displayName}.`,
    );
  const byValues = (expiry.strategy ?? options.get('partition.expiration-strategy')) === 'values-time';
  const timeInValues = byValues ? valuesTime(table, expiry) : undefined;
  return retryOnConflict(table, async () => {
    const head = await latestViewOf(table);
    const dated = [...(await partitionUpdateTimes(head))].map(([key, updated]) => ({
      key,
      time: timeInValues ? timeInValues(key) : updated,
    }));
    const cutoff = Date.now() - ageMillis;
    const old = dated.filter(({ time = cutoff }) => time < cutoff).sort((a, b) => (a.time ?? 0) - (b.time ?? 0));
    const keys = new Set(old.slice(0, expiry.limit).map(({ key }) => key));
    const replaces = (partition: PartitionKey) => keys.has(partition);
    // A write that comes meanwhile makes its partition young again, if age is by update.
    const reads = byValues ? undefined : replaces;
    if (keys.size > 0)
      await commit(table, { kind: 'OVERWRITE', base: head.snapshot, changes: NO_CHANGES, replaces, reads });
    return {
      dropped: [...keys].map((key) => partitioning.describe(key)),
      undated: dated.filter(({ time }) => time === undefined).map(({ key }) => partitioning.describe(key)),
    };
  });
}
