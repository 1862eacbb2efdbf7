// INSERTs that look at the stored row of each key: ON CONFLICT, OR REPLACE, and updates of some columns.
import { type Field, LochanError, mergeRulesOf, requireField, type Table } from '@lochan/core/internal';
import type { Assignment, OnConflict, Statement } from '@lochan/sql/internal';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { insertedRows, listedFields } from './insert-rows.js';
import { columnOf, type Target } from './target.js';
import { applyUpsert, EXCLUDED } from './upsert.js';

type Insert = Statement<'insert'>;

/** Plans INSERT ... ON CONFLICT. */
export async function insertOnConflict(
  context: StatementContext,
  statement: Insert,
  target: Target,
  clause: OnConflict,
): Promise<Reply> {
  const { schema, displayName } = target.table;
  const key = target.table.shape.primaryKeyFields;
  const named = clause.columns ? listedFields(context, schema.fields, clause.columns) : key;
  if (key.length === 0 || named.length !== key.length || !named.every((field) => key.includes(field))) {
    const remedy = key.length === 0 ? 'It has none.' : `Write ON CONFLICT (${schema.primaryKeys.join(', ')}).`;
    throw new LochanError(
      'invalid_statement',
      `Rows of ${displayName} can conflict only on its primary key. ${remedy}`,
    );
  }
  const rows = await insertedRows(context, statement, target);
  return applyUpsert(context, statement, target, {
    ...clause,
    rows,
    repeats: clause.assignments.length > 0 ? 'refuse' : 'first',
  });
}

function fromNewRow(field: Field): Assignment {
  return { target: { parts: [field.name], offset: -1 }, value: columnOf(EXCLUDED, field) };
}

/** Whether the merge engine or a sequence field may keep something other than the inserted row. */
export function foldsWithStoredRows({ shape, schema, options }: Table): boolean {
  if (!shape.isKeyed) return false;
  const { engine, sequenceFields } = mergeRulesOf(schema, options);
  return engine !== 'deduplicate' || sequenceFields.length > 0;
}

/** Plans INSERT OR REPLACE as an upsert of all columns. The last row of each key wins. */
export async function insertOrReplace(context: StatementContext, statement: Insert, target: Target): Promise<Reply> {
  const rows = await insertedRows(context, statement, target);
  const assignments = target.table.schema.fields.map(fromNewRow);
  return applyUpsert(context, statement, target, { rows, repeats: 'last', assignments, where: undefined });
}

/** Plans an INSERT under `sink.update-columns`: an upsert of the named columns only. */
export async function updateColumns(
  context: StatementContext,
  statement: Insert,
  target: Target,
  names: readonly string[],
): Promise<Reply> {
  const { schema, displayName } = target.table;
  const key = target.table.shape.primaryKeyFields;
  const refuse = (message: string) => new LochanError('invalid_option', `sink.update-columns ${message}`);
  if (key.length === 0) throw refuse(`finds rows by their primary key, and ${displayName} has none.`);
  const named = names.map((name) => requireField(schema.fields, name, 'sink.update-columns'));
  const unnamed = key.find((field) => !named.includes(field));
  if (unnamed && !target.options.get('sink.skip-check-update-columns')) {
    throw refuse(`must include the key column ${unnamed.name}. Add it, or set tidb.sink.skip-check-update-columns.`);
  }
  const wanted = (field: Field) => named.includes(field) || key.includes(field);
  const rows = await insertedRows(context, statement, target, wanted);
  const missing = schema.fields.find((field) => wanted(field) && !rows.given.includes(field));
  if (missing) throw refuse(`needs a value for ${missing.name}. Add it to the column list.`);
  const assignments = [...new Set(named)].map(fromNewRow);
  return applyUpsert(context, statement, target, { rows, repeats: 'last', assignments, where: undefined });
}
