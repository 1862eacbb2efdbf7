import { type Field, findField, LochanError, requireField } from '@lochan/core/internal';
import {
  errorAt,
  type Fragment,
  is,
  joinFragments,
  nameToken,
  type QualifiedName,
  type Statement,
  splitAtCommas,
  sql,
} from '@lochan/sql/internal';
import { castTo, defaultOf } from '../../planner/column-values.js';
import { columnsWithParameters } from '../../planner/infer-parameters.js';
import { forColumn } from '../../planner/parameters.js';
import { planQuery } from '../../planner/plan-query.js';
import type { ResultColumn } from '../../session/api.js';
import type { StatementContext } from '../../session/state.js';
import type { Target } from './target.js';
import { valueRows, valuesQuery } from './values-list.js';

type Insert = Statement<'insert'>;

/** The rows of an INSERT, as an expression for each column of the table and the FROM clause that they read. */
export interface InsertedRows {
  readonly values: readonly Fragment[];
  readonly from: Fragment;
  /** The columns that the statement gives values for. */
  readonly given: readonly Field[];
}

/** Resolves a column list to fields. Refuses unknown and repeated names. */
export function listedFields(
  context: StatementContext,
  fields: readonly Field[],
  names: readonly QualifiedName[],
): Field[] {
  const { script } = context.statement.source;
  const listed: Field[] = [];
  for (const { parts, offset } of names) {
    const name = parts.join('.');
    if (!findField(fields, name)) {
      const columns = fields.map((field) => field.name).join(', ');
      throw errorAt(
        script,
        offset,
        'column_not_found',
        `The rows cannot go to a column "${name}". They can go to: ${columns}.`,
      );
    }
    const field = requireField(fields, name);
    if (listed.includes(field))
      throw errorAt(script, offset, 'column_exists', `The column ${field.name} is given twice.`);
    listed.push(field);
  }
  return listed;
}

/** The result columns of an INSERT's source query, without running it. */
export async function queryColumns(
  context: StatementContext,
  statement: Insert,
  query: Fragment,
  isWritten = true,
): Promise<ResultColumn[]> {
  const planned = await planQuery(context, sql`${statement.with} SELECT * FROM (${query})`, {
    isWritten,
    shapeOnly: true,
  });
  return columnsWithParameters(context, planned.tokens, []);
}

function checkWidth(
  context: StatementContext,
  { table }: Target,
  expected: readonly Field[],
  width: number,
  offset: number | undefined,
): void {
  if (width === expected.length) return;
  const names = expected.map((field) => field.name).join(', ');
  const message = `The rows have ${width} values, for ${expected.length} columns of ${table.displayName}: ${names}. List the columns that you mean.`;
  throw errorAt(context.statement.source.script, offset, 'invalid_statement', message);
}

/** Marks each parameter that is a whole item of the select list with the column that it goes to. */
function withColumnTypes(query: Fragment, fields: readonly Field[]): Fragment {
  if (!is(query[0], 'SELECT') || !query.some(({ kind }) => kind === 'parameter')) return query;
  const items = splitAtCommas(query.slice(1));
  const last = items.findIndex((item) => item.some((token) => is(token, '*', 'COLUMNS', 'UNNEST', 'FROM', 'UNION')));
  const marked = items.map((item, at) => {
    const isWhole = item.length === 1 || is(item[1], 'AS', 'FROM', 'WHERE');
    const field = isWhole && (last < 0 || at <= last) ? fields[at] : undefined;
    return field ? [...forColumn(item.slice(0, 1), field.type), ...item.slice(1)] : item;
  });
  return [...query.slice(0, 1), ...joinFragments(marked)];
}

/** Maps an INSERT's values to the table's columns. Those omitted, or not `wanted`, take their defaults. */
export async function insertedRows(
  context: StatementContext,
  statement: Insert,
  target: Target,
  wanted: (field: Field) => boolean = () => true,
): Promise<InsertedRows> {
  const { schema, partitioning } = target.table;
  const fixed = new Map(
    statement.partition.map(({ column, value }) => [partitioning.requireField(column.parts.join('.')).name, value]),
  );
  const open = schema.fields.filter((field) => !fixed.get(field.name));
  const { columns, byName } = statement;
  let { query } = statement;
  const rows = query && valueRows(query);
  if (byName && (columns || rows))
    throw new LochanError(
      'invalid_statement',
      'BY NAME takes the names from a SELECT, so it goes without VALUES and a column list.',
    );

  let listed = columns ? listedFields(context, open, columns) : open;
  if (!query) listed = [];
  else if (rows) {
    for (const row of rows) checkWidth(context, target, listed, row.length, row[0]?.[0]?.offset);
    const cellFields = listed.map((field) => (wanted(field) ? field : undefined));
    query = valuesQuery(context, rows, cellFields);
  } else {
    const found = await queryColumns(context, statement, query);
    const offset = query[0]?.offset ?? -1;
    if (byName)
      listed = listedFields(
        context,
        open,
        found.map(({ name }) => ({ parts: [name], offset })),
      );
    checkWidth(context, target, listed, found.length, offset);
    query = withColumnTypes(query, listed);
  }

  const cellOf = (index: number) => [nameToken(`lochan:value:${index}`)];
  const values = schema.fields.map((field) => {
    const value = fixed.get(field.name);
    if (value) return castTo(value, field.type);
    return listed.includes(field) && wanted(field) ? cellOf(listed.indexOf(field)) : defaultOf(field);
  });
  const from = query
    ? sql`FROM (${query}) AS "lochan:values"(${joinFragments(listed.map((_, index) => cellOf(index)))})`
    : [];
  const given = schema.fields.filter((field) => listed.includes(field) || fixed.get(field.name));
  return { values, from, given };
}
