import {
  bigintOption,
  choiceOption,
  flagOption,
  integerOption,
  option,
  optionWithoutDefault,
  snapshotIdOption,
  textOption,
} from './option-spec.js';

export const SCAN_OPTIONS = {
  branch: optionWithoutDefault(textOption, 'As a hint: the branch to read or write.'),
  'scan.snapshot-id': optionWithoutDefault(snapshotIdOption(), 'Reads this snapshot.', { aliases: ['snapshot-id'] }),
  'scan.tag-name': optionWithoutDefault(textOption, 'Reads this tag.'),
  'scan.version': optionWithoutDefault(
    textOption,
    'Reads this tag, watermark-N or snapshot id, as VERSION AS OF does.',
  ),
  'scan.timestamp-millis': optionWithoutDefault(
    integerOption(),
    'Reads the last snapshot made at or before this time.',
    {
      aliases: ['as-of-timestamp', 'log.scan.timestamp-millis'],
    },
  ),
  'scan.timestamp': optionWithoutDefault(textOption, 'The same, from a date and time.'),
  'scan.watermark': optionWithoutDefault(bigintOption, 'Reads the first snapshot whose watermark is at least this.'),
  'scan.fallback-branch': optionWithoutDefault(
    textOption,
    'The branch from which to read partitions that this one lacks.',
  ),
  'scan.partitions': optionWithoutDefault(
    textOption,
    'Reads only these partitions, as in `dt=1,h=2;dt=3`. `max_pt()` is the greatest partition, `max_two_pt()` the greatest two, and `dt=max_pt()` all with the greatest `dt`.',
    { aliases: ['lookup.dynamic-partition'] },
  ),
  'incremental-between': optionWithoutDefault(
    textOption,
    'Reads the changes after one snapshot or tag, up to another: 5,10.',
  ),
  'incremental-between-timestamp': optionWithoutDefault(textOption, 'The same, between two times.'),
  'incremental-between-scan-mode': option(
    choiceOption('auto', 'delta', 'changelog', 'diff'),
    'auto',
    'Whether those changes come from new files, from the changelog or from comparing the two ends.',
  ),
  'incremental-between-tag-to-snapshot': option(
    flagOption,
    'false',
    'Between two tags, reads the commits between their snapshots instead of comparing the two.',
  ),
  'start-snapshot-id': optionWithoutDefault(snapshotIdOption(0), 'Reads the changes after this snapshot.'),
  'end-snapshot-id': optionWithoutDefault(snapshotIdOption(), 'Reads the changes up to this snapshot.'),
  'case-sensitive': option(flagOption, 'false', 'As a hint: names must match in case.'),
};
