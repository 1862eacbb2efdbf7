// DuckDB on plain Parquet: each table is one file in key order, and nothing is merged on a read.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { floorFileOptions } from '../data/orders.js';
import { serve, toCell } from './worker-loop.js';

const [warehouse = ''] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create(':memory:')).connect();
/** The files that each table's writes made, oldest first. */
const files = new Map<string, string[]>();

async function copy(query: string, table: string): Promise<string> {
  const written = files.get(table) ?? [];
  const folder = join(warehouse, 'default.db', table);
  mkdirSync(folder, { recursive: true });
  const file = quoteText(join(folder, `${written.length}.parquet`));
  await connection.run(`COPY (${query}) TO ${file} (${floorFileOptions})`);
  files.set(table, [...written, file]);
  return file;
}

async function replace(table: string, query: string): Promise<void> {
  await connection.run(`CREATE OR REPLACE VIEW ${table} AS FROM read_parquet(${await copy(query, table)})`);
}

await serve({
  create: async () => {},
  async stage({ file }) {
    await connection.run(`CREATE OR REPLACE TABLE staged AS FROM read_parquet(${quoteText(file)})`);
  },
  async write({ table }) {
    if (files.has(table)) await copy('FROM staged ORDER BY id', table);
    else await replace(table, 'FROM staged ORDER BY id');
  },
  merge({ table }) {
    const versions = (files.get(table) ?? []).map((file, age) => `SELECT *, ${age} AS age FROM read_parquet(${file})`);
    const latest = 'QUALIFY row_number() OVER (PARTITION BY id ORDER BY age DESC) = 1';
    return replace(table, `SELECT * EXCLUDE age FROM (${versions.join(' UNION ALL ')}) ${latest} ORDER BY id`);
  },
  compact: ({ table }) => replace(table, `FROM ${table}`),
  import: ({ table, file }) => replace(table, `FROM read_parquet(${quoteText(file)})`),
  async query({ sql }) {
    const result = await connection.runAndReadAll(sql);
    return result.getRowsJS().map((row) => row.map((value, i) => toCell(value, result.columnType(i))));
  },
});
