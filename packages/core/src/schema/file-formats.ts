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

/** The values of `file.compression` that each format lacks, and the option that gives the format another. */
const LACKING_CODECS = {
  parquet: { codecs: ['zstandard', 'zlib', 'deflate', 'null'], override: 'parquet.compression' },
  orc: { codecs: ['zstandard', 'null'], override: 'orc.compress' },
  avro: { codecs: ['lz4'], override: 'avro.codec' },
} as const;

function checkCodecs(options: TableOptions): void {
  const [formats, codecs] = [options.get('file.format.per.level'), options.get('file.compression.per.level')];
  // No option names the level -1, which stands for all the others.
  for (const level of [-1, ...(formats?.keys() ?? []), ...(codecs?.keys() ?? [])]) {
    const codec = codecs?.get(level) ?? options.get('file.compression');
    const dataFormat = formats?.get(level) ?? options.get('file.format');
    for (const format of [dataFormat, options.get('changelog-file.format') ?? dataFormat]) {
      const { codecs: lacking, override } = LACKING_CODECS[format];
      if (options.get(override) !== undefined || !lacking.some((name) => name === codec)) continue;
      throw new LochanError(
        'invalid_option',
        `Files in ${format} cannot have the compression ${codec}. Set file.compression or ${override} to another, such as zstd or snappy.`,
      );
    }
  }
}

/** Refuses column types and codecs that the table's file formats cannot store, before any write fails. */
export function checkFileFormats(fields: readonly Field[], options: TableOptions): void {
  checkCodecs(options);
  if (!writesFormat(options, 'avro')) return;
  const tooFine = fields.find((field) => containsType(field.type, (type) => isTimestamp(type) && type.precision > 6));
  if (tooFine) {
    throw new LochanError(
      'invalid_definition',
      `The column "${tooFine.name}" is a ${typeText(tooFine.type)}, and Paimon's Avro files hold at most 6 digits of a second. ` +
        'Use Parquet or ORC, or a lower precision.',
    );
  }
}
