import { isDeepStrictEqual } from 'node:util';
import {
  canonicalKey,
  checkOptions,
  LochanError,
  type OptionMap,
  optionSpecOf,
  type Table,
} from '@lochan/core/internal';
import { checkConfinedOptions } from '../session/confinement.js';
import { notify, type StatementContext } from '../session/state.js';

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

/** Besides the immutable ones: options by which every reader and writer finds and merges a table's rows. */
const SHARED_OPTIONS = /^(bucket$|partition\.|deletion-vectors\.enabled$|sequence\.field|fields\.(?!.*stats-mode$))/;

/** The same options, with each alias of a key replaced by its canonical name. */
export function withCanonicalKeys(options: OptionMap): OptionMap {
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [canonicalKey(key), value]));
}

/** The session's table options, overridden by those of a hint. With `ownVersion`, the session's version is left out. */
export function overridesOf(context: StatementContext, hints: OptionMap, ownVersion: boolean): OptionMap {
  checkConfinedOptions(context.session.options, hints);
  notify(
    context,
    ...checkOptions(hints).filter((message) => !context.notices.some((notice) => notice.message === message)),
  );
  const inherited = Object.entries(withCanonicalKeys(context.session.settings.tableOptions()));
  return {
    ...Object.fromEntries(inherited.filter(([key]) => !ownVersion || !VERSION_OPTIONS.includes(key))),
    ...withCanonicalKeys(hints),
  };
}

/** Applies a statement's options to the table. Refuses those that would change how its files are interpreted. */
export function withOverrides(table: Table, overrides: OptionMap): Table {
  const entries = Object.entries(overrides);
  for (const [key, value] of entries) {
    const spec = optionSpecOf(key);
    if (!spec || !(spec.immutable || SHARED_OPTIONS.test(key))) continue;
    if (isDeepStrictEqual(spec.type.parse(value), spec.type.parse(table.options.raw[key] ?? spec.defaultText ?? '')))
      continue;
    throw new LochanError(
      'invalid_option',
      `${key} of ${table.displayName} cannot be changed for one statement or session. Use ALTER TABLE.`,
    );
  }
  return entries.length === 0 ? table : table.withOptions(overrides);
}
