import { LochanError, listingSentence } from '@lochan/core/internal';
import { holdInserts } from '@lochan/engine-duckdb/internal';
import { type Statement, sql } from '@lochan/sql/internal';
import { partitionSpecOf } from '../../planner/column-values.js';
import { checkReplacedRows, scansOf } from '../../planner/hidden-rows.js';
import { runNative } from '../../planner/native-statement.js';
import { planQuery } from '../../planner/plan-query.js';
import type { Reply } from '../../session/reply.js';
import { OVERWRITE_MODE, RUNTIME_MODE } from '../../session/setting-definitions.js';
import { notify, type StatementContext } from '../../session/state.js';
import { type Apply, applyRows, selectList } from './apply-rows.js';
import { withEvolvedSchema } from './evolve-schema.js';
import { insertedRows } from './insert-rows.js';
import { foldsWithStoredRows, insertOnConflict, insertOrReplace, updateColumns } from './on-conflict.js';
import { batchedSizes, holdConstants, openQueue, queueRows } from './queued-insert.js';
import { findTarget, type Target } from './target.js';
import { valueRows } from './values-list.js';

type Insert = Statement<'insert'>;

function overwritesDynamically({ session: { settings } }: StatementContext, { options }: Target): boolean {
  return (
    options.get('dynamic-partition-overwrite') ??
    (settings.get(OVERWRITE_MODE) === 'dynamic' || settings.get(RUNTIME_MODE) === 'batch')
  );
}

function overwriting(context: StatementContext, { partition }: Insert, target: Target): Apply {
  const { table } = target;
  return async (write, text) => {
    const spec = await partitionSpecOf(context, table, partition, false);
    const isOpen = spec.size < table.partitioning.fields.length;
    const replaced = spec.size > 0 ? table.partitioning.matching(spec) : 'all';
    const scope = isOpen && overwritesDynamically(context, target) ? 'written' : replaced;
    const { rowCount, droppedPartitions } = await write.overwrite({ sql: text }, scope, (view, partitions) =>
      checkReplacedRows(context, view, partitions),
    );
    if (isOpen && droppedPartitions.length > 0) {
      const remedy = `To keep those that it does not write, SET ${OVERWRITE_MODE} = dynamic.`;
      notify(
        context,
        `INSERT OVERWRITE emptied partitions of ${table.displayName}. ${listingSentence('Dropped', droppedPartitions)} ${remedy}`,
      );
    }
    return rowCount;
  };
}

/**
 * Whether the INSERT reads its own target, so that concurrent commits conflict. SERIALIZABLE counts any earlier read.
 */
function dependsOnTable(context: StatementContext, target: Target): boolean {
  const isSerializable = context.session.transaction?.modes.isolation === 'serializable';
  return (
    scansOf(context, target.table.displayName).length > 0 ||
    (isSerializable && context.openTables.hasRead(target.table))
  );
}

async function insertInto(context: StatementContext, statement: Insert, target: Target): Promise<Reply> {
  const { onConflict, overwrite, orReplace } = statement;
  const updated = target.options.get('sink.update-columns');
  if ([overwrite, orReplace, onConflict, updated].filter(Boolean).length > 1) {
    throw new LochanError(
      'invalid_statement',
      'An INSERT takes only one of OVERWRITE, OR REPLACE, ON CONFLICT and sink.update-columns.',
    );
  }
  if (updated) return updateColumns(context, statement, target, updated);
  if (orReplace && foldsWithStoredRows(target.table)) return insertOrReplace(context, statement, target);
  const canConflict = target.table.shape.isKeyed || onConflict?.columns || onConflict?.assignments.length;
  if (onConflict && canConflict) return insertOnConflict(context, statement, target, onConflict);

  const queued = (await holdConstants(context, statement, target)) ?? (await queueRows(context, statement, target));
  if (queued !== undefined) return { command: 'INSERT', rowCount: queued };
  const { values, from } = await insertedRows(context, statement, target);
  const rows = await planQuery(context, sql`${statement.with} SELECT ${selectList(values)} ${from}`, {
    isWritten: true,
  });
  const listed = statement.query && valueRows(statement.query)?.length;
  const apply: Apply = async (write, text) => {
    if (dependsOnTable(context, target)) write.markRead();
    if (overwrite) return overwriting(context, statement, target)(write, text);
    const rowCount = await write.insert(
      { sql: text, rowCount: listed },
      { statementSizes: batchedSizes(context, statement) },
    );
    await openQueue(context, statement, target);
    return rowCount;
  };
  return applyRows(context, statement, target, rows, apply, (site, text) =>
    listed && !overwrite && !context.isBatch && !dependsOnTable(context, target)
      ? holdInserts(site, text, listed)
      : undefined,
  );
}

/** Whether executions of a one-row INSERT may run as one statement: each would add one row, and change no column. */
export async function canBatchInserts(context: StatementContext, statement: Insert): Promise<boolean> {
  const target = await findTarget(context, statement.target);
  if (statement.onConflict || (statement.orReplace && (!target || foldsWithStoredRows(target.table)))) return false;
  if (!target) return true;
  const { options } = target;
  const dropsRows =
    options.get('rowkind.field') !== undefined && (options.get('ignore-delete') || options.get('ignore-update-before'));
  return !dropsRows && !options.get('write.merge-schema');
}

/** Handles a batch INSERT into a table's files, with OVERWRITE, OR REPLACE or ON CONFLICT. */
export async function insert(context: StatementContext, statement: Insert): Promise<Reply> {
  const target = await findTarget(context, statement.target);
  if (!target) return runNative(context, 'INSERT');
  if (!target.options.get('write.merge-schema')) return insertInto(context, statement, target);
  return withEvolvedSchema(context, statement, target, (named, merged) => insertInto(context, named, merged));
}
