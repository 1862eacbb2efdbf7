import { LochanError } from '../../base/error/lochan-error.js';
import { matchesOption, type OptionPattern } from './option-pattern.js';
import { SUPPORTED_SCAN_MODES } from './stream-options.js';
import { canonicalKey, type OptionMap } from './table-options.js';

export type Access = 'read' | 'write';

export interface UnsupportedOption extends OptionPattern {
  /** What cannot be read cannot be written either. `nothing` marks work that only makes Flink or Spark faster. */
  readonly blocks: Access | 'nothing';
  readonly feature: string;
}

const off = ['false'];

const each = (keys: readonly string[], rest: Omit<UnsupportedOption, 'key'>) => keys.map((key) => ({ key, ...rest }));

export const UNSUPPORTED_OPTIONS: readonly UnsupportedOption[] = [
  { key: 'type', harmless: ['table', 'materialized-table'], blocks: 'read', feature: 'format and object tables' },
  { key: 'data-evolution.enabled', harmless: off, blocks: 'read', feature: 'rows that span several files' },
  ...each(
    ['blob-field', 'blob-descriptor-field', 'blob.stored-descriptor-fields', 'blob-view-field', 'video-frame-field'],
    { blocks: 'read', feature: 'BLOB columns' },
  ),
  { key: 'vector-field', blocks: 'read', feature: 'VECTOR columns' },
  { key: 'fields.*.map.storage-layout', harmless: ['default'], blocks: 'read', feature: 'shredded maps' },
  { key: 'fields.*.nested-sequence-field', blocks: 'read', feature: 'sequence fields in nested_update' },
  {
    key: 'fields.*.nested-key-null-strategy',
    harmless: ['merge'],
    blocks: 'read',
    feature: 'rules for NULL nested keys',
  },
  { key: 'chain-table.enabled', harmless: off, blocks: 'read', feature: 'chain tables' },
  { key: 'scan.primary-branch', blocks: 'read', feature: 'primary branches' },
  ...each(['scan.creation-time-millis', 'scan.file-creation-time-millis'], {
    blocks: 'read',
    feature: 'reads by file creation time',
  }),
  {
    key: 'scan.mode',
    harmless: SUPPORTED_SCAN_MODES,
    blocks: 'read',
    feature: 'reads that start from a compaction or a creation time',
  },
  { key: 'scan.bucket', blocks: 'read', feature: 'reads of one bucket' },
  ...each(['scan.ignore-corrupt-files', 'scan.ignore-lost-files'], {
    harmless: off,
    blocks: 'read',
    feature: 'reads that pass over damaged files',
  }),
  { key: 'incremental-to-auto-tag', blocks: 'read', feature: 'reads between automatic tags' },
  { key: 'pk-clustering-override', harmless: off, blocks: 'read', feature: 'files that are not sorted by key' },
  { key: 'primary-key.nullable', harmless: off, blocks: 'read', feature: 'NULL keys' },
  { key: 'sequence.snapshot-ordering', harmless: off, blocks: 'read', feature: 'ordering by snapshot' },
  { key: 'postpone.merge-on-read', harmless: off, blocks: 'read', feature: 'reads of postponed buckets' },
  { key: 'query-auth.enabled', harmless: off, blocks: 'read', feature: 'access rules from a REST catalog' },
  { key: 'row-tracking.enabled', harmless: off, blocks: 'write', feature: 'row ids' },
  { key: 'bucket-function.type', harmless: ['default'], blocks: 'write', feature: 'other bucket functions' },
  { key: 'write.sequence-number-init-mode', harmless: ['scan'], blocks: 'write', feature: 'other sequence numbering' },
  {
    key: 'data-file.external-paths',
    harmless: [''],
    blocks: 'write',
    feature: "data files outside the table's folder",
  },
  { key: 'manifest.format', harmless: ['avro'], blocks: 'write', feature: 'ORC manifests' },
  { key: 'upsert-key', harmless: [''], blocks: 'write', feature: 'upserts without a primary key' },
  { key: 'cross-partition-upsert.index-ttl', blocks: 'write', feature: 'keys that are forgotten after a time' },
  ...each(
    ['bitmap', 'btree', 'fm', 'full-text', 'multivalue', 'vector'].map((kind) => `pk-${kind}.index.columns`),
    { blocks: 'write', feature: 'secondary indexes' },
  ),
  { key: 'file-index.*.columns', blocks: 'nothing', feature: 'file indexes' },
  ...each(['clustering.columns', 'sink.clustering.by-columns'], { blocks: 'nothing', feature: 'clustering on write' }),
];

/** The unsupported Paimon feature that this option value turns on, if any. */
export function findUnsupportedOption(key: string, value: string): UnsupportedOption | undefined {
  const name = canonicalKey(key);
  return UNSUPPORTED_OPTIONS.find((pattern) => matchesOption(pattern, name, value));
}

/** Throws `not_supported` if an option turns on a feature that blocks this read or write. */
export function refuseUnsupportedOptions(options: OptionMap, access: Access, tableName: string): void {
  for (const [key, value] of Object.entries(options)) {
    const use = findUnsupportedOption(key, value);
    if (use?.blocks !== 'read' && use?.blocks !== access) continue;
    throw new LochanError(
      'not_supported',
      `Cannot ${access} ${tableName}: it sets ${key} = ${value}, and Lochan does not support ${use.feature}. ` +
        'Use Flink or Spark for this table, or one without that option.',
    );
  }
}
