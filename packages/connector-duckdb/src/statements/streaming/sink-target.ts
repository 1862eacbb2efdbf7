import { type DuckDBBlobValue, type DuckDBConnection, type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import {
  type Field,
  isBinary,
  isText,
  LochanError,
  type Sink,
  type SinkRows,
  type SinkValue,
  type SinkWriter,
  type TableName,
} from '@lochan/core/internal';
import { jsonText, shownType } from '@lochan/engine-duckdb/internal';
import { errorAt, type Fragment, generated, joinFragments, type Statement, sql } from '@lochan/sql/internal';
import { overridesOf } from '../../planner/overrides.js';
import { addressOf } from '../../planner/table-name.js';
import { refuseIfConfined } from '../../session/confinement.js';
import { type StatementContext, throwIfCancelled } from '../../session/state.js';
import { listedFields, queryColumns } from '../dml/insert-rows.js';
import { valueRows, valuesQuery } from '../dml/values-list.js';

type Insert = Statement<'insert'>;

export interface SinkAddress {
  readonly sink: Sink;
  readonly name: TableName;
}

/** An INSERT into a table of another database. */
export interface SinkInsert {
  readonly writer: SinkWriter;
  /** Gives a `SinkValue` for each of the writer's fields. */
  readonly query: Fragment;
}

const NESTED: readonly DuckDBTypeId[] = [DuckDBTypeId.LIST, DuckDBTypeId.ARRAY, DuckDBTypeId.MAP, DuckDBTypeId.STRUCT];

/** The sink and table that an INSERT names, or undefined if its catalog is not a sink. */
export function sinkAddressOf({ session }: StatementContext, { target }: Insert): SinkAddress | undefined {
  const [first = '', ...rest] = target.name.parts.flatMap((part) => part.split('.'));
  const sink = rest.length === 2 ? session.catalogs.find(first)?.sink : undefined;
  return sink && { sink, name: addressOf(session, target.name).name };
}

function sinkValueSql(value: string, given: DuckDBType | undefined, { type }: Field): string {
  if (given && isText(type) && NESTED.includes(given.typeId)) return jsonText(value, given);
  const cast = `CAST(${value} AS ${shownType(type)})`;
  if (isBinary(type)) return cast;
  return `CAST(${type.kind === 'TIMESTAMP_LTZ' ? `make_timestamp(epoch_us(${cast}))` : cast} AS VARCHAR)`;
}

/** Opens a writer on the sink's table, and builds the query that gives it the INSERT's rows. */
export async function prepareSinkInsert(
  context: StatementContext,
  statement: Insert,
  { sink, name }: SinkAddress,
): Promise<SinkInsert> {
  refuseIfConfined(context.session.options, 'Writing to another database');
  const { query, columns, byName, overwrite, partition, orReplace, onConflict, returning, target } = statement;
  if (!query || overwrite || partition.length > 0 || orReplace || onConflict || returning) {
    throw new LochanError(
      'not_supported',
      "An INSERT into another database takes only columns and rows. For upserts, set 'tidb.write_mode' = 'upsert'.",
    );
  }
  const table = await sink.openTable(name, overridesOf(context, target.options, false));
  const cells = valueRows(query);
  const found = cells ? [] : await queryColumns(context, statement, query);
  const names = byName && !cells ? found.map((column) => ({ parts: [column.name], offset: -1 })) : columns;
  const given = names ? listedFields(context, table.fields, names) : table.fields;
  const width = (cells ?? [found]).find((row) => row.length !== given.length)?.length;
  if (width !== undefined) {
    const message = `The rows have ${width} values, for ${given.length} columns of ${name.database}.${name.table}: ${given.map((field) => field.name).join(', ')}.`;
    throw errorAt(context.statement.source.script, query[0]?.offset, 'invalid_statement', message);
  }
  const writer = table.writer(given);
  const written = given.map((field) => (writer.fields.some(({ id }) => id === field.id) ? field : undefined));
  const values = written.flatMap((field, i) =>
    field ? [generated(sinkValueSql(`v${i}`, found[i]?.type, field))] : [],
  );
  const aliases = joinFragments(given.map((_, i) => generated(`v${i}`)));
  const rows = cells ? valuesQuery(context, cells, written) : query;
  return { writer, query: sql`${statement.with} SELECT ${joinFragments(values)} FROM (${rows}) AS given(${aliases})` };
}

/** The rows of a planned `SinkInsert`, all computed before the first is given. `count` hears how many they are. */
export async function* sinkRows(
  connection: DuckDBConnection,
  query: string,
  action: SinkRows['action'],
  signal: AbortSignal | undefined,
  count: (rows: number) => void,
): AsyncGenerator<SinkRows> {
  const result = await connection.run(query);
  count(result.rowCount);
  const plain = (value: unknown) => (value && typeof value === 'object' ? (value as DuckDBBlobValue).bytes : value);
  for (let index = 0; index < result.chunkCount; index++) {
    throwIfCancelled(signal);
    const rows = result.getChunk(index).getRows();
    yield { action, rows: rows.map((row) => row.map(plain) as SinkValue[]) };
  }
}
