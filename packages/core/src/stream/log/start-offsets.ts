import { LochanError } from '../../base/error/lochan-error.js';
import { choiceOption } from '../../schema/options/option-spec.js';
import { parseOption, type TableOptions } from '../../schema/options/table-options.js';
import type { LogOffsets } from './log-store.js';
import type { TableLog } from './table-log.js';

function needed<T>(value: T | undefined, mode: string, key: string): T {
  if (value !== undefined) return value;
  throw new LochanError('invalid_option', `scan.startup.mode = ${mode} needs the option ${key}.`);
}

/** The given offsets; for other partitions the group's; for the rest, what `auto.offset.reset` says. */
async function withGroupOffsets(log: TableLog, given: ReadonlyMap<number, number>): Promise<LogOffsets> {
  const { 'group.id': group, 'auto.offset.reset': text = 'latest' } = log.properties;
  const reset = parseOption('properties.auto.offset.reset', { type: choiceOption('earliest', 'latest', 'none') }, text);
  const saved = group === undefined ? undefined : await log.retryOnOutage(() => log.store.savedOffsets());
  const otherwise = await log.offsets(reset === 'earliest' ? reset : 'latest');
  const stray = [...given.keys()].find((partition) => partition >= otherwise.length);
  if (stray !== undefined) throw new LochanError('invalid_option', `The topic ${log.topic} has no partition ${stray}.`);
  return otherwise.map((offset, partition) => {
    const known = given.get(partition) ?? saved?.get(partition);
    if (known !== undefined || reset !== 'none') return known ?? offset;
    throw new LochanError(
      'invalid_option',
      `There is no saved offset for partition ${partition} of ${log.topic}, and auto.offset.reset is none.`,
    );
  });
}

/** Where the options say that a new stream of the log starts. */
export async function startOffsets(log: TableLog, options: TableOptions): Promise<LogOffsets> {
  const ofFiles = (
    ['scan.snapshot-id', 'start-snapshot-id', 'scan.timestamp-millis', 'scan.timestamp', 'scan.tag-name'] as const
  ).find((key) => options.get(key) !== undefined);
  if (ofFiles || options.get('scan.mode') !== 'default')
    throw new LochanError(
      'invalid_option',
      `The log cannot start by ${ofFiles ?? 'scan.mode'}. Use scan.startup.mode.`,
    );
  const mode = options.get('scan.startup.mode');
  switch (mode) {
    case 'earliest':
    case 'earliest-offset':
      return log.offsets('earliest');
    case 'latest':
    case 'latest-offset':
      return log.offsets('latest');
    case 'timestamp':
      return log.offsets(needed(options.get('scan.startup.timestamp-millis'), mode, 'scan.startup.timestamp-millis'));
    case 'specific-offsets':
      return withGroupOffsets(
        log,
        needed(options.get('scan.startup.specific-offsets'), mode, 'scan.startup.specific-offsets'),
      );
    default:
      if (mode) needed(log.properties['group.id'], mode, 'properties.group.id');
      return withGroupOffsets(log, new Map());
  }
}
