import { LochanError } from '../../base/error/lochan-error.js';
import type { Datum } from '../../schema/types/datum.js';
import { parseDatum } from '../../schema/types/parse-datum.js';
import type { Partitioning, PartitionSpec } from './partitioning.js';

/** Reads `dt=2024-07-01,h=3;dt=2024-07-02`: a comma means "and", and a semicolon "or". */
export function parsePartitionSpecs(partitioning: Partitioning, text: string, nullName: string): PartitionSpec[] {
  const entryOf = (pair: string): [string, Datum] => {
    const [, name, value = ''] = /^\s*([^=]+?)\s*=\s*(.*?)\s*$/s.exec(pair) ?? [];
    if (name === undefined) {
      throw new LochanError(
        'invalid_argument',
        `"${pair}" names no partition. Write column=value, as in 'dt=2024-07-01,h=3;dt=2024-07-02'.`,
      );
    }
    const field = partitioning.requireField(name);
    const bare = /^(['"])(.*)\1$/s.exec(value)?.[2];
    return [field.name, bare === undefined && value === nullName ? null : parseDatum(bare ?? value, field.type)];
  };
  const specOf = (pairs: string): PartitionSpec => {
    const entries = pairs.split(',').map(entryOf);
    const spec = new Map(entries);
    if (spec.size === entries.length) return spec;
    throw new LochanError('invalid_argument', `"${pairs}" names a column twice. Put a semicolon between partitions.`);
  };
  return text.replace(/;\s*$/, '').split(';').map(specOf);
}
