import { groupBy } from '../../base/collection/group-by.js';
import { sumOf } from '../../base/collection/sum-of.js';
import { required } from '../../base/error/lochan-error.js';
import { bucketId, type FileEntry, type IndexEntry, type PartitionKey } from '../../metadata/manifest/entries.js';
import { BIGINT, BOOLEAN, notNull, STRING, TIMESTAMP_MILLIS } from '../../schema/types/data-type.js';
import { compareDatums } from '../../schema/types/datum.js';
import { castText } from '../../schema/types/java-text.js';
import { columnsToJson, readStatistics } from '../../table/statistics.js';
import type { Table } from '../../table/table.js';
import { snapshotAt, type TableVersion } from '../../table/table-version.js';
import { liveFiles } from '../live-files.js';
import { creationTimeOf, partitionText } from './file-tables.js';
import { REQUIRED_BIGINT, REQUIRED_INT, systemTable } from './system-table.js';

function totalsOf(files: readonly FileEntry[]) {
  const { partition, bucket, totalBuckets } = required(files.at(-1));
  const creationTime = files.reduce((latest, { file }) => Math.max(latest, file.creationTime ?? 0), 0) || null;
  return {
    partition,
    bucket,
    totalBuckets,
    rows: sumOf(files, ({ file }) => file.rowCount),
    bytes: sumOf(files, ({ file }) => file.fileSize),
    files: files.length,
    updated: creationTimeOf({ creationTime }),
  };
}

/** `dt=2024-03-05/h=3`, unescaped. */
function partitionName({ partitioning, options }: Table, partition: PartitionKey): string {
  const segments = partitioning.fields.map(({ name, type }, i) => {
    const value = partitioning.valuesOf(partition)[i] ?? null;
    return `${name}=${value === null ? options.get('partition.default-name') : castText(value, type)}`;
  });
  return segments.join('/');
}

/** Null if a writer did not count them. */
function deletedRowsOf(indexes: readonly IndexEntry[] = []): number | null {
  const counts = indexes.flatMap((index) => index.deletionRanges ?? []).map((range) => range.cardinality);
  return counts.includes(null) ? null : sumOf(counts, Number);
}

async function partitionsOf(table: Table, version: TableVersion) {
  const snapshot = await snapshotAt(table, version);
  const indexes = groupBy(await table.manifests.indexesOf(snapshot), (index) => index.partition);
  const partitions = groupBy(await liveFiles({ table, snapshot }), (entry) => entry.partition);
  return [...partitions]
    .map(([partition, files]) => ({
      ...totalsOf(files),
      name: partitionName(table, partition),
      deletedRows: deletedRowsOf(indexes.get(partition)),
    }))
    .sort((a, b) => compareDatums(a.name, b.name));
}

export const PARTITIONS = systemTable(partitionsOf, {
  partition: [STRING, (partition) => partition.name],
  record_count: [REQUIRED_BIGINT, (partition) => partition.rows],
  file_size_in_bytes: [REQUIRED_BIGINT, (partition) => partition.bytes],
  file_count: [REQUIRED_BIGINT, (partition) => partition.files],
  last_update_time: [TIMESTAMP_MILLIS, (partition) => partition.updated],
  // Only Paimon's REST catalog records these four, and `done`.
  created_at: [TIMESTAMP_MILLIS, () => null],
  created_by: [STRING, () => null],
  updated_by: [STRING, () => null],
  options: [STRING, () => null],
  total_buckets: [REQUIRED_INT, (partition) => partition.totalBuckets],
  done: [notNull(BOOLEAN), () => false],
  deleted_record_count: [BIGINT, (partition) => partition.deletedRows],
});

async function bucketsOf(table: Table, version: TableVersion) {
  const buckets = groupBy(await liveFiles({ table, snapshot: await snapshotAt(table, version) }), bucketId);
  return [...buckets.values()]
    .map(totalsOf)
    .map((totals) => ({ ...totals, name: partitionText(table, totals.partition) }))
    .sort((a, b) => compareDatums(a.name, b.name) || a.bucket - b.bucket);
}

export const BUCKETS = systemTable(bucketsOf, {
  partition: [STRING, (bucket) => bucket.name],
  bucket: [REQUIRED_INT, ({ bucket }) => bucket],
  record_count: [REQUIRED_BIGINT, (bucket) => bucket.rows],
  file_size_in_bytes: [REQUIRED_BIGINT, (bucket) => bucket.bytes],
  file_count: [REQUIRED_BIGINT, (bucket) => bucket.files],
  last_update_time: [TIMESTAMP_MILLIS, (bucket) => bucket.updated],
});

async function statisticsOf(table: Table, version: TableVersion) {
  const statistics = await readStatistics(table, await snapshotAt(table, version));
  return statistics ? [statistics] : [];
}

export const STATISTICS = systemTable(statisticsOf, {
  snapshot_id: [REQUIRED_BIGINT, (statistics) => statistics.snapshotId],
  schema_id: [REQUIRED_BIGINT, (statistics) => statistics.schemaId],
  mergedRecordCount: [BIGINT, (statistics) => statistics.rowCount],
  mergedRecordSize: [BIGINT, (statistics) => statistics.byteSize],
  colstat: [STRING, (statistics) => JSON.stringify(columnsToJson(statistics), undefined, 2)],
});
