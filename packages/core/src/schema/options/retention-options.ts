import {
  choiceOption,
  durationOption,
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
  'tag.default-time-retained': optionWithoutDefault(
    durationOption,
    'How long a tag is kept if create_tag does not say.',
  ),
  'partition.expiration-time': optionWithoutDefault(durationOption, 'The age at which a partition is dropped.'),
  'partition.expiration-check-interval': option(durationOption, '1 h', 'How often a writer looks for old partitions.'),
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
  'partition.mark-done-action': option(namesOption, 'success-file', 'What mark_partition_done does.'),
};
