import {
  choiceOption,
  durationOption,
  flagOption,
  integerOption,
  namesOption,
  option,
  optionWithoutDefault,
  textOption,
} from './option-spec.js';

export const RETENTION_OPTIONS = {
  'snapshot.num-retained.min': option(integerOption(1), '10', 'The fewest snapshots kept.'),
  'snapshot.num-retained.max': optionWithoutDefault(integerOption(1), 'The most snapshots kept.'),
  'snapshot.time-retained': option(durationOption, '1 h', 'How long a snapshot is kept once it is not the latest.'),
  'snapshot.expire.limit': option(integerOption(1), '50', 'The most snapshots expired at a time.'),
  'consumer.expiration-time': optionWithoutDefault(
    durationOption,
    'How long a consumer that does not move holds snapshots.',
  ),
  'consumer.changelog-only': option(flagOption, 'false', 'Consumers hold kept changelogs, and not snapshots.'),
  'changelog.num-retained.min': optionWithoutDefault(
    integerOption(1),
    'The fewest commits whose changes streams can read. Like the next two, it defaults to that of snapshots, and a greater value keeps changes after their snapshots expire.',
  ),
  'changelog.num-retained.max': optionWithoutDefault(integerOption(1), 'The most commits whose changes are kept.'),
  'changelog.time-retained': optionWithoutDefault(durationOption, "How long a commit's changes are kept."),
  'record-level.expire-time': optionWithoutDefault(
    durationOption,
    'The age from which compaction drops a row of a primary-key table. Streams get no -D for it.',
  ),
  'record-level.time-field': optionWithoutDefault(
    textOption,
    "The column with a row's time: INT seconds, BIGINT seconds or milliseconds, or a timestamp, taken as UTC.",
  ),
  'partition.expiration-time': optionWithoutDefault(durationOption, 'The age at which a partition is dropped.'),
  'partition.expiration-check-interval': option(durationOption, '1 h', 'How often a writer looks for old partitions.'),
  'end-input.check-partition-expire': option(flagOption, 'false', 'Each batch write looks for old partitions.'),
  'partition.expiration-strategy': option(
    choiceOption('values-time', 'update-time'),
    'values-time',
    "Whether a partition's age is that of the time in its values, or of its newest file.",
  ),
  'partition.expiration-max-num': option(integerOption(1), '100', 'The most partitions that a writer drops at a time.'),
  'partition.timestamp-pattern': optionWithoutDefault(
    textOption,
    "How a partition's values make a time, as in `$dt $hour:00:00`.",
  ),
  'partition.timestamp-formatter': optionWithoutDefault(textOption, 'The Java pattern of that time, as in `yyyyMMdd`.'),
  'partition.mark-done-action': option(
    namesOption,
    'success-file',
    'How a partition is marked done. Lochan has only `success-file`.',
  ),
  'partition.end-input-to-done': option(flagOption, 'false', 'A batch write marks the partitions that it wrote done.'),
};
