import {
  type DataType,
  type Field,
  INT,
  type LogMessage,
  ROW_KINDS,
  required,
  type Table,
} from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { castRowsSql, checkedValues } from '../write/check-values.js';
import { withoutDeclaredTypes } from '../write/declared-values.js';
import { stageValues } from './stage-values.js';
import { isRecord } from './value-text.js';

/** The table, with NULL allowed in the columns that pass the test. */
export function allowingNulls(table: Table, test: (field: Field) => boolean): Table {
  const fields = table.schema.fields.map((field) =>
    test(field) ? { ...field, type: { ...field.type, nullable: true } } : field,
  );
  return table.withSchema({ ...table.schema, fields });
}

/** A value as the schema of its message had it, under today's names and without what has been dropped since. */
function renamed(value: unknown, then: DataType | undefined, now: DataType): unknown {
  if (then?.kind === 'ARRAY' && now.kind === 'ARRAY' && Array.isArray(value))
    return value.map((item) => renamed(item, then.element, now.element));
  if (!isRecord(value)) return value;
  if (then?.kind === 'MAP' && now.kind === 'MAP')
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, renamed(item, then.value, now.value)]));
  if (then?.kind !== 'ROW' || now.kind !== 'ROW') return value;
  const values = renamedMembers(value, then.fields, now.fields);
  return Object.fromEntries(now.fields.map(({ name }, i) => [name, values[i]]));
}

function renamedMembers(
  record: Readonly<Record<string, unknown>>,
  then: readonly Field[],
  now: readonly Field[],
): unknown[] {
  return now.map((field, i) => {
    const earlier = then === now ? then[i] : then.find(({ id }) => id === field.id);
    const value = earlier && Object.hasOwn(record, earlier.name) ? record[earlier.name] : undefined;
    return then === now ? value : renamed(value, earlier?.type, field.type);
  });
}

/** Loads log messages into a temporary table, in the engine's columns with _kind and _partition. */
export async function stageMessages(
  workspace: Workspace,
  table: Table,
  messages: readonly LogMessage[],
): Promise<TempTable> {
  const { fields, id } = table.schema;
  const schemas = new Map([[id, table.schema]]);
  for (const { schema = id } of messages)
    if (!schemas.has(schema)) schemas.set(schema, await table.schemas.get(schema));
  const rows = messages.map(({ row, schema = id, kind, partition }) => [
    ...renamedMembers(row, required(schemas.get(schema)).fields, fields),
    ROW_KINDS.indexOf(kind),
    partition,
  ]);
  return workspace.scoped(async (scratch) => {
    const texts = await stageValues(
      scratch,
      [...fields, { name: 'kind', type: INT }, { name: 'partition', type: INT }],
      rows,
    );
    // Another producer's delete may hold only the key.
    const lenient = allowingNulls(table, ({ name }) => !table.schema.primaryKeys.includes(name));
    const values = checkedValues(withoutDeclaredTypes(lenient)).map((value, i) => `${value} AS c${i}`);
    const further = `CAST(x${fields.length} AS TINYINT) AS _kind, CAST(x${fields.length + 1} AS INTEGER) AS _partition`;
    return workspace.createTempTable(
      `SELECT ${values.join(', ')}, ${further} FROM (${castRowsSql(lenient, `FROM ${texts.name}`, 2)})`,
    );
  });
}
