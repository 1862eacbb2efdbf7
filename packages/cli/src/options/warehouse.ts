import type { OpenSessionOptions } from '@lochan/connector-duckdb';
import { LochanError, type OptionMap } from '@lochan/core';
import { Command, Option } from 'commander';
import { keyValues, wholeNumber } from './parsers.js';

/** The flags that every subcommand takes. */
export interface WarehouseFlags {
  readonly warehouse?: string;
  readonly catalog_conf?: OptionMap;
  readonly catalogs?: string;
  readonly catalog?: string;
  readonly database?: string;
  readonly threads?: number;
  readonly memoryLimit?: string;
  readonly debug?: boolean;
}

/** The names to which a session's first catalog always answers. */
const BUILT_IN_NAMES = ['paimon', 'lochan'];

/** A subcommand that works on a warehouse. Flags that are added to it stand apart from the shared ones in the help. */
export function warehouseCommand(name: string): Command {
  return new Command(name)
    .optionsGroup('Warehouse:')
    .addOption(
      new Option('-w, --warehouse <location>', 'a folder, or an address such as s3://bucket/path').env(
        'LOCHAN_WAREHOUSE',
      ),
    )
    .option('-d, --database <name>', 'the database of tables that are named without one')
    .option('--catalog_conf <key=value>', 'a Paimon catalog option; may be repeated', keyValues('--catalog_conf'))
    .addOption(
      new Option('--catalogs <file>', "a YAML file of catalogs, as Flink's SQL client has it").env('LOCHAN_CATALOGS'),
    )
    .option('--catalog <name>', 'the catalog of that file to work in')
    .option('--threads <count>', "DuckDB's threads", wholeNumber(1))
    .option('--memory-limit <size>', "DuckDB's memory, such as 2GB")
    .optionsGroup('Options:');
}

async function readCatalogs(flags: WarehouseFlags, hasWarehouse: boolean) {
  if (flags.catalogs === undefined) {
    if (flags.catalog === undefined) return { catalogs: {} };
    throw new LochanError('invalid_argument', '--catalog names a catalog of a file. Give the file with --catalogs.');
  }
  const file = (await import('./catalog-file.js')).readCatalogFile(flags.catalogs);
  const names = Object.keys(file.catalogs);
  const name = flags.catalog ?? (hasWarehouse ? undefined : (file.currentCatalog ?? names[0]));
  if (name === undefined) return { catalogs: file.catalogs };
  if (!names.includes(name)) {
    throw new LochanError(
      'catalog_not_found',
      `${flags.catalogs} has no catalog "${name}". Catalogs: ${names.join(', ')}.`,
    );
  }
  const { type = 'paimon', ...chosen } = file.catalogs[name] ?? {};
  if (!BUILT_IN_NAMES.includes(type)) {
    throw new LochanError(
      'not_supported',
      `Catalog "${name}" is of type ${type}. Pick one of type paimon with --catalog.`,
    );
  }
  return { catalogs: file.catalogs, name, chosen, database: flags.catalog ? undefined : file.currentDatabase };
}

/** Turns the shared flags into session options. `--warehouse` and `--catalog_conf` overrule the file of catalogs. */
export async function resolveWarehouse(
  flags: WarehouseFlags,
): Promise<OpenSessionOptions & { catalogOptions: OptionMap }> {
  const file = await readCatalogs(flags, (flags.warehouse ?? flags.catalog_conf?.warehouse) !== undefined);
  const { warehouse: configured, ...catalogOptions } = { ...file.chosen, ...flags.catalog_conf };
  const warehouse = flags.warehouse ?? configured;
  if (!warehouse) {
    throw new LochanError(
      'invalid_argument',
      'No warehouse is given. Name its folder with -w, or set LOCHAN_WAREHOUSE.',
    );
  }
  const catalogs: Record<string, OptionMap> = { ...file.catalogs };
  if (file.name !== undefined) {
    if (BUILT_IN_NAMES.includes(file.name)) delete catalogs[file.name];
    else catalogs[file.name] = { type: 'paimon', ...catalogOptions, warehouse };
  }
  const duckdbOptions = {
    ...(flags.threads && { threads: String(flags.threads) }),
    ...(flags.memoryLimit && { memory_limit: flags.memoryLimit }),
  };
  return { warehouse, catalogOptions, catalogs, database: flags.database ?? file.database, duckdbOptions };
}
