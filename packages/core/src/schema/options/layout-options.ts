import {
  choiceOption,
  flagOption,
  integerOption,
  namesOption,
  option,
  optionWithoutDefault,
  perLevelOption,
  sizeOption,
  statsModeOption,
  textOption,
} from './option-spec.js';

const immutable = true;
const fileFormat = choiceOption('parquet', 'orc', 'avro');
const compression = choiceOption(
  'zstd',
  'zstandard',
  'snappy',
  'lz4',
  'gzip',
  'zlib',
  'deflate',
  'none',
  'null',
  'uncompressed',
);

export const LAYOUT_OPTIONS = {
  'primary-key': optionWithoutDefault(namesOption, 'The key columns, instead of a PRIMARY KEY clause.', { immutable }),
  partition: optionWithoutDefault(namesOption, 'The partition columns, instead of a PARTITIONED BY clause.', {
    immutable,
  }),
  bucket: option(integerOption(-2), '-1', 'Buckets in each partition; -1 lets their number grow with the data.'),
  'bucket-key': optionWithoutDefault(namesOption, 'The columns hashed to pick a bucket; by default the key.', {
    immutable,
  }),
  'dynamic-bucket.target-row-num': option(
    integerOption(1),
    '2000000',
    'Keys in a dynamic bucket before the next starts.',
  ),
  'dynamic-bucket.max-buckets': option(
    integerOption(-1),
    '-1',
    'The most dynamic buckets in a partition; -1 for no limit.',
  ),
  'partition.default-name': option(textOption, '__DEFAULT_PARTITION__', 'The folder name of a NULL or blank value.', {
    immutable,
  }),
  'partition.legacy-name': option(
    flagOption,
    'true',
    'Names folders by internal values, so a DATE by its day number.',
    { immutable },
  ),
  'metastore.partitioned-table': option(flagOption, 'false', 'Registers partitions in the Hive metastore.'),
  'file.format': option(fileFormat, 'parquet', 'The format of new data files.'),
  'file.format.per.level': optionWithoutDefault(
    perLevelOption(fileFormat),
    'The format of new data files at some levels.',
  ),
  'file.compression': option(compression, 'zstd', 'The compression of new data files.'),
  'file.compression.per.level': optionWithoutDefault(perLevelOption(compression), 'The compression at some levels.'),
  'file.compression.zstd-level': option(integerOption(-7), '1', 'The zstd level of new data files.'),
  'file.block-size': optionWithoutDefault(sizeOption, 'The size of a Parquet row group or an ORC stripe.'),
  'target-file-size': optionWithoutDefault(
    sizeOption,
    'The size of a full data file: 128 mb with a key, 256 mb without.',
  ),
  'write-buffer-size': option(
    sizeOption,
    '256 mb',
    "For Flink and Spark. Lochan's writers spill at DuckDB's memory limit.",
  ),
  'data-file.prefix': option(textOption, 'data-', 'How the names of data files start.'),
  'data-file.path-directory': optionWithoutDefault(textOption, "A folder inside the table's for its data files.", {
    immutable,
  }),
  'data-file.thin-mode': option(flagOption, 'false', 'Stores key columns once instead of twice. Needs Paimon 1.0.'),
  'changelog-file.prefix': option(textOption, 'changelog-', 'How the names of changelog files start.'),
  'changelog-file.format': optionWithoutDefault(
    fileFormat,
    'The format of changelog files; by default that of data files.',
  ),
  'index-file-in-data-file-dir': option(flagOption, 'false', 'Keeps index files in bucket folders.', { immutable }),
  'metadata.stats-mode': option(statsModeOption, 'truncate(16)', 'The column statistics kept in manifests.'),
  'manifest.compression': option(compression, 'zstd', 'The compression of manifests: zstd, snappy, deflate or none.'),
  'manifest.merge-min-count': option(integerOption(1), '30', 'Small manifests that gather before they are merged.'),
  'manifest.target-file-size': option(sizeOption, '8 mb', 'The size from which a manifest no longer counts as small.'),
};
