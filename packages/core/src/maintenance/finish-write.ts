import { BATCH_IDENTIFIER } from '../metadata/snapshot/snapshot.js';
import { optionWarnings } from '../schema/options/warned-options.js';
import { recordExpiryFault } from '../schema/retention-rules.js';
import type { Table } from '../table/table.js';
import { createBatchTag, createPeriodTags } from '../versions/tag/automatic-tags.js';
import type { FinishedWrite } from './after-write.js';
import { expireOldPartitions } from './expiry/expire-after-write.js';
import { unsupportedDoneAction, writeSuccessFiles } from './expiry/mark-done.js';

const marksDone = ({ options, partitioning }: Table) =>
  options.get('partition.end-input-to-done') && partitioning.fields.length > 0;

/** What the table's options ask of a write, and Lochan does not do. */
export function writeWarnings(table: Table): string[] {
  const fault = recordExpiryFault(table.schema, table.options);
  return [
    ...optionWarnings(table, 'write'),
    ...(table.options.get('scan.partitions') === undefined
      ? []
      : [`scan.partitions limits only queries: a change to ${table.displayName} applies to all its partitions.`]),
    ...(fault ? [`No row of ${table.displayName} expires: ${fault}`] : []),
    ...(marksDone(table) ? [unsupportedDoneAction(table) ?? []].flat() : []),
  ];
}

/**
 * Does what others may wait for once a write's rows can be read: automatic tags and, after a batch write, the expiry
 * of partitions and their done marks. A stream's checkpoint is no batch write.
 */
export async function finishWrite({ table, added, identity }: FinishedWrite): Promise<void> {
  const { options } = table;
  const isBatch = (identity?.identifier ?? BATCH_IDENTIFIER) === BATCH_IDENTIFIER;
  if (!options.get('write-only')) {
    await createPeriodTags(table);
    if (isBatch && options.get('end-input.check-partition-expire')) await expireOldPartitions(table);
  }
  if (!isBatch) return;
  await createBatchTag(table);
  if (marksDone(table) && options.get('partition.mark-done-action').includes('success-file'))
    await writeSuccessFiles(
      table,
      added.map(({ partition }) => partition),
    );
}
