import { containsType, formatAtLevel, isFineTimestamp, type OptionMap, type Table } from '@lochan/core/internal';
import { canEncodeFields } from '../files/encoder/parquet-encoder.js';
import type { FileTarget } from './new-files.js';
import { canSummarizeFiles } from './summarize-file.js';

export function formatOf(table: Table, { kind, level }: FileTarget): string {
  return (kind === 'changelog-file' && table.options.get('changelog-file.format')) || formatAtLevel(table, level);
}

/** The table's options, with the compression of the target's level. */
export function fileOptionsOf({ options }: Table, { level }: FileTarget): OptionMap {
  const compression = options.get('file.compression.per.level')?.get(level);
  return compression ? { ...options.raw, 'file.compression': compression } : options.raw;
}

/** Whether `FileWriter.writeSorted` and `writeBatches` can write these files. */
export function canEncode(table: Table, target: FileTarget): boolean {
  const setsRowGroups = (table.options.get('file.block-size') ?? table.options.get('parquet.block.size')) !== undefined;
  return formatOf(table, target) === 'parquet' && !setsRowGroups && canEncodeFields(table.schema.fields);
}

/** Whether `FileWriter.writeSplit` can write these files. */
export function canSplit(table: Table, target: FileTarget): boolean {
  const needsRecoding = table.schema.fields.some(({ type }) => containsType(type, isFineTimestamp));
  const hasKeyOrder = table.shape.isKeyed && target.kind === 'data-file';
  return hasKeyOrder && formatOf(table, target) === 'parquet' && !needsRecoding && canSummarizeFiles(table);
}
