import {
  canonicalKey,
  checkOptions,
  checkOverrides,
  type OptionMap,
  refuseFixedOptions,
  type Table,
  VERSION_OPTIONS,
} from '@lochan/core/internal';
import { checkConfinedOptions } from '../session/confinement.js';
import { notifyOnce, type StatementContext } from '../session/state.js';
import { sessionOptionsOf, type TableAddress } from './table-name.js';

export { VERSION_OPTIONS };

/** The same options, with each alias of a key replaced by its canonical name. */
export function withCanonicalKeys(options: OptionMap): OptionMap {
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [canonicalKey(key), value]));
}

/**
 * The session's options for a table, overridden by those of a hint. With `ownVersion`, the session's version is left
 * out. A table of another database has no `address`, and keys of its own.
 */
export function overridesOf(
  context: StatementContext,
  hints: OptionMap,
  ownVersion: boolean,
  address?: TableAddress,
): OptionMap {
  checkConfinedOptions(context.session.options, hints);
  notifyOnce(context, ...(address ? checkOverrides(hints) : checkOptions(hints)));
  const inherited = Object.entries(sessionOptionsOf(context.session, address));
  return {
    ...Object.fromEntries(inherited.filter(([key]) => !ownVersion || !VERSION_OPTIONS.includes(key))),
    ...withCanonicalKeys(hints),
  };
}

/** Applies a statement's options to the table. Refuses those that would change how its files are interpreted. */
export function withOverrides(table: Table, overrides: OptionMap): Table {
  refuseFixedOptions(overrides, table.options.raw);
  return Object.keys(overrides).length === 0 ? table : table.withOptions(overrides);
}
