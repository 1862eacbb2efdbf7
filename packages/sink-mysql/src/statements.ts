import type { SinkValue } from '@lochan/core/internal';
import { type Column, type MysqlTable, quoteName } from './describe-table.js';

export type Row = readonly SinkValue[];

/** A statement with its parameters. */
export interface Statement {
  readonly sql: string;
  readonly values: Row;
}

/** Half of the protocol's limit, as a statement may take a value twice. */
const MAX_PARAMETERS = 32_767;
/** Well under the least max_allowed_packet that servers have by default, as a character may take three bytes, twice. */
const MAX_CHARACTERS = 1 << 19;

/** A multi-row INSERT, with ON DUPLICATE KEY UPDATE if `upserts` is set. */
export function insertStatement(
  table: MysqlTable,
  columns: readonly Column[],
  rows: readonly Row[],
  upserts: boolean,
): Statement {
  const names = columns.map(({ name }) => quoteName(name));
  const row = `(${columns.map(({ parameter }) => parameter).join(', ')})`;
  const update = upserts
    ? ` ON DUPLICATE KEY UPDATE ${names.map((name) => `${name} = VALUES(${name})`).join(', ')}`
    : '';
  const sql = `INSERT INTO ${table.quotedName} (${names.join(', ')}) VALUES ${rows.map(() => row).join(', ')}${update}`;
  return { sql, values: rows.flat() };
}

const matches = ({ name, parameter }: Column) => `${quoteName(name)} = ${parameter}`;

function deleteSql(table: MysqlTable, conditions: readonly string[], rowCount: number): string {
  return `DELETE FROM ${table.quotedName} WHERE ${Array(rowCount)
    .fill(`(${conditions.join(' AND ')})`)
    .join(' OR ')}`;
}

/** A DELETE of the rows with these keys, as the server's collation compares them. */
export function deleteStatement(table: MysqlTable, key: readonly Column[], keys: readonly Row[]): Statement {
  return { sql: deleteSql(table, key.map(matches), keys.length), values: keys.flat() };
}

/** A DELETE that compares keys byte for byte, so that it spares the row whose key an upsert changed from `a` to `A`. */
export function exactDeleteStatement(table: MysqlTable, key: readonly Column[], keys: readonly Row[]): Statement {
  const bytesOf = (text: string) => `CAST(CONVERT(${text} USING utf8mb4) AS BINARY)`;
  const exact = key
    .filter(({ isCollated }) => isCollated)
    .map(({ name }) => `${bytesOf(quoteName(name))} = ${bytesOf('?')}`);
  return {
    sql: deleteSql(table, [...key.map(matches), ...exact], keys.length),
    values: keys.flatMap((values) => [...values, ...values.filter((_, i) => key[i]?.isCollated)]),
  };
}

/** Splits rows into lists that each fit one statement. */
export function* batchesOf(rows: readonly Row[], maxRows: number): Generator<Row[]> {
  let batch: Row[] = [];
  let size = 0;
  for (const row of rows) {
    const length = row.reduce((sum, value) => sum + (value?.length ?? 0) + 8, 0);
    const isFull = batch.length >= maxRows || (batch.length + 1) * row.length > MAX_PARAMETERS;
    if (isFull || (batch.length > 0 && size + length > MAX_CHARACTERS)) {
      yield batch;
      [batch, size] = [[], 0];
    }
    batch.push(row);
    size += length;
  }
  if (batch.length > 0) yield batch;
}
