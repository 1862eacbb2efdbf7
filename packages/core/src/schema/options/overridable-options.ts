// A hint, a session's setting or a procedure's `options` applies to one user, while all readers and writers of a table
// must find and merge its rows alike. So only the options listed here can be given that way.
import { isDeepStrictEqual } from 'node:util';
import { closestName } from '../../base/error/closest-name.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { checkOptions } from './check-options.js';
import { FORMAT_OPTIONS } from './format-options.js';
import { isKnownOption, KNOWN_KEYS } from './known-options.js';
import { SCAN_OPTIONS } from './scan-options.js';
import { LOG_OPTIONS, STREAM_OPTIONS } from './stream-options.js';
import { canonicalKey, fieldOptionOf, type OptionMap, optionSpecOf } from './table-options.js';

/** The options that choose another version than the latest. */
export const VERSION_OPTIONS = [
  'scan.snapshot-id',
  'scan.tag-name',
  'scan.version',
  'scan.timestamp-millis',
  'scan.timestamp',
  'scan.watermark',
  'incremental-between',
  'incremental-between-timestamp',
  'start-snapshot-id',
  'end-snapshot-id',
];

/** One that ends in a dot stands for all that start so. */
const OVERRIDABLE = [
  ...[SCAN_OPTIONS, STREAM_OPTIONS, LOG_OPTIONS, FORMAT_OPTIONS].flatMap((group) => Object.keys(group)),
  ...`file. target-file-size write-buffer-size data-file.prefix data-file.thin-mode changelog-file. metadata.stats-mode
    manifest. dynamic-bucket. deletion-vectors.bitmap64 ignore-update-before
    changelog-producer.row-deduplicate changelog-producer.row-deduplicate-ignore-fields
    write-only write. sink. commit. dynamic-partition-overwrite delete.force-produce-changelog
    compaction. full-compaction.delta-commits num-sorted-run.
    snapshot. changelog. tag. consumer. end-input.check-partition-expire
    partition.mark-done-action partition.end-input-to-done partition.idle-time-to-done`.split(/\s+/),
];

function isOverridable(key: string, allowed: readonly string[]): boolean {
  if (fieldOptionOf(key)) return fieldOptionOf(key)?.name === 'stats-mode';
  return allowed.some((name) => (name.endsWith('.') ? key.startsWith(name) : key === name));
}

/** Whether the option picks a version, a branch or some partitions for one read, and so is no property of a table. */
export function choosesRows(key: string): boolean {
  return [...VERSION_OPTIONS, 'branch', 'scan.partitions'].includes(canonicalKey(key));
}

/**
 * Refuses options that only ALTER TABLE may change, unless they repeat what the table's `stored` options say.
 * `alsoAllowed` adds keys, or prefixes that end in a dot.
 */
export function refuseFixedOptions(options: OptionMap, stored?: OptionMap, alsoAllowed: readonly string[] = []): void {
  for (const [key, value] of Object.entries(options)) {
    const spec = optionSpecOf(key);
    const name = canonicalKey(key);
    if (!spec || (!spec.immutable && isOverridable(name, [...OVERRIDABLE, ...alsoAllowed]))) continue;
    const own = [name, ...(spec.aliases ?? [])].map((alias) => stored?.[alias]).find(Boolean) ?? spec.defaultText;
    if (stored && isDeepStrictEqual(spec.type.parse(value), spec.type.parse(own ?? ''))) continue;
    throw new LochanError(
      'invalid_option',
      `${key} cannot be changed for one statement or session, as all users of a table must agree on it. Use ALTER TABLE.`,
    );
  }
}

function unknownOptionNotice(key: string): string | undefined {
  // These are handed to the client of the table's log.
  if (isKnownOption(key) || key.startsWith('properties.')) return undefined;
  const known = [...KNOWN_KEYS];
  const meant = closestName(key, known) ?? known.find((name) => name.startsWith(key) || name.endsWith(`.${key}`));
  return `The option "${key}" is not known and has no effect.${meant ? ` Did you mean "${meant}"?` : ''}`;
}

/** Like `checkOptions`, with a notice for every unknown key: unlike a table's own options, these are not kept. */
export function checkOverrides(options: OptionMap): string[] {
  return Object.entries(options).flatMap(([key, value]) => {
    const notices = checkOptions({ [key]: value });
    return notices.length > 0 ? notices : (unknownOptionNotice(key) ?? []);
  });
}
