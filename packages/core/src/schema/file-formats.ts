import { LochanError } from '../base/error/lochan-error.js';
import { type OptionMap, TableOptions } from './options/table-options.js';
import { containsType, type Field, isTimestamp } from './types/data-type.js';
import { typeText } from './types/type-text.js';

function writesFormat(options: TableOptions, format: 'orc' | 'avro'): boolean {
  const perLevel = options.get('file.format.per.level')?.values() ?? [];
  return [options.get('file.format'), options.get('changelog-file.format'), ...perLevel].includes(format);
}

/** Turns off legacy zoned timestamps for a new ORC table, as they depend on each writer's time zone. */
export function withFormatDefaults(fields: readonly Field[], options: OptionMap): OptionMap {
  const hasInstants = fields.some((field) => containsType(field.type, (type) => type.kind === 'TIMESTAMP_LTZ'));
  if (!hasInstants || !writesFormat(new TableOptions(options), 'orc')) return options;
  return { 'orc.timestamp-ltz.legacy.type': 'false', ...options };
}

/** Refuses column types and codecs that the table's file formats cannot store, before any write fails. */
export function checkFileFormats(fields: readonly Field[], options: TableOptions): void {
  if (!writesFormat(options, 'avro')) return;
  const tooFine = fields.find((field) => containsType(field.type, (type) => isTimestamp(type) && type.precision > 6));
  if (tooFine) {
    throw new LochanError(
      'invalid_definition',
      `The column "${tooFine.name}" is a ${typeText(tooFine.type)}, and Paimon's Avro files hold at most 6 digits of a second. ` +
        'Use Parquet or ORC, or a lower precision.',
    );
  }
  if ((options.get('avro.codec') ?? options.get('file.compression')) !== 'lz4') return;
  throw new LochanError('invalid_option', 'Avro has no lz4. Set avro.codec to zstd, snappy, deflate or null.');
}
