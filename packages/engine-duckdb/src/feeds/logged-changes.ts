import {
  distributionFields,
  type Field,
  type LoggedChange,
  ROW_KINDS,
  required,
  type Table,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { jsonObjectText } from '../sql-text/json-text.js';
import { mapLeaves } from '../sql-text/map-leaves.js';
import { shownValue } from '../sql-text/shown-value.js';

const CHANGES_AT_A_TIME = 10_000;

/**
 * Turns a query in the engine's columns with _kind into batches of JSON log messages. `partition` is the SQL of each
 * row's log partition.
 */
export async function* loggedChanges(
  { connection }: Workspace,
  table: Table,
  sql: string,
  partition = 'NULL',
): AsyncGenerator<LoggedChange[]> {
  const { fields, id: schema } = table.schema;
  // An instant's text must not depend on the writer's time zone, or one key would have several.
  const inUtc = (field: Field) =>
    mapLeaves(shownValue(columnOf(table, field), field.type), field.type, (value, leaf) =>
      leaf.kind === 'TIMESTAMP_LTZ' ? `(CAST(make_timestamp(epoch_us(${value})) AS VARCHAR) || 'Z')` : undefined,
    );
  const shown = `SELECT ${fields.map((field, i) => `${inUtc(field)} AS v${i}`).join(', ')}, _kind, ${partition} AS _to FROM (${sql})`;
  const prepared = await connection.prepare(shown);
  const types = fields.map((_, i) => prepared.columnType(i));
  prepared.destroySync();
  const objectOf = (members: readonly Field[]) =>
    jsonObjectText(
      members.map((field) => [field.name, `v${fields.indexOf(field)}`, required(types[fields.indexOf(field)])]),
    );
  const keyFields = distributionFields(table, 'write');
  const key = keyFields.length > 0 ? objectOf(keyFields) : 'NULL';
  const result = await connection.run(`SELECT _kind, ${key}, ${objectOf(fields)}, _to FROM (${shown})`);
  let changes: LoggedChange[] = [];
  for (let index = 0; index < result.chunkCount; index++) {
    for (const [kind, keyText, row, to] of result.getChunk(index).getRows() as [number, string?, string?, number?][])
      changes.push({
        kind: required(ROW_KINDS[kind]),
        key: keyText ?? undefined,
        row: required(row),
        partition: to ?? undefined,
        schema,
      });
    if (changes.length < CHANGES_AT_A_TIME && index < result.chunkCount - 1) continue;
    yield changes;
    changes = [];
  }
}
