import { matchesOption, type OptionPattern } from './option-pattern.js';
import type { OptionMap } from './table-options.js';

export type TableUse = 'read' | 'stream' | 'write';

/** An option that Lochan does not carry out, though the table's rows are read and written right without it. */
export interface WarnedOption extends OptionPattern {
  /** The use that gets the warning. A stream is also a read. */
  readonly at: TableUse;
  /** What the user does not get. */
  readonly consequence: string;
}

const warned = (at: TableUse, keys: string, harmless: readonly string[], consequence: string): WarnedOption[] =>
  keys.split(' ').map((key) => ({ key, harmless, at, consequence }));

export const WARNED_OPTIONS: readonly WarnedOption[] = [
  warned(
    'write',
    'metadata.iceberg.storage',
    ['disabled'],
    'Iceberg readers see the old rows until Flink or Spark commits again; the files that they need are kept',
  ),
  warned('write', 'log.system', ['none'], "Flink's Kafka log does not get these changes"),
  warned('write', 'commit.callbacks tag.callbacks commit.custom-listeners', [''], 'Java callbacks are not called'),
  warned('write', 'metastore.tag-to-partition', [''], 'new tags do not become partitions in the Hive metastore'),
  warned(
    'write',
    'partition.idle-time-to-done',
    [],
    'idle partitions are not marked done; use partition.end-input-to-done or mark_partition_done',
  ),
  warned('write', 'partition.timestamp-format.strict', ['false'], 'partition values that are no time are accepted'),
  warned('write', 'end-input.watermark', [], 'the snapshot does not get that watermark'),
  warned('write', 'commit.force-create-snapshot', ['false'], 'no snapshot is made while there is nothing to write'),
  warned('write', 'snapshot.ignore-empty-commit', ['true'], 'no snapshot is made while there is nothing to write'),
  warned('write', 'snapshot.watermark-idle-timeout', [], 'an idle stream makes no snapshot, and so no automatic tag'),
  warned(
    'write',
    'commit.last-safe-snapshot commit.strict-mode.last-safe-snapshot',
    [],
    'conflicts are looked for only since the snapshot that the write started on',
  ),
  warned('write', 'visibility-callback.enabled', ['false'], "a write does not wait for another job's compaction"),
  warned('write', 'write.merge-schema.type-widening', ['true'], 'write.merge-schema widens types all the same'),
  warned(
    'read',
    'fields.*.default-value',
    [],
    'NULL is read as NULL, as since Paimon 1.3; use ALTER COLUMN SET DEFAULT for new rows',
  ),
  warned(
    'read',
    'table-read.sequence-number.enabled key-value.sequence_number.enabled',
    ['false'],
    '$audit_log has no _SEQUENCE_NUMBER column',
  ),
  warned('read', 'scan.plan-auto-tag-for-read.time-retained', [], 'no tag protects a long read from expiry'),
  warned('read', 'read.allow.fullScan', ['true'], 'a query may scan the whole table'),
  warned('read', 'batch-scan-mode stream-scan-mode', ['none'], "the scans of Java's own compaction jobs are not used"),
  warned('stream', 'streaming-read-mode', ['file'], "the stream reads the table's files, not Flink's Kafka log"),
  warned('stream', 'scan.bounded', ['false'], 'the stream does not end by itself; use read.stream.availableNow'),
].flat();

/** The warning that this option value calls for, if any. */
export function findWarnedOption(key: string, value: string): WarnedOption | undefined {
  return WARNED_OPTIONS.find((pattern) => matchesOption(pattern, key, value));
}

/** One message for each option of the table that this use of it does not carry out. */
export function optionWarnings(
  { options, displayName }: { readonly options: { readonly raw: OptionMap }; readonly displayName: string },
  use: TableUse,
): string[] {
  return Object.entries(options.raw).flatMap(([key, value]) => {
    const warning = findWarnedOption(key, value);
    if (warning?.at !== use) return [];
    return `${displayName} sets ${key} = ${value}, which Lochan does not carry out: ${warning.consequence}.`;
  });
}
