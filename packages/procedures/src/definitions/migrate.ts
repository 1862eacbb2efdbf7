import {
  describeHiveFolder,
  displayNameOf,
  type HiveSource,
  isTableFolder,
  LochanError,
  type Migrated,
  type MigrationSource,
  mapConcurrently,
  migrateFiles,
  migrateTable,
  normalizeLocation,
  replaceHiveTable,
  type Table,
  type TableName,
  tableFolder,
} from '@lochan/core/internal';
import type { ProcedureContext } from '../registry/context.js';
import { choice, flag, optional, pairs, parallelism, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { parseTableArgument, tableName } from '../registry/table-parameter.js';
import { counted } from './messages.js';

interface Origin {
  readonly source: MigrationSource;
  /** What the new table is called unless the call says. */
  readonly name: TableName;
  /** The source again, if it is a table of a Hive metastore. */
  readonly inHive?: HiveSource;
}

const sourceType = choice(
  'hive',
  'parquet',
  'orc',
)('`hive`, or for a folder also `parquet` or `orc`. The files themselves tell their format.', 'connector');
const SOURCE =
  "A table of the catalog's Hive metastore, or a folder in the layout of Hive, by its path or, in the warehouse, as `db.name`.";
const deleteOrigin = optional(
  flag("Whether the source's files, and its Hive table, are removed once the table has them. The default is true."),
);

/** As Hive stores names. */
function inLowerCase({ database, table }: TableName): TableName {
  return { database: database.toLowerCase(), table: table.toLowerCase() };
}

async function originOf(argument: string, context: ProcedureContext): Promise<Origin> {
  const { warehouse, engine } = context;
  const isPath = /[/\\]/.test(argument);
  if (isPath && !context.allowsHostPaths)
    throw new LochanError(
      'permission_denied',
      "This session cannot name the server's folders. Migrate with the lochan command.",
    );
  const path = isPath ? normalizeLocation(argument) : undefined;
  const name = path
    ? { database: context.database, table: path.slice(path.lastIndexOf('/') + 1) }
    : parseTableArgument(argument, context);
  const inHive = path ? undefined : await warehouse.catalog.describeHiveTable?.(name);
  if (inHive) return { source: inHive, inHive, name: inLowerCase(name) };
  const location =
    path ?? tableFolder(warehouse.location, { ...name, database: await warehouse.requireDatabase(name.database) });
  if (await isTableFolder(warehouse.storage, location))
    throw new LochanError(
      'invalid_argument',
      `${argument} is a Paimon table already. Copy its rows with INSERT INTO ... SELECT.`,
    );
  return { source: await describeHiveFolder(engine, warehouse.storage, location), name };
}

function sourceOf({ source }: Origin, deletesOrigin = true): MigrationSource {
  return { ...source, staysInUse: !deletesOrigin };
}

async function finish(table: Table, origin: Origin, migrated: Migrated, deletesOrigin = true): Promise<string> {
  if (deletesOrigin) {
    await origin.inHive?.forget();
    await mapConcurrently(migrated.originals, (path) => table.storage.delete(path));
  }
  return summary(table, migrated, deletesOrigin);
}

function summary(table: Table, { originals, rowCount }: Migrated, deletesOrigin: boolean): string {
  const moved = `${deletesOrigin ? 'Moved' : 'Took'} ${counted(originals.length, 'file')}`;
  return `${moved} with ${counted(rowCount, 'row')} into ${table.displayName}.`;
}

export const MIGRATION_PROCEDURES = [
  defineProcedure({
    name: 'migrate_table',
    summary: 'Makes a new append table of Parquet or ORC files, without rewriting them.',
    parameters: {
      source_type: sourceType,
      table: text(SOURCE, 'source_table'),
      options: optional(pairs('Options of the new table, as in `k1=v1,k2=v2`.')),
      target_table: optional(text('The name of the new table. The default is that of the source.')),
      delete_origin: deleteOrigin,
      options_map: optional(pairs('More options, as a map.')),
      parallelism,
    },
    example: "source_type => 'parquet', table => '/data/clicks', target_table => 'sales.clicks'",
    async run(given, context) {
      const origin = await originOf(given.table, context);
      const { inHive, name } = origin;
      const target = given.target_table === undefined ? name : parseTableArgument(given.target_table, context);
      const options = { ...given.options, ...given.options_map };
      const replaces = inHive !== undefined && displayNameOf(inLowerCase(target)) === displayNameOf(name);
      if (replaces && given.delete_origin === false)
        throw new LochanError('invalid_argument', 'The Hive table can only be kept if target_table is another name.');
      const migrated = replaces
        ? await replaceHiveTable(context.engine, context.warehouse, name, inHive, options)
        : await migrateTable(context.engine, context.warehouse, target, sourceOf(origin, given.delete_origin), options);
      for (const notice of migrated.notices) context.notice(notice);
      if (replaces) return summary(migrated.table, migrated, true);
      return finish(migrated.table, origin, migrated, given.delete_origin);
    },
  }),
  defineProcedure({
    name: 'migrate_file',
    summary: 'Adds Parquet or ORC files to an append table that exists, without rewriting them.',
    parameters: {
      source_type: sourceType,
      source_table: text(SOURCE, 'table'),
      target_table: { ...tableName('The table that gets the files.'), aliases: [] },
      delete_origin: deleteOrigin,
      parallelism,
    },
    example: "source_type => 'parquet', source_table => '/data/more-clicks', target_table => 'sales.clicks'",
    async run({ source_table, target_table: table, delete_origin }, context) {
      const origin = await originOf(source_table, context);
      return finish(
        table,
        origin,
        await migrateFiles(context.engine, table, sourceOf(origin, delete_origin)),
        delete_origin,
      );
    },
  }),
];
