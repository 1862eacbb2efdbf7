import { markPartitionsDone, parsePartitionSpecs, resetConsumer } from '@lochan/core/internal';
import { optional, snapshotId, text } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { tableName } from '../registry/table-parameter.js';
import { counted } from './messages.js';

export const PROGRESS_PROCEDURES = [
  defineProcedure({
    name: 'reset_consumer',
    summary: 'Sets the snapshot that a stream consumer reads next, or deletes the consumer.',
    parameters: {
      table: tableName(),
      consumer_id: text('The consumer.', 'consumerId'),
      next_snapshot_id: optional(
        snapshotId('The snapshot to read next. Without it the consumer is deleted.', 'nextSnapshotId', 'next_snapshot'),
      ),
    },
    example: "table => 'sales.orders', consumer_id => 'billing', next_snapshot_id => 2",
    async run({ table, consumer_id: id, next_snapshot_id: next }) {
      const existed = await resetConsumer(table, id, next);
      if (next !== undefined) return `The consumer ${id} of ${table.displayName} goes on from snapshot ${next}.`;
      return existed
        ? `Deleted the consumer ${id} of ${table.displayName}.`
        : `${table.displayName} has no consumer ${id}.`;
    },
  }),
  defineProcedure({
    name: 'mark_partition_done',
    summary: 'Writes a `_SUCCESS` file into partitions, for the jobs that wait for them.',
    parameters: {
      table: tableName(),
      // Paimon's manual spells it so.
      partitions: text('The partitions, as in `day=1;day=2`.', 'partition', 'parititions'),
    },
    example: "table => 'sales.daily', partitions => 'dt=2024-07-01;dt=2024-07-02'",
    async run({ table, partitions }) {
      const specs = parsePartitionSpecs(table.partitioning, partitions, table.options.get('partition.default-name'));
      await markPartitionsDone(table, specs);
      return `Marked ${counted(specs.length, 'partition')} of ${table.displayName} as done.`;
    },
  }),
];
