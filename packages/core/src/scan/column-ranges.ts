import type { DataFile, ManifestMeta, PartitionKey } from '../metadata/manifest/entries.js';
import { type ColumnStats, decodeStats } from '../metadata/manifest/simple-stats.js';
import { decodeField } from '../schema/binary-row/binary-row.js';
import type { TableSchema } from '../schema/table-schema.js';
import { floorDivMod } from '../schema/types/calendar.js';
import { type DataType, type Field, isFloating, isInteger, isScalar, isText } from '../schema/types/data-type.js';
import type { Datum } from '../schema/types/datum.js';
import { isWidening, sameScalarType } from '../schema/types/type-change.js';
import type { Table } from '../table/table.js';
import { fileFormatOf } from '../table/table-paths.js';
import { type ColumnRange, type RangeLookup, rangeOfValue } from './predicate.js';

/** Drops or widens the bounds that do not hold for values as queries see them. */
function asQueried(stats: ColumnStats, type: DataType, allNull = false): ColumnRange {
  // Writers leave NaN out of their bounds, and queries order it last.
  if (isFloating(type)) return { ...stats, min: Number.isNaN(stats.min) ? null : stats.min, max: null, allNull };
  if (type.kind === 'TIMESTAMP_LTZ' && typeof stats.min === 'bigint') {
    return { ...stats, min: floorDivMod(stats.min, 1000n)[0] * 1000n, allNull };
  }
  return { ...stats, allNull };
}

/** The value of each partition column in one partition, as ranges for pruning. */
export function partitionRanges(table: Table, partition: PartitionKey): RangeLookup {
  return (fieldId) => {
    const position = table.partitioning.fields.findIndex((field) => field.id === fieldId);
    const type = table.partitioning.types[position];
    if (!type) return undefined;
    const range = rangeOfValue(table.partitioning.valuesOf(partition)[position] ?? null);
    return type.kind === 'TIMESTAMP_LTZ' ? asQueried(range, type, range.allNull) : range;
  };
}

/** The bounds of each partition column over one manifest's files, for pruning. */
export function manifestRanges(table: Table, manifest: ManifestMeta): RangeLookup {
  return (fieldId) => {
    const position = table.partitioning.fields.findIndex((field) => field.id === fieldId);
    const type = table.partitioning.types[position];
    return type && asQueried(decodeStats(manifest.partitionStats, position, type), type);
  };
}

/** A column's statistics in a file's manifest entry, if it has any. `field` is as in the file's own schema. */
export function valueStatsOf(file: DataFile, fileSchema: TableSchema, field: Field): ColumnStats | undefined {
  const position = file.valueStatsColumns?.indexOf(field.name) ?? fileSchema.fields.indexOf(field);
  return position < 0 ? undefined : decodeStats(file.valueStats, position, field.type);
}

/** Bounds written under an older type, if the change keeps both the order and the values. */
function convertBounds(stats: ColumnStats, from: DataType, to: DataType): ColumnStats | undefined {
  if (sameScalarType(from, to)) return stats;
  if (!isScalar(from) || !isScalar(to) || !isWidening(from, to)) return undefined;
  if (isText(from)) return stats;
  if (!isInteger(to)) return undefined;
  const convert = (value: Datum) => (typeof value === 'number' && to.kind === 'BIGINT' ? BigInt(value) : value);
  return { ...stats, min: convert(stats.min), max: convert(stats.max) };
}

/** Ranges of the table's current columns in one data file. Columns match by id, never by name. */
export function fileRanges(table: Table, file: DataFile, fileSchema: TableSchema): RangeLookup {
  return (fieldId) => {
    const current = table.schema.fields.find((field) => field.id === fieldId);
    const stored = fileSchema.fields.find((field) => field.id === fieldId);
    if (!current || !isScalar(current.type)) return undefined;
    if (!stored) return rangeOfValue(null);
    const keyPosition = table.shape.keyFields.indexOf(current);
    if (keyPosition === 0 && sameScalarType(stored.type, current.type)) {
      const [min = null, max = null] = [file.minKey, file.maxKey].map((key) => decodeField(key, 0, stored.type));
      return asQueried({ min, max, nullCount: 0 }, current.type);
    }
    const written =
      keyPosition > 0 ? decodeStats(file.keyStats, keyPosition, stored.type) : valueStatsOf(file, fileSchema, stored);
    const stats = written && convertBounds(written, stored.type, current.type);
    // ORC's timestamp bounds depend on the writer's time zone, and old ones stop at milliseconds.
    if (!stats || (fileFormatOf(file.fileName) === 'orc' && current.type.kind.startsWith('TIMESTAMP')))
      return undefined;
    return asQueried(stats, current.type, stats.nullCount === file.rowCount);
  };
}
