import {
  choiceOption,
  flagOption,
  fractionOption,
  integerOption,
  option,
  optionWithoutDefault,
  sizeOption,
} from './option-spec.js';

export const FORMAT_OPTIONS = {
  'parquet.compression': optionWithoutDefault(
    choiceOption('zstd', 'snappy', 'lz4', 'gzip', 'none', 'uncompressed'),
    'Overrides file.compression for Parquet.',
  ),
  'parquet.compression.codec.zstd.level': optionWithoutDefault(
    integerOption(-7),
    'Overrides the zstd level for Parquet.',
  ),
  'parquet.block.size': optionWithoutDefault(sizeOption, 'The size of a row group, unless file.block-size is set.'),
  'orc.compress': optionWithoutDefault(
    choiceOption('zstd', 'snappy', 'lz4', 'zlib', 'none'),
    'Overrides file.compression for ORC.',
  ),
  'orc.compression.zstd.level': optionWithoutDefault(integerOption(-7), 'Overrides the zstd level for ORC.'),
  'orc.stripe.size': option(sizeOption, '64 mb', 'The size of a stripe in memory, unless file.block-size is set.'),
  'orc.dictionary.key.threshold': option(
    fractionOption,
    '0.8',
    'Text with a greater share of distinct values gets no dictionary.',
  ),
  'orc.proleptic.gregorian': option(flagOption, 'false', 'ORC files name the proleptic calendar.'),
  'orc.timestamp-ltz.legacy.type': option(
    flagOption,
    'true',
    "Shifts zoned timestamps by the writer's time zone. CREATE TABLE turns it off where it would apply.",
    { immutable: true },
  ),
  'avro.codec': optionWithoutDefault(
    choiceOption('zstd', 'zstandard', 'snappy', 'deflate', 'null'),
    'Overrides file.compression for Avro.',
  ),
};
