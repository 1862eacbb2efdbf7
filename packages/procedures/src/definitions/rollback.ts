import { LochanError, rollBack, type Table, type TableVersion } from '@lochan/core/internal';
import type { ProcedureContext } from '../registry/context.js';
import { optional, snapshotId, text, time } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { tableName } from '../registry/table-parameter.js';
import { counted, noticeRewoundConsumers } from './messages.js';

async function rollBackAndReport(table: Table, version: TableVersion, context: ProcedureContext): Promise<string> {
  const { previousId, snapshot, droppedTags, rewoundConsumers, restored } = await rollBack(
    context.engine,
    table,
    version,
  );
  if (restored.length > 0)
    context.notice(
      `So that snapshot ${snapshot.id} reads as it did, the schema went back too: ${restored.join('; ')}.`,
    );
  noticeRewoundConsumers(context, rewoundConsumers);
  const tags =
    droppedTags.length > 0 ? ` Dropped ${counted(droppedTags.length, 'later tag')}: ${droppedTags.join(', ')}.` : '';
  return `Rolled ${table.displayName} back from snapshot ${previousId} to ${snapshot.id}.${tags}`;
}

export const ROLLBACK_PROCEDURES = [
  defineProcedure({
    name: 'rollback',
    aliases: ['rollback_to'],
    summary: "Makes an earlier snapshot the latest, and drops the branch's later snapshots and tags.",
    parameters: {
      table: tableName(),
      version: optional(text('A snapshot id or a tag.')),
      snapshot: optional(snapshotId('A snapshot id, in place of `version`.', 'snapshot_id')),
      tag: optional(text('A tag, in place of `version`.', 'tag_name')),
    },
    example: "table => 'sales.orders', version => 'v1'",
    run({ table, version, snapshot, tag }, context) {
      const [target, ...others] = [
        ...(version === undefined ? [] : [{ kind: 'version', text: version } as const]),
        ...(snapshot === undefined ? [] : [{ kind: 'snapshot', id: snapshot } as const]),
        ...(tag === undefined ? [] : [{ kind: 'tag', name: tag } as const]),
      ];
      if (!target || others.length > 0)
        throw new LochanError('invalid_argument', 'rollback needs exactly one of version, snapshot and tag.');
      return rollBackAndReport(table, target, context);
    },
  }),
  defineProcedure({
    name: 'rollback_to_timestamp',
    summary: 'Rolls back to the last snapshot committed at or before a time.',
    parameters: { table: tableName(), timestamp: time('The time.') },
    example: "table => 'sales.orders', timestamp => '2030-07-01 12:00:00'",
    run: ({ table, timestamp }, context) => rollBackAndReport(table, { kind: 'time', millis: timestamp }, context),
  }),
];
