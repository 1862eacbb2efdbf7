// The workloads that go through the built `lochan` command.
import { createHash } from 'node:crypto';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { run as execute, freePort, loopback, startProcess } from '../../interop/harness/index.js';
import { startPostgres } from '../../interop/stores/servers/postgres.js';
import { loadOrders, lochanCommand, starts, withContender } from '../contenders/start.js';
import { benchPath } from '../data/cache.js';
import { allOrders, orderColumns } from '../data/orders.js';
import type { Run, Timed } from '../measure/run.js';

type Psql = (...args: string[]) => Promise<string>;

function psqlTo(port: number, env: Record<string, string>): Psql {
  return (...args) => execute('psql', ['-XAtq', '-h', loopback, '-p', `${port}`, ...args], { env });
}

async function timePsql(run: Run, server: Timed, psql: Psql): Promise<void> {
  const query = 'SELECT * FROM orders';
  const lines = (await psql('-c', query)).split('\n').sort();
  run.answers.check('psql', server.name, [[lines.length, createHash('sha256').update(lines.join()).digest('hex')]]);
  for (let turn = 0; turn < run.choices.rounds * 2; turn++) {
    await run.time('psql', server, () => psql('-o', devNull, '-c', query));
  }
}

export async function psqlSuite(run: Run): Promise<void> {
  const rows = allOrders(run.scaled(1_000_000));
  for (const name of run.among('lochan')) {
    await withContender(starts[name], async (contender, warehouse) => {
      await loadOrders(contender, rows);
      const port = await freePort();
      const server = startProcess(process.execPath, [lochanCommand, 'serve', '-w', warehouse, '--port', `${port}`]);
      await server.waitForPort(port);
      const psql = psqlTo(port, { PGDATABASE: 'lochan' });
      await timePsql(run, { name, pid: server.child.pid }, psql).finally(() => server.stop());
    });
  }
  for (const name of run.among('floor')) {
    const server = await startPostgres({ shared_buffers: '1GB' });
    try {
      const psql = psqlTo(server.port, {
        PGUSER: server.user,
        PGPASSWORD: server.password,
        PGDATABASE: server.database,
      });
      await psql('-c', `CREATE TABLE orders (${orderColumns.replaceAll('STRING', 'TEXT')})`);
      await psql('-c', `\\copy orders FROM ${quoteText(await rows.csv())} CSV`, '-c', 'VACUUM ANALYZE orders');
      await timePsql(run, { name }, psql);
    } finally {
      await server.stop();
    }
  }
}

const countWithDuckDB = `
  import { DuckDBInstance } from '@duckdb/node-api';
  const connection = await (await DuckDBInstance.create()).connect();
  console.log(String((await connection.runAndReadAll('SELECT count(*) FROM read_parquet(?)', [process.argv[1]])).value(0, 0)));`;

export async function startSuite(run: Run): Promise<void> {
  for (const name of run.among('lochan', 'floor')) {
    await withContender(starts[name], async (contender, warehouse) => {
      await loadOrders(contender, allOrders(run.scaled(10_000_000, 1000)));
      await contender.stop();
      const args =
        name === 'lochan'
          ? [lochanCommand, 'sql', '-w', warehouse, '--format', 'csv', '-c', 'SELECT count(*) FROM orders']
          : ['--input-type=module', '-e', countWithDuckDB, join(warehouse, 'default.db/orders/0.parquet')];
      for (let turn = 0; turn < run.choices.rounds * 4; turn++) {
        const printed = await run.time('start', { name }, () => execute(process.execPath, args, { cwd: benchPath() }));
        run.answers.check('start', name, [[Number(printed.trim().split('\n').at(-1))]]);
      }
    });
  }
}
