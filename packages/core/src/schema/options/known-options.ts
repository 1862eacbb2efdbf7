import { IGNORED_OPTIONS } from './ignored-options.js';
import { matchesKey } from './option-pattern.js';
import { optionSpecOf, TABLE_OPTIONS } from './table-options.js';
import { UNSUPPORTED_OPTIONS } from './unsupported-options.js';
import { WARNED_OPTIONS } from './warned-options.js';

/** The keys and key patterns of Paimon's options that Lochan does not honour. */
const OTHER_KEYS = [
  ...[...UNSUPPORTED_OPTIONS, ...WARNED_OPTIONS].map(({ key }) => key),
  ...IGNORED_OPTIONS.flatMap(({ keys }) => keys),
];

/** Every listed key of a table, for suggesting one in place of a misspelling. */
export const KNOWN_KEYS: readonly string[] = [...TABLE_OPTIONS.keys(), ...OTHER_KEYS];

/** Whether the key is listed: as honoured, harmless to ignore, warned of or refused. */
export function isKnownOption(key: string): boolean {
  return optionSpecOf(key) !== undefined || OTHER_KEYS.some((pattern) => matchesKey(pattern, key));
}
