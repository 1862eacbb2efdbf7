import {
  BIGINT,
  expireChangelogs,
  expirePartitions,
  expireSnapshots,
  INT,
  LochanError,
  type Retention,
  removeOrphanFiles,
  STRING,
  sumOf,
  type Table,
} from '@lochan/core/internal';
import { withCallOptions } from '../registry/call-options.js';
import type { ProcedureContext } from '../registry/context.js';
import { choice, count, duration, flag, optional, pairs, parallelism, text, time } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { parseTableArgument, tableName } from '../registry/table-parameter.js';
import { counted } from './messages.js';

const DAY_MILLIS = 86_400_000;

async function tablesNamed(argument: string, context: ProcedureContext): Promise<Table[]> {
  const { warehouse } = context;
  const { database, table } = parseTableArgument(argument, context);
  const tables = table === '*' ? await warehouse.listTables(database) : [table];
  return Promise.all(tables.map((name) => warehouse.openTable({ database, table: name })));
}

function retentionOf(
  given: Record<'retain_max' | 'retain_min' | 'older_than' | 'max_deletes', number | undefined>,
): Retention {
  return {
    retainMax: given.retain_max,
    retainMin: given.retain_min,
    olderThanMillis: given.older_than,
    maxDeletes: given.max_deletes,
  };
}

export const EXPIRY_PROCEDURES = [
  defineProcedure({
    name: 'expire_snapshots',
    summary: 'Deletes old snapshots, and the files that no branch, tag or consumer needs.',
    parameters: {
      table: tableName(),
      retain_max: optional(count('The most snapshots to keep. The default is `snapshot.num-retained.max`.')),
      retain_min: optional(
        count('The fewest to keep. The default is `snapshot.num-retained.min`, or 1 with `older_than`.'),
      ),
      older_than: optional(time('Expires those committed before this time, in place of `snapshot.time-retained`.')),
      max_deletes: optional(count('The most snapshots to expire.')),
      options: optional(pairs('Table options for this call alone, as in `snapshot.time-retained=10min`.')),
    },
    columns: { deleted_snapshots_count: INT },
    example: "table => 'sales.orders', retain_max => 10",
    async run(given, context) {
      const table = withCallOptions(context, given);
      const limit = given.options?.['snapshot.expire.limit'] ? table.options.get('snapshot.expire.limit') : undefined;
      const expired = await expireSnapshots(table, { ...retentionOf(given), maxDeletes: given.max_deletes ?? limit });
      return { message: `Expired ${counted(expired, 'snapshot')} of ${table.displayName}.`, rows: [[expired]] };
    },
  }),
  defineProcedure({
    name: 'expire_changelogs',
    summary: 'Deletes old changelogs that were kept past their snapshots. Never one that a consumer has yet to read.',
    parameters: {
      table: tableName(),
      retain_max: optional(
        count('The most commits to keep, snapshots included. The default is `changelog.num-retained.max`.'),
      ),
      retain_min: optional(count('The fewest to keep. The default is `changelog.num-retained.min`.')),
      older_than: optional(time('Expires those committed before this time, in place of `changelog.time-retained`.')),
      max_deletes: optional(count('The most changelogs to expire.')),
      delete_all: optional(flag('Deletes all of them, as after the `changelog.*` options were reset.')),
    },
    columns: { deleted_changelogs_count: INT },
    example: "table => 'sales.orders', retain_max => 100",
    async run({ table, delete_all: deletesAll, ...given }) {
      const retention = retentionOf(given);
      if (deletesAll && Object.values(retention).some((limit) => limit !== undefined))
        throw new LochanError('invalid_argument', 'delete_all cannot be combined with a limit.');
      const expired = await expireChangelogs(table, deletesAll ? 'all' : retention);
      return { message: `Expired ${counted(expired, 'changelog')} of ${table.displayName}.`, rows: [[expired]] };
    },
  }),
  defineProcedure({
    name: 'expire_partitions',
    summary:
      "Drops the partitions that are older than a given age. Defaults come from the table's `partition.*` options.",
    parameters: {
      table: tableName(),
      expiration_time: optional(duration('The age at which a partition is dropped.')),
      timestamp_formatter: optional(text('The Java pattern of the time in a partition, as in `yyyyMMdd`.')),
      timestamp_pattern: optional(
        text('How its values make that time, as in `$dt $hour:00:00`. The default is the first column.'),
      ),
      expire_strategy: optional(
        choice(
          'values-time',
          'update-time',
        )('`values-time` (the default), or `update-time` for the age of its newest file.'),
      ),
      max_expires: optional(count('The most partitions to drop, oldest first.')),
      options: optional(pairs('Table options for this call alone, as in `partition.expiration-time=30d`.')),
    },
    columns: { expired_partitions: STRING },
    lists: true,
    example: "table => 'sales.daily', expiration_time => '30 d', timestamp_formatter => 'yyyy-MM-dd'",
    async run(given, context) {
      const table = withCallOptions(context, given, ['partition.']);
      const most = 'partition.expiration-max-num';
      const { dropped, undated } = await expirePartitions(table, {
        ageMillis: given.expiration_time,
        formatter: given.timestamp_formatter,
        pattern: given.timestamp_pattern,
        strategy: given.expire_strategy,
        limit: given.max_expires ?? (given.options?.[most] ? table.options.get(most) : undefined),
      });
      if (undated.length > 0)
        context.notice(
          `Kept ${counted(undated.length, 'partition')} whose values are no time, such as ${undated[0]}. Check timestamp_formatter and timestamp_pattern.`,
        );
      return { message: `Dropped ${counted(dropped.length, 'partition')}.`, rows: dropped.map((name) => [name]) };
    },
  }),
  defineProcedure({
    name: 'remove_orphan_files',
    summary: "Deletes the files in a table's folder that no snapshot or tag of any branch uses.",
    parameters: {
      table: { ...text('The table, or `db.*` for every table of a database.', 'identifier'), kind: 'table' as const },
      older_than: optional(
        time('Only files from before this time. The default is one day ago, which spares writes under way.'),
      ),
      dry_run: optional(flag('Lists the files, and deletes none.')),
      parallelism,
      mode: optional(
        choice(
          'distributed',
          'local',
        )('`distributed` or `local`, for Flink and Spark. Lochan runs either in its own process.'),
      ),
    },
    columns: { orphan_file: STRING, size_in_bytes: BIGINT },
    lists: true,
    example: "table => 'sales.*', older_than => '2024-07-01 12:00:00', dry_run => true",
    async run({ table: argument, older_than: olderThan = Date.now() - DAY_MILLIS, dry_run: dryRun = false }, context) {
      const orphans = [];
      for (const table of await tablesNamed(argument, context)) {
        context.signal?.throwIfAborted();
        orphans.push(await removeOrphanFiles(table, Math.min(olderThan, Date.now()), { dryRun }));
      }
      const all = orphans.flat();
      const bytes = sumOf(all, ({ size }) => size);
      const message = `${dryRun ? 'Would delete' : 'Deleted'} ${counted(all.length, 'orphan file')}, ${counted(bytes, 'byte')}.`;
      context.notice(message);
      const shown = (path: string) =>
        context.allowsHostPaths ? path : path.replace(`${context.warehouse.location}/`, '');
      return { message, rows: all.map(({ path, size }) => [shown(path), BigInt(size)]) };
    },
  }),
];
