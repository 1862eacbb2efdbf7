// The rows that a program gives a stream writer, as Arrow batches or as objects, on their way to the table's columns.
import { type Field, findField, LochanError, STRING } from '@lochan/core/internal';
import type { Workspace } from '@lochan/engine-duckdb/internal';
import {
  type ArrowData,
  inferFields,
  isRecord,
  membersOf,
  quoteName,
  shownType,
  stageArrow,
  stageValues,
} from '@lochan/engine-duckdb/internal';
import { render, sql } from '@lochan/sql/internal';
import { castTo, defaultOf, defaultValueText } from '../planner/column-values.js';
import { rawToken } from '../planner/source.js';
import { withEvolvedSchema } from '../statements/dml/evolve-schema.js';
import { listedFields } from '../statements/dml/insert-rows.js';
import type { Target } from '../statements/dml/target.js';
import type { TableWriter } from '../statements/streaming/table-writer.js';
import { checkUpdateColumnsGiven, updatedFields } from '../statements/streaming/write-rules.js';

const KIND: Field = { id: -1, name: 'rowkind', type: STRING };

/** Evolves the schema for a query's columns if `write.merge-schema` is set, and returns the up-to-date target. */
async function evolveTargetSchema(
  writer: TableWriter,
  columns: (target: Target) => string | undefined,
  notify: (message: string) => void,
) {
  const { context, target } = await writer.target();
  const query = target.options.get('write.merge-schema') ? columns(target) : undefined;
  if (query === undefined || context.statement.kind !== 'insert') return { context, target };
  await withEvolvedSchema(context, { ...context.statement, query: [rawToken(query)] }, target, async () => ({
    command: 'INSERT',
  }));
  for (const { message } of context.notices) notify(message);
  return writer.target();
}

/** Adds Arrow rows to a stream writer, matching columns by name. A `rowkind` column gives each row's kind. */
export async function writeArrow(
  writer: TableWriter,
  data: ArrowData,
  notify: (message: string) => void,
): Promise<void> {
  const staged = await stageArrow(data);
  if (!staged) return;
  try {
    const { query, columnNames } = staged;
    const isKind = (name: string, { table }: Target) => name === KIND.name && !findField(table.schema.fields, name);
    const valueNames = (target: Target) => columnNames.filter((name) => !isKind(name, target));
    const { context, target } = await evolveTargetSchema(
      writer,
      (now) => `SELECT ${valueNames(now).map(quoteName).join(', ')} FROM (${query})`,
      notify,
    );
    const { fields } = target.table.schema;
    const names = valueNames(target);
    const given = listedFields(
      context,
      fields,
      names.map((name) => ({ parts: [name], offset: -1 })),
    );
    checkUpdateColumnsGiven(target, given);
    const values = fields.map((field) => {
      const name = (updatedFields(target) ?? fields).includes(field) ? names[given.indexOf(field)] : undefined;
      return render(
        name === undefined ? defaultOf(field) : castTo(sql`given.${rawToken(quoteName(name))}`, field.type),
      );
    });
    const kind = names.length < columnNames.length ? `given.${KIND.name}` : '0';
    await writer.add(target, `SELECT ${values.join(', ')}, ${kind} FROM (${query}) AS given`);
  } finally {
    staged.release();
  }
}

/** Adds plain objects to a stream writer as rows. A missing property takes the column's default. */
export async function writeObjects(
  writer: TableWriter,
  workspace: Workspace,
  rows: readonly unknown[],
  notify: (message: string) => void,
) {
  if (!rows.every(isRecord))
    throw new LochanError('invalid_argument', 'Each row must be a plain object of values by column name.');
  const newColumns = ({ table }: Target) => {
    const fields = inferFields(rows, [...table.schema.fields, KIND]);
    const known = table.schema.fields.map(({ name, type }) => ({ name, type }));
    const columns = [...known, ...fields].map(
      ({ name, type }) => `CAST(NULL AS ${shownType(type)}) AS ${quoteName(name)}`,
    );
    return fields.length > 0 ? `SELECT ${columns.join(', ')} WHERE false` : undefined;
  };
  const { target } = await evolveTargetSchema(writer, newColumns, notify);
  const { schema, displayName } = target.table;
  const fields = [...schema.fields, KIND];
  const named = findField(schema.fields, KIND.name) ? schema.fields : fields;
  const updated = updatedFields(target);
  const absent = schema.fields.map(defaultValueText);
  const values = rows.map((row) => {
    const members = membersOf(row, named, displayName);
    if (updated)
      checkUpdateColumnsGiven(
        target,
        schema.fields.filter((_, i) => members[i] !== undefined),
      );
    const kept = schema.fields.map((field, i) =>
      members[i] === undefined || updated?.includes(field) === false ? absent[i] : members[i],
    );
    return [...kept, members[schema.fields.length] ?? '+I'];
  });
  await workspace.scoped(async (scratch) =>
    writer.add(target, `FROM ${(await stageValues(scratch, fields, values)).name}`),
  );
}
