import {
  choiceOption,
  durationOption,
  flagOption,
  integerOption,
  namesOption,
  type OptionType,
  option,
  optionWithoutDefault,
  textOption,
} from './option-spec.js';

const count = integerOption(1);
const distribution = choiceOption('hash', 'none');
const hashMode = choiceOption('auto', 'primary-key', 'partition-key', 'primary-partition-key');

const shardOption: OptionType<{ index: number; count: number }> = {
  expected: 'a number from 0 and a greater count, such as 0/4',
  parse(text) {
    const [, index, total] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
    return Number(index) < Number(total) ? { index: Number(index), count: Number(total) } : undefined;
  },
};

const emitOption: OptionType<{ file: boolean; log: boolean }> = {
  expected: 'file, log or file,log',
  parse(text) {
    const names = namesOption.parse(text.toLowerCase()) ?? [];
    const isKnown = names.length > 0 && names.every((name) => name === 'file' || name === 'log');
    return isKnown ? { file: names.includes('file'), log: names.includes('log') } : undefined;
  },
};

const offsetsOption: OptionType<ReadonlyMap<number, number>> = {
  expected: 'a list such as partition:0,offset:42;partition:1,offset:300',
  parse(text) {
    const pairs = text.split(';').map((pair) => /^partition:(\d+),offset:(\d+)$/.exec(pair.replace(/\s/g, '')));
    return pairs.includes(null) ? undefined : new Map(pairs.map((pair) => [Number(pair?.[1]), Number(pair?.[2])]));
  },
};

export const SUPPORTED_SCAN_MODES = [
  'default',
  'latest-full',
  'full',
  'latest',
  'from-timestamp',
  'from-snapshot',
  'from-snapshot-full',
  'incremental',
] as const;

export const STREAM_OPTIONS = {
  streaming: option(flagOption, 'false', 'As a hint: reads the table as a stream.'),
  'scan.mode': option(
    choiceOption(...SUPPORTED_SCAN_MODES, 'compacted-full', 'from-creation-timestamp', 'from-file-creation-time'),
    'default',
    'Where a stream starts. Lochan refuses the last three.',
    { aliases: ['log.scan'] },
  ),
  'scan.bounded.watermark': optionWithoutDefault(
    integerOption(),
    'Ends a stream at the first snapshot with a later watermark.',
  ),
  'consumer-id': optionWithoutDefault(textOption, "The name under which a stream's position is kept."),
  'consumer.ignore-progress': option(flagOption, 'false', 'Starts where the scan mode says, whatever was kept.'),
  'continuous.discovery-interval': option(durationOption, '1 s', 'How often a stream looks for new commits.', {
    aliases: ['monitor-interval'],
  }),
  'streaming.read.snapshot.delay': optionWithoutDefault(durationOption, 'A stream reads a commit once it is this old.'),
  'streaming-read-overwrite': option(flagOption, 'false', 'A stream gets an overwrite as deletes and inserts.'),
  'streaming-read-append-overwrite': option(
    flagOption,
    'false',
    'A stream of a table without a key gets the rows that an overwrite adds.',
  ),
  'read.changelog': option(flagOption, 'false', 'A streaming query gets a rowkind column, and -U and -D rows.'),
  'read.stream.maxFilesPerTrigger': optionWithoutDefault(count, 'The most files in a batch.'),
  'read.stream.maxBytesPerTrigger': optionWithoutDefault(count, 'The most bytes of files in a batch.'),
  'read.stream.maxRowsPerTrigger': optionWithoutDefault(count, 'The most rows in a batch.'),
  'read.stream.minRowsPerTrigger': optionWithoutDefault(count, 'A batch waits for this many rows.'),
  'read.stream.maxTriggerDelayMs': optionWithoutDefault(count, 'The most milliseconds that it waits for them.'),
  'read.stream.availableNow': option(flagOption, 'false', 'Ends a stream after what there was at its start.'),
  'read.stream.shard': optionWithoutDefault(shardOption, 'Reads one of several shares of a stream.'),
  'read.distribution-mode': option(distribution, 'hash', 'Whether shares are made by a hash of each row, or by file.'),
  'read.distribution.hash-mode': option(hashMode, 'auto', 'The columns of that hash.'),
  'sink.commit-user': optionWithoutDefault(
    textOption,
    'The name under which a stream writer finds its last checkpoint.',
  ),
  'sink.parallelism': optionWithoutDefault(count, 'Connections to a MySQL sink, and partitions of a new log topic.'),
  'write.upsert.enabled': option(flagOption, 'false', 'Insists that an inserted row replaces the one with its key.'),
  'write.distribution-mode': option(distribution, 'hash', 'Whether log messages have a key.'),
  'write.distribution.hash-mode': option(hashMode, 'auto', 'The columns of that key.'),
};

export const LOG_OPTIONS = {
  'log-store.enable': option(flagOption, 'false', 'The table has a log.', { aliases: ['log-store.enabled'] }),
  'log-store.type': option(choiceOption('kafka'), 'kafka', 'What keeps the log.'),
  'log-store.address': optionWithoutDefault(namesOption, "Kafka's bootstrap servers."),
  'log-store.topic': optionWithoutDefault(textOption, 'The topic.'),
  'log-store.data-format': option(choiceOption('json'), 'json', 'The format of its messages.'),
  'log-store.data-version': option(choiceOption('v1'), 'v1', 'The version of that format.', {
    aliases: ['log.version'],
  }),
  'arctic.emit.mode': option(emitOption, 'file', 'Where an INSERT or a stream writer puts its rows.'),
  'arctic.read.mode': option(choiceOption('file', 'log'), 'file', 'Where a stream reads from.'),
  'scan.startup.mode': optionWithoutDefault(
    choiceOption(
      'earliest',
      'latest',
      'earliest-offset',
      'latest-offset',
      'group-offsets',
      'timestamp',
      'specific-offsets',
    ),
    'Where a stream starts: one of the first two for files, any for the log.',
  ),
  'scan.startup.specific-offsets': optionWithoutDefault(offsetsOption, 'The offsets for specific-offsets.'),
  'scan.startup.timestamp-millis': optionWithoutDefault(integerOption(0), 'The time for timestamp.'),
};
