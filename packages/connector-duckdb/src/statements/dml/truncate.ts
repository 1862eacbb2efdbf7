import { LochanError, liveFiles, type PartitionFilter, type Table } from '@lochan/core/internal';
import { generated, joinFragments, nameToken, type PartitionValue, type Statement, sql } from '@lochan/sql/internal';
import { partitionSpecOf } from '../../planner/column-values.js';
import { runNative } from '../../planner/native-statement.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { findTarget, refuseIfLogged } from './target.js';

async function empty(context: StatementContext, table: Table, partitions: PartitionFilter | 'all'): Promise<void> {
  refuseIfLogged(table, 'Emptying a table or a partition');
  const write = await context.openTables.write(table);
  await write.overwrite(undefined, partitions);
}

/** Handles TRUNCATE of whole tables, or of the partitions that it names. */
export async function truncate(
  context: StatementContext,
  { tables, partition }: Statement<'truncate'>,
): Promise<Reply> {
  for (const name of tables) {
    const target = await findTarget(context, { name, alias: undefined, options: {} });
    if (target) {
      const spec = await partitionSpecOf(context, target.table, partition);
      await empty(context, target.table, spec.size > 0 ? target.table.partitioning.matching(spec) : 'all');
    } else if (partition.length > 0)
      throw new LochanError('invalid_statement', `${name.parts.join('.')} has no partitions.`);
    else
      await runNative(
        context,
        'DELETE',
        sql`TRUNCATE ${joinFragments(
          name.parts.map((part) => [nameToken(part)]),
          generated('.'),
        )}`,
      );
  }
  return { command: 'TRUNCATE TABLE' };
}

/** Handles ALTER TABLE ... DROP PARTITION, as an overwrite with no rows. */
export async function dropPartitions(
  context: StatementContext,
  table: Table,
  drops: readonly { partition: readonly PartitionValue[]; ifExists: boolean }[],
): Promise<void> {
  const filters: PartitionFilter[] = [];
  for (const { partition, ifExists } of drops) {
    const partitions = table.partitioning.matching(await partitionSpecOf(context, table, partition));
    if (!ifExists && (await liveFiles(await context.openTables.view(table), { partitions })).length === 0) {
      throw new LochanError(
        'object_not_found',
        `${table.displayName} has no such partition. See SHOW PARTITIONS, or write DROP IF EXISTS PARTITION.`,
      );
    }
    filters.push(partitions);
  }
  await empty(context, table, (key) => filters.some((matches) => matches(key)));
}
