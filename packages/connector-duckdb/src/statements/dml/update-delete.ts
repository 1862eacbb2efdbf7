import { type Fragment, type Statement, sql } from '@lochan/sql/internal';
import { runNative } from '../../planner/native-statement.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { applyChanges, changeColumns, selectList } from './apply-rows.js';
import { updatedRow } from './assignments.js';
import { columnOf, findTarget, rowIdentityColumns, type Target } from './target.js';

function matchingRows({ relation }: Target, others: Fragment | undefined, where: Fragment | undefined): Fragment {
  return sql`FROM ${relation} ${others ? sql`, ${others}` : []} ${where ? sql`WHERE (${where})` : []}`;
}

/** Handles UPDATE, as a query of the matching rows with their new values. */
export async function update(context: StatementContext, statement: Statement<'update'>): Promise<Reply> {
  const target = await findTarget(context, statement.target);
  if (!target) return runNative(context, 'UPDATE');
  const columns = changeColumns(
    updatedRow(context, target, statement.assignments, 'refuse'),
    'update',
    rowIdentityColumns(target),
  );
  return applyChanges(
    context,
    statement,
    target,
    sql`SELECT ${selectList(columns)} ${matchingRows(target, statement.from, statement.where)}`,
  );
}

export async function deleteRows(context: StatementContext, statement: Statement<'delete'>): Promise<Reply> {
  const target = await findTarget(context, statement.target);
  if (!target) return runNative(context, 'DELETE');
  const { using, where } = statement;
  const row = target.table.schema.fields.map((field) => columnOf(target.alias, field));
  const columns = selectList(changeColumns(row, 'delete', rowIdentityColumns(target)));
  return applyChanges(
    context,
    statement,
    target,
    sql`SELECT ${using ? sql`DISTINCT` : []} ${columns} ${matchingRows(target, using, where)}`,
  );
}
