// The model is a plain DuckDB table `t` that always holds the merged rows. An INSERT groups them with the new rows by
// key, and SQL's own aggregates stand for the merge engine: with `sum`, the row (1, 10) and a new (1, 5) give (1, 15).
// It shares no code with Lochan, and has no files, sequence numbers or deleted rows that could come back.
import { stored } from './column-types.js';
import {
  type Column,
  folds,
  ignoresDeletes,
  keyOf,
  modelName,
  movesKeys,
  type Table,
  takesRetractions,
  withRole,
} from './table.js';

export const modelColumns = ({ columns }: Table) => columns.map(modelName).join(', ');

/** Keys are compared as text, since 0.0 and -0.0 are two keys in Paimon. */
export const identity = (columns: readonly Column[], alias: string) =>
  `[${columns.map((column) => `CAST(${alias}.${modelName(column)} AS VARCHAR)`).join(', ')}]::VARCHAR[]`;

export const createModelSql = ({ columns }: Table) =>
  `CREATE OR REPLACE TABLE t (${columns.map((column) => `${modelName(column)} ${column.type.shown}`).join(', ')})`;

/** Makes the table `given` of the rows as they would be stored, numbered by `arrival`. Fails if one does not fit. */
export function givenRowsSql(table: Table, listed: readonly Column[], rows: readonly (readonly string[])[]): string {
  const cell = (row: readonly string[], column: Column) => {
    const literal = row[listed.indexOf(column)] ?? 'DEFAULT';
    return `CAST(${literal === 'DEFAULT' ? (column.fallback?.sql ?? 'NULL') : literal} AS ${column.type.shown})`;
  };
  const values = rows.map((row, at) => `(${table.columns.map((column) => cell(row, column)).join(', ')}, ${at + 1})`);
  const columns = table.columns.map((column) => {
    const name = modelName(column);
    const value = stored(column.type, name);
    return `${column.isKey ? `CASE WHEN ${name} IS NULL THEN error('NULL key') ELSE ${value} END` : value} AS ${name}`;
  });
  return `CREATE OR REPLACE TABLE given AS SELECT ${columns.join(', ')}, arrival FROM (VALUES ${values.join(', ')}) v(${modelColumns(table)}, arrival)`;
}

function orderOf(table: Table, column: Column): string {
  const isGrouped = column.role === 'group' || column.role === 'guarded';
  const sequence = withRole(table, isGrouped ? 'group' : 'sequence');
  const direction = table.options['sequence.field.sort-order'] === 'descending' ? 'DESC' : 'ASC';
  return `ORDER BY ${sequence ? `${modelName(sequence)} ${direction} NULLS FIRST, ` : ''}arrival`;
}

function aggregateOf(table: Table, column: Column): string {
  if (table.engine === 'first-row') return 'first_value';
  if (!folds(table) || column.isKey || column.role === 'guarded') return 'last_value';
  // Under a folding engine a key stays in the partition where it was first written.
  if (column.isPartition && movesKeys(table)) return 'first_value';
  return column.aggregate ?? 'last_non_null_value';
}

function mergedColumn(table: Table, column: Column): string {
  const value = modelName(column);
  const counted = folds(table) && !takesRetractions(column) ? 'NOT retracts' : 'true';
  const ordered = (name: string, filter = 'true') =>
    `${name}(${value} ${orderOf(table, column)}) FILTER (${counted} AND ${filter})`;
  const aggregate = aggregateOf(table, column);
  // DuckDB's own first and last turn a nested -0.0 into 0.0.
  const present = ordered('list', `${value} IS NOT NULL`);
  const special: Record<string, string> = {
    first_value: `(${ordered('list')})[1]`,
    last_value: `(${ordered('list')})[-1]`,
    first_non_null_value: `(${present})[1]`,
    last_non_null_value: `(${present})[-1]`,
    sum: `sum(if(retracts, -${value}, ${value}))`,
    product: `product(if(retracts, 1 / ${value}, ${value}))`,
    listagg: ordered('string_agg'),
    collect: `flatten(${present})`,
  };
  return `CAST(${special[aggregate] ?? ordered(aggregate)} AS ${column.type.shown}) AS ${value}`;
}

/** Inserts the table `given` into `t` by the merge engine. */
export function insertGivenSql(table: Table): string {
  if (table.engine === 'append') return `INSERT INTO t SELECT ${modelColumns(table)} FROM given`;
  const kind = withRole(table, 'kind');
  const ignored = ignoresDeletes(table) ? 'WHERE NOT retracts' : '';
  const given = `SELECT *, ${kind ? `${modelName(kind)} LIKE '-%'` : 'false'} AS retracts FROM given ${ignored}`;
  return `CREATE OR REPLACE TABLE t AS SELECT ${table.columns.map((column) => mergedColumn(table, column)).join(', ')}
    FROM (SELECT *, 0 AS arrival, false AS retracts FROM t UNION ALL BY NAME ${given}) versions
    GROUP BY ${identity(keyOf(table), 'versions')} ${folds(table) ? '' : 'HAVING NOT last(retracts ORDER BY arrival)'}`;
}
