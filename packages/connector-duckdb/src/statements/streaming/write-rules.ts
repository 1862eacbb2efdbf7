// What a stream writer's options allow.
import { type Field, LochanError, requireField } from '@lochan/core/internal';
import { allowingNulls, checkedInputSql, raise } from '@lochan/engine-duckdb/internal';
import type { Target } from '../dml/target.js';

const refusal = (message: string) => new LochanError('invalid_option', message);

/** Refuses `write.upsert.enabled` unless the table has a primary key and the deduplicate merge engine. */
export function checkUpsert({ table, options }: Target): void {
  if (!options.get('write.upsert.enabled')) return;
  if (!table.shape.isKeyed)
    throw refusal(`write.upsert.enabled needs a primary key, and ${table.displayName} has none.`);
  const engine = options.get('merge-engine');
  if (engine !== 'deduplicate')
    throw refusal(
      `write.upsert.enabled would replace rows that ${table.displayName} merges by ${engine}. Use MERGE INTO.`,
    );
}

/** Refuses a stream writer whose table is not writable, or whose mode and options exclude each other. */
export function checkWriter(target: Target, isComplete: boolean): void {
  const { table, options } = target;
  table.assertWritable();
  checkUpsert(target);
  const uses = [
    isComplete && 'complete mode',
    updatedFields(target) && 'sink.update-columns',
    options.get('arctic.emit.mode').log && 'a log in arctic.emit.mode',
  ].filter(Boolean);
  if (uses.length > 1) throw refusal(`A writer cannot have both ${uses[0]} and ${uses[1]}.`);
}

/** The key and the columns of `sink.update-columns`, if that is set. */
export function updatedFields(target: Target): Field[] | undefined {
  const { fields } = target.table.schema;
  const named = target.options
    .get('sink.update-columns')
    ?.map((name) => requireField(fields, name, 'sink.update-columns'));
  return (
    named && fields.filter((field) => named.includes(field) || target.table.shape.primaryKeyFields.includes(field))
  );
}

/** Throws if `sink.update-columns` needs a column that is not among those given. */
export function checkUpdateColumnsGiven(target: Target, given: readonly Pick<Field, 'name'>[]): void {
  const missing = updatedFields(target)?.find(({ name }) => given.every((field) => field.name !== name));
  if (missing) throw refusal(`sink.update-columns needs a value for ${missing.name}.`);
}

/** SQL that checks rows (the table's columns, then the kind) and converts them to the engine's columns. */
export function acceptedRows(target: Target, rows: string, isComplete: boolean): string {
  const { table, options } = target;
  const updated = updatedFields(target);
  if (!updated && !isComplete) return checkedInputSql(table, rows, true);
  const kind = `upper(CAST(#${table.schema.fields.length + 1} AS VARCHAR))`;
  const why = updated
    ? 'A writer of some columns cannot delete a row. To pass over deletes, set ignore-delete.'
    : 'Complete mode takes no -U or -D rows.';
  const refused = raise('not_supported', why);
  const deletes = updated && options.get('ignore-delete') ? 'false' : refused;
  const kept = `CASE WHEN ${kind} IN ('-U', '1') THEN ${updated ? 'false' : refused} WHEN ${kind} IN ('-D', '3') THEN ${deletes} ELSE true END`;
  const lenient = allowingNulls(table, (field) => updated !== undefined && !updated.includes(field));
  return checkedInputSql(lenient, `SELECT * FROM (${rows}) WHERE ${kept}`, true);
}
