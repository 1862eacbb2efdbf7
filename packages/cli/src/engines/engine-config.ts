import type { OptionMap } from '@lochan/core';
import { normalizeLocation } from '@lochan/core/internal';

/** A catalog's settings, to be handed to Spark or Flink. */
export interface EngineCatalog {
  readonly name: string;
  readonly warehouse: string;
  readonly catalogOptions: OptionMap;
  readonly database?: string;
}

const SECRET_KEY = /password|secret|token|access[-._]?key|credential/i;
const SECRET_IN_ADDRESS = /(:\/\/[^/:@]*:)[^/]*(?=@)|((?:password|pwd)=)[^&;]*/gi;

export const SECRET_PLACEHOLDER = '<secret>';

/** The catalog with its passwords, tokens and keys replaced by a placeholder. */
export function withoutSecrets(catalog: EngineCatalog): EngineCatalog {
  const masked = (text: string) => text.replace(SECRET_IN_ADDRESS, `$1$2${SECRET_PLACEHOLDER}`);
  const options = Object.entries(catalog.catalogOptions).map(([key, value]) => [
    key,
    SECRET_KEY.test(key) ? SECRET_PLACEHOLDER : masked(value),
  ]);
  return { ...catalog, warehouse: masked(catalog.warehouse), catalogOptions: Object.fromEntries(options) };
}

/** The warehouse as a URI. An engine would look for a bare path on its cluster's default file system. */
function addressOf(warehouse: string): string {
  const location = normalizeLocation(warehouse);
  return location.includes('://') ? location : `file:${location.replaceAll('\\', '/').replace(/^(?!\/)/, '/')}`;
}

/** Java locks a JDBC catalog by default only on object stores, and Lochan always does. `webhdfs.*` is Lochan's own. */
function javaOptions(options: OptionMap): OptionMap {
  const known = Object.entries(options).filter(([key]) => !key.startsWith('webhdfs.'));
  const needsLock = options.metastore?.toLowerCase() === 'jdbc' && options['lock.enabled'] === undefined;
  return { ...Object.fromEntries(known), ...(needsLock && { 'lock.enabled': 'true' }) };
}

/** The Spark properties that register the catalog and make it the default. */
export function sparkSettings({ name, warehouse, catalogOptions, database }: EngineCatalog): OptionMap {
  const prefix = `spark.sql.catalog.${name}`;
  const start = database ?? catalogOptions['default-database'];
  const options = {
    warehouse: addressOf(warehouse),
    ...javaOptions(catalogOptions),
    ...(start && { defaultDatabase: start }),
  };
  return {
    'spark.sql.extensions': 'org.apache.paimon.spark.extensions.PaimonSparkSessionExtensions',
    'spark.sql.defaultCatalog': name,
    [prefix]: 'org.apache.paimon.spark.SparkCatalog',
    ...Object.fromEntries(Object.entries(options).map(([key, value]) => [`${prefix}.${key}`, value])),
  };
}

/** Settings as `spark-defaults.conf` holds them, which is Java's properties format. */
export function propertiesText(settings: OptionMap): string {
  const escaped = (text: string) => text.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  const line = ([key, value]: [string, string]) => `${escaped(key).replace(/[ :=]/g, '\\$&')}=${escaped(value)}\n`;
  return Object.entries(settings).map(line).join('');
}

/** The Flink SQL that creates the catalog and switches to it. */
export function flinkStatements({ name, warehouse, catalogOptions, database }: EngineCatalog): string {
  const text = (value: string) => `'${value.replaceAll("'", "''")}'`;
  const identifier = (value: string) => `\`${value.replaceAll('`', '``')}\``;
  const options = Object.entries({ type: 'paimon', warehouse: addressOf(warehouse), ...javaOptions(catalogOptions) });
  const lines = options.map(([key, value]) => `  ${text(key)} = ${text(value)}`).join(',\n');
  const use = database ? `USE ${identifier(database)};\n` : '';
  return `CREATE CATALOG ${identifier(name)} WITH (\n${lines}\n);\nUSE CATALOG ${identifier(name)};\n${use}`;
}
