import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import type { DataFile, FileEntry } from '../../metadata/manifest/entries.js';
import type { ColumnStats } from '../../metadata/manifest/simple-stats.js';
import { decodeRow } from '../../schema/binary-row/binary-row.js';
import type { TableSchema } from '../../schema/table-schema.js';
import { NANOS_PER_MILLI } from '../../schema/types/calendar.js';
import { BIGINT, type DataType, STRING, TIMESTAMP_MILLIS } from '../../schema/types/data-type.js';
import type { Table } from '../../table/table.js';
import { fileFormatOf } from '../../table/table-paths.js';
import { snapshotAt, type TableVersion } from '../../table/table-version.js';
import { viewOfSnapshot } from '../../table/table-view.js';
import { valueStatsOf } from '../column-ranges.js';
import { liveFiles } from '../live-files.js';
import { listText, mapText, rowText, valueText } from './java-forms.js';
import { REQUIRED_BIGINT, REQUIRED_INT, REQUIRED_STRING, systemTable } from './system-table.js';

async function manifestsOf(table: Table, version: TableVersion) {
  const snapshot = await snapshotAt(table, version);
  const changelog = snapshot ? await table.manifests.changelogManifestsOf(snapshot) : [];
  const { types } = table.partitioning;
  return [...(await table.manifests.dataManifestsOf(snapshot)), ...changelog].map((manifest) => ({
    ...manifest,
    minPartition: rowText(decodeRow(manifest.partitionStats.minValues, types), types),
    maxPartition: rowText(decodeRow(manifest.partitionStats.maxValues, types), types),
  }));
}

export const MANIFESTS = systemTable(manifestsOf, {
  file_name: [REQUIRED_STRING, (manifest) => manifest.fileName],
  file_size: [REQUIRED_BIGINT, (manifest) => manifest.fileSize],
  num_added_files: [REQUIRED_BIGINT, (manifest) => manifest.addedFiles],
  num_deleted_files: [REQUIRED_BIGINT, (manifest) => manifest.deletedFiles],
  schema_id: [REQUIRED_BIGINT, (manifest) => manifest.schemaId],
  min_partition_stats: [STRING, (manifest) => manifest.minPartition],
  max_partition_stats: [STRING, (manifest) => manifest.maxPartition],
  // Only tables with row tracking have these, and Lochan keeps no row ids.
  min_row_id: [BIGINT, () => null],
  max_row_id: [BIGINT, () => null],
});

interface ListedFile extends FileEntry {
  readonly table: Table;
  readonly fileSchema: TableSchema;
}

async function filesOf(latest: Table, version: TableVersion): Promise<ListedFile[]> {
  const snapshot = await snapshotAt(latest, version);
  const view = version.kind === 'latest' ? { table: latest, snapshot } : await viewOfSnapshot(latest, snapshot);
  const { table } = view;
  const withSchema = async (entry: FileEntry) => ({
    ...entry,
    table,
    fileSchema: await table.schemas.get(entry.file.schemaId),
  });
  return mapConcurrently(await liveFiles(view), withSchema, 1);
}

function keyText({ table, fileSchema }: ListedFile, key: Uint8Array): string | null {
  const types = table.withSchema(fileSchema).shape.keyFields.map((field) => field.type);
  const values = decodeRow(key, types);
  return types.length === 0 ? null : listText(types.map((type, i) => valueText(values[i] ?? null, type)));
}

/** Under the columns' present names. A bound keeps the type that it was written with. */
function statsText({ table, file, fileSchema }: ListedFile, part: keyof ColumnStats): string {
  return mapText(
    table.schema.fields.map(({ id, name }) => {
      const stored = fileSchema.fields.find((field) => field.id === id);
      if (!stored) return [name, part === 'nullCount' ? String(file.rowCount) : 'null'];
      const value = valueStatsOf(file, fileSchema, stored)?.[part] ?? null;
      return [name, valueText(value, part === 'nullCount' ? BIGINT : stored.type)];
    }),
  );
}

/** A file's creation time as a TIMESTAMP. Manifests hold it on the writer's clock, without a zone. */
export function creationTimeOf({ creationTime }: Pick<DataFile, 'creationTime'>): bigint | null {
  return creationTime === null ? null : BigInt(creationTime) * NANOS_PER_MILLI;
}

/** A partition's values as the system tables show them. */
export function partitionText({ partitioning }: Table, partition: string): string {
  return rowText(partitioning.valuesOf(partition), partitioning.types);
}

const STRINGS: DataType = { kind: 'ARRAY', element: STRING, nullable: true };

export const FILES = systemTable(filesOf, {
  partition: [STRING, ({ table, partition }) => partitionText(table, partition)],
  bucket: [REQUIRED_INT, ({ bucket }) => bucket],
  file_path: [REQUIRED_STRING, (entry) => entry.table.paths.dataFile(entry)],
  file_format: [REQUIRED_STRING, ({ file }) => fileFormatOf(file.fileName)],
  schema_id: [REQUIRED_BIGINT, ({ file }) => file.schemaId],
  level: [REQUIRED_INT, ({ file }) => file.level],
  record_count: [REQUIRED_BIGINT, ({ file }) => file.rowCount],
  file_size_in_bytes: [REQUIRED_BIGINT, ({ file }) => file.fileSize],
  min_key: [STRING, (entry) => keyText(entry, entry.file.minKey)],
  max_key: [STRING, (entry) => keyText(entry, entry.file.maxKey)],
  null_value_counts: [REQUIRED_STRING, (entry) => statsText(entry, 'nullCount')],
  min_value_stats: [REQUIRED_STRING, (entry) => statsText(entry, 'min')],
  max_value_stats: [REQUIRED_STRING, (entry) => statsText(entry, 'max')],
  min_sequence_number: [BIGINT, ({ file }) => file.minSequence],
  max_sequence_number: [BIGINT, ({ file }) => file.maxSequence],
  creation_time: [TIMESTAMP_MILLIS, ({ file }) => creationTimeOf(file)],
  deleteRowCount: [BIGINT, ({ file }) => file.deleteRowCount],
  file_source: [STRING, ({ file }) => (file.source === null ? null : ['APPEND', 'COMPACT'][file.source])],
  first_row_id: [BIGINT, ({ file }) => file.firstRowId],
  write_cols: [STRINGS, ({ file }) => file.writeColumns],
});
