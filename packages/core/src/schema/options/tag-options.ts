import {
  choiceOption,
  durationOption,
  flagOption,
  integerOption,
  option,
  optionWithoutDefault,
  textOption,
  zoneOption,
} from './option-spec.js';

export const TAG_OPTIONS = {
  'tag.default-time-retained': optionWithoutDefault(
    durationOption,
    'How long a tag is kept if create_tag does not say. It applies to automatic tags too.',
  ),
  'tag.time-expire-enabled': option(flagOption, 'true', 'Writers delete the tags whose time is up.'),
  'tag.automatic-creation': option(
    choiceOption('none', 'process-time', 'watermark', 'batch'),
    'none',
    'Tags the first snapshot after each period, by its commit time or its watermark; or tags each batch write.',
  ),
  'tag.creation-period': option(choiceOption('daily', 'hourly', 'two-hours'), 'daily', 'The length of that period.'),
  'tag.creation-period-duration': optionWithoutDefault(
    durationOption,
    'Any other length, in whole minutes. Tags are then named as in `202407011230`.',
  ),
  'tag.creation-delay': option(durationOption, '0 ms', "How long after a period's end its tag waits for late rows."),
  'tag.period-formatter': option(
    choiceOption('with_dashes', 'without_dashes', 'without_dashes_and_spaces'),
    'with_dashes',
    'Names a daily or hourly tag as in `2024-07-01 12`, `20240701 12` or `2024070112`.',
  ),
  'tag.automatic-completion': option(flagOption, 'false', 'Later snapshots get the tags of periods without a commit.'),
  'tag.num-retained-max': optionWithoutDefault(integerOption(1), 'The most automatic tags kept.'),
  'tag.batch.customized-name': optionWithoutDefault(
    textOption,
    'The name of the tag of a batch write, in place of `batch-write-` and the date.',
  ),
  'tag.create-success-file': option(flagOption, 'false', 'Each new tag gets a file in `tag/tag-success-file`.'),
  'sink.process-time-zone': optionWithoutDefault(zoneOption, "The zone of commit times; by default the process's."),
  'sink.watermark-time-zone': option(zoneOption, 'UTC', 'The zone of watermarks.'),
};
