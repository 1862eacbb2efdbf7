import { compareRows, LochanError, liveFiles, type Table, typeText } from '@lochan/core/internal';
import { joinFragments, nameToken, type Statement, sql } from '@lochan/sql/internal';
import { partitionSpecOf } from '../../planner/column-values.js';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { resolveLakeOrNative, temporaryNameOf } from '../../planner/native-table.js';
import { planQuery } from '../../planner/plan-query.js';
import { withErrorPosition } from '../../planner/planner.js';
import { addressOf, openBranchOf } from '../../planner/table-name.js';
import { type Reply, textReply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { createStatement, shownOptions } from './create-statement.js';

type ShowTable = Statement<'show-table'>;
type ColumnRow = readonly [name: string, type: string, comment: string | null];

/** Undefined for what has columns but no definition of its own: a view, a system table, a table of DuckDB's. */
async function definedTable(context: StatementContext, { table: name }: ShowTable): Promise<Table | undefined> {
  const { session } = context;
  if (session.views.has(temporaryNameOf(name) ?? '')) return undefined;
  const found = await resolveLakeOrNative(session, name, async () => {
    const address = addressOf(session, name);
    return address.systemTable === undefined ? openBranchOf(context, address, 'read') : undefined;
  });
  return 'lake' in found ? found.lake : undefined;
}

async function columnRows(
  context: StatementContext,
  { table: name }: ShowTable,
  table: Table | undefined,
): Promise<ColumnRow[]> {
  if (table) return table.schema.fields.map((field) => [field.name, typeText(field.type), field.description ?? null]);
  const relation = joinFragments(
    name.parts.map((part) => [nameToken(part, name.offset)]),
    sql`.`,
  );
  const columns = await columnsOf(
    context,
    await planQuery(context, sql`SELECT * FROM ${relation}`, { shapeOnly: true }),
  );
  return columns.map((column) => [column.name, String(column.type), null]);
}

function detailRows(context: StatementContext, table: Table): ColumnRow[] {
  const { schema } = table;
  const details = {
    Name: table.displayName,
    Comment: schema.comment,
    'Primary Key': schema.primaryKeys.join(', '),
    'Partitioned By': schema.partitionKeys.join(', '),
    Location: context.session.options.confined ? undefined : table.location.root,
    Provider: 'paimon',
    'Table Properties': `[${shownOptions(schema)
      .map(([key, value]) => `${key}=${value}`)
      .join(',')}]`,
  };
  const rows = Object.entries(details).flatMap(([label, value]): ColumnRow[] => (value ? [[label, value, null]] : []));
  return [['', '', null], ['# Detailed Table Information', '', null], ...rows];
}

async function partitionRows(context: StatementContext, { partition }: ShowTable, table: Table): Promise<string[][]> {
  const { partitioning } = table;
  if (partitioning.fields.length === 0)
    throw new LochanError('invalid_statement', `${table.displayName} has no partitions.`);
  const partitions = partitioning.matching(await partitionSpecOf(context, table, partition));
  const files = await liveFiles(await context.openTables.view(table), { partitions });
  const keys = [...new Set(files.map((file) => file.partition))];
  return keys
    .sort((a, b) => compareRows(partitioning.valuesOf(a), partitioning.valuesOf(b)))
    .map((key) => [partitioning.describe(key)]);
}

/** Handles DESCRIBE, and SHOW of a table's columns, options, tags, partitions or CREATE statement. */
export async function showTable(context: StatementContext, statement: ShowTable): Promise<Reply> {
  const { aspect } = statement;
  const table = await withErrorPosition(context, statement.table.offset, definedTable(context, statement));
  if (aspect === 'columns')
    return textReply(
      'SHOW',
      ['col_name'],
      (await columnRows(context, statement, table)).map(([name]) => [name]),
    );
  if (aspect === 'describe' || aspect === 'describe-extended') {
    const details = table && aspect === 'describe-extended' ? detailRows(context, table) : [];
    return textReply(
      'SHOW',
      ['col_name', 'data_type', 'comment'],
      [...(await columnRows(context, statement, table)), ...details],
    );
  }
  if (!table)
    throw new LochanError(
      'invalid_statement',
      `${statement.table.parts.join('.')} is no table of the lake. DESCRIBE shows its columns.`,
    );
  if (aspect === 'options') return textReply('SHOW', ['key', 'value'], shownOptions(table.schema));
  if (aspect === 'tags') {
    const names = (await table.tags.all()).map(({ name }) => [name]);
    return textReply('SHOW', ['tag'], names.sort(compareRows));
  }
  if (aspect === 'create') return textReply('SHOW', ['createtab_stmt'], [[createStatement(table.name, table.schema)]]);
  return textReply('SHOW', ['partition'], await partitionRows(context, statement, table));
}
