import { openSession } from '@lochan/connector-duckdb';
import { quoteText } from '@lochan/engine-duckdb/internal';
import type { RecordBatch } from 'apache-arrow';
import { optionsSql } from '../../interop/paimon/lochan-ddl.js';
import { oneOrder, orderColumns } from '../data/orders.js';
import { serve, toCell } from './worker-loop.js';

const [warehouse = '', memoryLimit] = process.argv.slice(2);
const session = await openSession({ warehouse, duckdbOptions: memoryLimit ? { memory_limit: memoryLimit } : {} });
let staged: RecordBatch[] = [];

async function query(sql: string) {
  const result = await session.sql(sql);
  return (await result.rows()).map((row) => result.columns.map(({ name, type }) => toCell(row[name], type)));
}

await serve({
  create: ({ table, options }) =>
    query(`CREATE TABLE ${table} (${orderColumns}, PRIMARY KEY (id) NOT ENFORCED) WITH ${optionsSql(options)}`),
  async stage({ file }) {
    staged = [];
    const result = await session.sql(`FROM read_parquet(${quoteText(file)})`);
    for await (const batch of result.batches()) staged.push(batch);
  },
  write: async ({ table }) => (await session.insert(table, staged)).rowCount,
  insert: ({ table, id }) => query(`INSERT INTO ${table} VALUES ${oneOrder(id)}`),
  compact: ({ table }) => query(`CALL sys.compact('default.${table}')`),
  import: ({ table, file }) => query(`CREATE TABLE ${table} AS SELECT * FROM read_parquet(${quoteText(file)})`),
  query: ({ sql }) => query(sql),
});
await session.close();
