// `SET spark.paimon.<option>` applies to every table, and `SET spark.paimon.<catalog>.<database>.<table>.<option>` to
// the tables that match, where each of the three names may be `*`.
import { canonicalKey, isKnownOption, type OptionMap, type TableName, VERSION_OPTIONS } from '@lochan/core/internal';
import { TABLE_OPTION_PREFIX } from './setting-definitions.js';

export interface TableSetting {
  /** The catalog, the database and the table, in lower case. Empty for a setting of every table. */
  readonly scope: readonly string[];
  readonly key: string;
}

/** A table, as settings are matched against it. */
export interface SettingTarget extends TableName {
  isInCatalog(name: string): boolean;
}

/** Splits a setting's name. Undefined unless it sets a table option. */
export function tableSettingOf(name: string): TableSetting | undefined {
  if (!name.toLowerCase().startsWith(TABLE_OPTION_PREFIX)) return undefined;
  const whole = name.slice(TABLE_OPTION_PREFIX.length);
  const parts = whole.split('.');
  const [scope, key] = [parts.slice(0, 3).map((part) => part.toLowerCase()), parts.slice(3).join('.')];
  // An option's own key may have four parts too.
  const looksScoped = scope.includes('*') || ['paimon', 'lochan'].includes(scope[0] ?? '') || isKnownOption(key);
  const isScoped = key !== '' && looksScoped && (scope.includes('*') || !isKnownOption(whole));
  return isScoped ? { scope, key } : { scope: [], key: whole };
}

function appliesTo({ scope: [catalog, database, table] }: TableSetting, target: SettingTarget | undefined): boolean {
  if (catalog === undefined) return true;
  return (
    target !== undefined &&
    (catalog === '*' || target.isInCatalog(catalog)) &&
    [target.database.toLowerCase(), '*'].includes(database ?? '') &&
    [target.table.toLowerCase(), '*'].includes(table ?? '')
  );
}

/** A named table counts for more than a named database, and that for more than a named catalog. */
function specificity({ scope }: TableSetting): number {
  return scope.reduce((sum, name, i) => sum + (name === '*' ? 0 : 2 ** (i + 1)), Math.sign(scope.length));
}

/** The options that the settings give a table, by canonical keys. The most specific setting of a key or a version wins. */
export function optionsFromSettings(
  settings: Iterable<{ readonly name: string; readonly value: string }>,
  target: SettingTarget | undefined,
): OptionMap {
  const matching = [...settings]
    .flatMap(({ name, value }) => {
      const setting = tableSettingOf(name);
      if (!setting || !appliesTo(setting, target)) return [];
      const key = canonicalKey(setting.key);
      return { key, value, rank: specificity(setting), isVersion: VERSION_OPTIONS.includes(key) };
    })
    .sort((a, b) => a.rank - b.rank);
  const versionRank = matching.findLast(({ isVersion }) => isVersion)?.rank;
  return Object.fromEntries(
    matching.filter(({ isVersion, rank }) => !isVersion || rank === versionRank).map(({ key, value }) => [key, value]),
  );
}
