import {
  canRetype,
  type DataType,
  type Field,
  findField,
  isScalar,
  isText,
  isWidening,
  LochanError,
  nextSchema,
  type SchemaChange,
  typeText,
} from '@lochan/core/internal';
import { checkedRowsSql, paimonType, shownType } from '@lochan/engine-duckdb/internal';
import { type Statement, sql } from '@lochan/sql/internal';
import { planQuery } from '../../planner/plan-query.js';
import { rawToken } from '../../planner/source.js';
import { beforeSchemaChange, changeSchema } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { withScratchTable } from '../../session/scratch-table.js';
import type { StatementContext } from '../../session/state.js';
import { selectList } from './apply-rows.js';
import { insertedRows, queryColumns } from './insert-rows.js';
import type { Target } from './target.js';
import { valueRows } from './values-list.js';

type Insert = Statement<'insert'>;

/** The type that holds both the stored values and the new ones. Keys, and types that already do, stay. */
function evolvedType(stored: DataType, given: DataType, column: string, explicit: boolean): DataType {
  const merge = (a: DataType, b: DataType) => evolvedType(a, b, column, explicit);
  if (stored.kind === 'ARRAY' && given.kind === 'ARRAY')
    return { ...stored, element: merge(stored.element, given.element) };
  if (stored.kind === 'MAP' && given.kind === 'MAP') return { ...stored, value: merge(stored.value, given.value) };
  if (stored.kind === 'ROW' && given.kind === 'ROW') {
    const kept = stored.fields.map((field) => ({
      ...field,
      type: merge(field.type, findField(given.fields, field.name)?.type ?? field.type),
    }));
    return { ...stored, fields: [...kept, ...given.fields.filter((field) => !findField(stored.fields, field.name))] };
  }
  if (shownType(stored) === shownType(given)) return stored;
  const mayCast = isScalar(stored) && isScalar(given) && canRetype(stored, given);
  if (mayCast && isWidening(given, stored)) return stored;
  if (mayCast && (explicit || isWidening(stored, given))) return { ...given, nullable: stored.nullable };
  const remedy = mayCast
    ? 'Cast the value, or set write.merge-schema.explicit-cast to change the column.'
    : 'Cast the value.';
  throw new LochanError(
    'type_mismatch',
    `${column} is ${typeText(stored)}, and cannot be widened to ${typeText(given)}. ${remedy}`,
  );
}

function changesFor(
  { table, options }: Target,
  given: readonly Omit<Field, 'id'>[],
  isValuesList: boolean,
): SchemaChange[] {
  const { fields, primaryKeys, partitionKeys } = table.schema;
  return given.flatMap(({ name, type }): SchemaChange[] => {
    const field = findField(fields, name);
    if (!field) return [{ kind: 'add-column', path: [name], column: { type } }];
    // A literal in quotes, or a NULL, has no type of its own to change a column to.
    const isUntyped = isValuesList && (isText(type) || type.kind === 'INT');
    if (isUntyped || [...primaryKeys, ...partitionKeys].includes(field.name)) return [];
    const merged = evolvedType(field.type, type, field.name, options.get('write.merge-schema.explicit-cast'));
    return typeText(merged) === typeText(field.type)
      ? []
      : [{ kind: 'retype-column', path: [field.name], type: merged }];
  });
}

/** The names of the columns that the rows go to: those given, else the table's in order and then the query's own. */
function namesOf(statement: Insert, { table }: Target, queried: readonly string[]): readonly string[] {
  if (statement.columns) return statement.columns.map(({ parts }) => parts.join('.'));
  if (statement.byName) return queried;
  const fixed = statement.partition.flatMap(({ column, value }) =>
    value ? [column.parts.join('.').toLowerCase()] : [],
  );
  const open = table.schema.fields.map((field) => field.name).filter((name) => !fixed.includes(name.toLowerCase()));
  return [...open, ...queried.slice(open.length)];
}

/** Evolves the schema for `write.merge-schema`, then inserts. Rows are checked before the schema changes. */
export async function withEvolvedSchema(
  context: StatementContext,
  statement: Insert,
  target: Target,
  insert: (statement: Insert, target: Target) => Promise<Reply>,
): Promise<Reply> {
  const { query } = statement;
  const cells = query && valueRows(query);
  if (!query || (cells && !statement.columns)) return insert(statement, target);
  const found = await queryColumns(context, statement, query, false);
  const names = namesOf(
    statement,
    target,
    found.map(({ name }) => name),
  );
  const given = found
    .slice(0, names.length)
    .map(({ type }, index) => ({ name: names[index] ?? '', type: paimonType(type, names[index] ?? '') }));
  const changes = changesFor(target, given, cells !== undefined);
  if (changes.length === 0) return insert(statement, target);

  const named = { ...statement, byName: false, columns: names.map((name) => ({ parts: [name], offset: -1 })) };
  const merged = { ...target, table: target.table.withSchema(nextSchema(target.table.schema, changes, true)) };
  if (context.mode !== 'execute') return insert(named, merged);
  const { connection } = context.session;
  const planned = await planQuery(context, sql`${statement.with} SELECT * FROM (${query})`);
  return withScratchTable(connection, planned.sql, async (scratch) => {
    const staged = { ...named, query: sql`SELECT * FROM ${rawToken(scratch)}` };
    const { values, from } = await insertedRows(context, staged, merged);
    const rows = await planQuery(context, sql`SELECT ${selectList(values)} ${from}`);
    await connection.run(`SELECT max(hash(COLUMNS(*))) FROM (${checkedRowsSql(merged.table, rows.sql)})`);
    await beforeSchemaChange(context, 'The change of schema', target.table.location.root);
    const table = await changeSchema(context, target.table, changes);
    return insert(staged, { ...target, table });
  });
}
