import {
  durationOption,
  flagOption,
  integerOption,
  namesOption,
  option,
  optionWithoutDefault,
  sizeOption,
} from './option-spec.js';

export const WRITE_OPTIONS = {
  'write-only': option(flagOption, 'false', 'Writes neither compact nor expire.', {
    aliases: ['write.compaction-skip'],
  }),
  'num-sorted-run.compaction-trigger': option(
    integerOption(1),
    '5',
    'Sorted runs in a bucket that start a compaction.',
  ),
  'num-levels': optionWithoutDefault(
    integerOption(2),
    'Levels in a bucket; by default the compaction trigger plus one.',
  ),
  'compaction.max-size-amplification-percent': option(
    integerOption(0),
    '200',
    'How large the newer runs may grow, against the oldest, before all are merged.',
  ),
  'compaction.size-ratio': option(
    integerOption(0),
    '1',
    'How much larger, in percent, a run may be and still join a merge.',
  ),
  'compaction.force-up-level-0': option(flagOption, 'false', 'Compacts level 0 after each write.'),
  'compaction.optimization-interval': optionWithoutDefault(
    durationOption,
    'A write fully compacts a bucket whose last full compaction is older than this, which keeps $ro recent.',
  ),
  'compaction.total-size-threshold': optionWithoutDefault(sizeOption, 'A write fully compacts a smaller bucket.'),
  'compaction.incremental-size-threshold': optionWithoutDefault(
    sizeOption,
    'A write fully compacts a bucket with more than this below the top level.',
  ),
  'compaction.min.file-num': optionWithoutDefault(
    integerOption(2),
    'Small files that start the compaction of an append table: 5 with buckets, 30 without.',
  ),
  'full-compaction.delta-commits': optionWithoutDefault(
    integerOption(1),
    'Commits between full compactions; 1 under the full-compaction producer.',
  ),
  'commit.timeout': option(
    durationOption,
    '10 min',
    'How long a write keeps trying while other writers get there first.',
  ),
  'dynamic-partition-overwrite': optionWithoutDefault(
    flagOption,
    'INSERT OVERWRITE replaces only the partitions that it writes.',
  ),
  'write.merge-schema': option(flagOption, 'false', 'A write adds new columns and widens types.'),
  'write.merge-schema.explicit-cast': option(
    flagOption,
    'false',
    'Merging a schema may also make casts that can lose data.',
  ),
  'add-column-before-partition': option(flagOption, 'false', 'A new column goes before the first partition column.'),
  'delete.force-produce-changelog': option(
    flagOption,
    'false',
    'A DELETE on a primary-key table writes -D rows, even for whole partitions. In Lochan it always does.',
  ),
  'disable-explicit-type-casting': option(
    flagOption,
    'false',
    'Refuses changes of type that Paimon counts as explicit casts, such as BIGINT to INT.',
  ),
  'sink.update-columns': optionWithoutDefault(
    namesOption,
    'As a hint: an INSERT changes only these columns of an existing key.',
    { aliases: ['tidb.sink.update-columns'] },
  ),
  'sink.skip-check-update-columns': option(flagOption, 'false', 'The update columns need not include the key.', {
    aliases: ['tidb.sink.skip-check-update-columns'],
  }),
};
