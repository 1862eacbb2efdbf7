import { setTimeout as sleep } from 'node:timers/promises';
import { DuckDBConnection } from '@duckdb/node-api';
import { serialize } from 'pg-protocol';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openProcedureBridge, serve } from '../src/index.js';
import { brief } from './raw-client.js';
import { useServer, withServer } from './test-server.js';

const records = [];
const served = useServer('CREATE TABLE numbers AS SELECT n FROM range(1000) r(n)', {
  onStatement: (record) => records.push(record),
  monitoring: { port: 0 },
});

test('50 clients at once each get their own answers', async () => {
  const clients = await Promise.all(Array.from({ length: 50 }, () => served.connect()));
  await clients[0].query('CREATE TABLE visits (client INT PRIMARY KEY)');
  const answers = await Promise.all(
    clients.map(async (client, n) => {
      await client.query(`CREATE TEMP TABLE mine AS SELECT ${n} AS n`);
      await client.query('INSERT INTO visits VALUES ($1)', [n]);
      const sum = await client.value('SELECT sum(n) FROM numbers WHERE n <= $1', [n]);
      return [
        sum,
        await client.value('SELECT n FROM mine'),
        await client.value('SELECT $1::int FROM pg_database', [n]),
      ];
    }),
  );
  expect(answers).toEqual(clients.map((_, n) => [`${(n * (n + 1)) / 2}`, `${n}`, `${n}`]));
  expect(await clients[0].value('SELECT count(DISTINCT client) FROM visits')).toBe('50');
});

test('a client that does not read holds its query back, and others are served', async () => {
  const stalled = await served.raw();
  stalled.socket.pause();
  // Without back-pressure this would reach the row that fails, or fill the memory on the way.
  const sql =
    "SELECT CASE WHEN n < 3000000 THEN repeat('x', 100) ELSE error('ran ahead') END FROM range(10000000) r(n)";
  stalled.send(serialize.query(sql));
  const other = await served.connect();
  for (let i = 0; i < 20; i++) {
    await sleep(100);
    expect(await other.value('SELECT count(*) FROM numbers')).toBe('1000');
  }
  expect(records.filter((record) => record.sql === sql)).toEqual([]);
  stalled.end();
  await expect
    .poll(() => records.find((record) => record.sql === sql)?.error?.message, { timeout: 60_000 })
    .toMatch(/has gone/);
});

test('a large result arrives whole at a client that reads in fits', async () => {
  const client = await served.connect();
  const { stream } = client.connection;
  stream.on('data', () => {
    stream.pause();
    setImmediate(() => stream.resume());
  });
  const rows = await client.rows('SELECT n, repeat(n::text, 40) FROM range(100000) r(n)');
  expect(rows).toHaveLength(100_000);
  expect(rows.filter(([n, text], at) => n !== `${at}` || text !== n.repeat(40))).toEqual([]);
});

test('each statement is recorded, without parameters or secrets', async () => {
  const client = await served.connect({ user: 'ann' });
  await client.query('SELECT n FROM numbers WHERE n < $1', [2]);
  await client.failure("CREATE CATALOG c WITH ('jdbc.password' = 'hunter2', 'type' = 'paimon')");
  expect(records.filter(({ user }) => user === 'ann')).toMatchObject([
    { sql: 'SELECT n FROM numbers WHERE n < $1', tag: 'SELECT 2', connection: client.processID },
    { sql: "CREATE CATALOG c WITH ('jdbc.password' = '***', 'type' = 'paimon')", error: { sqlState: '42501' } },
  ]);
});

test('VACUUM is skipped, with a warning', async () => {
  const client = await served.connect();
  expect((await client.query('VACUUM (ANALYZE) numbers')).command).toBe('VACUUM');
  expect(client.notices.join()).toContain('sys.compact');
});

test('health and metrics are served over HTTP', async () => {
  const get = (path) => fetch(`http://127.0.0.1:${served.server.monitoringPort}${path}`);
  await (await served.connect()).failure('SELECT * FROM missing');
  expect([(await get('/health')).status, (await get('/other')).status]).toEqual([200, 404]);
  const metrics = await (await get('/metrics')).text();
  expect(metrics).toMatch(/^lochan_statement_errors_total\{sqlstate="42P01"\} 1$/m);
  expect(metrics).toContain(`lochan_statement_seconds_bucket{le="+Inf"} ${records.length}\n`);
});

test('a port that is taken is named', async () => {
  const { port } = served.server;
  await expect(serve({ warehouse: served.warehouse, port })).rejects.toThrow(`port ${port}`);
});

test('closing tells each client why, cancels what runs, and rolls back what is open', () =>
  withServer({}, async (closing) => {
    const [idle, busy] = [await closing.raw(), await closing.raw()];
    await idle.query('CREATE TABLE t (n INT)');
    await idle.query('BEGIN; INSERT INTO t VALUES (1)');
    const started = vi.spyOn(DuckDBConnection.prototype, 'stream');
    onTestFinished(() => started.mockRestore());
    busy.send(serialize.query('SELECT count(*) FROM range(1000000000000000) r(n) WHERE n % 7 = 9'));
    await expect.poll(() => started.mock.calls.join(), { timeout: 60_000 }).toContain('1000000000000000');
    await closing.server.close({ graceMillis: 50 });
    for (const client of [idle, busy]) expect((await client.until('')).map(brief).at(-1)).toBe('E 57P01');
    await closing.start();
    expect(await (await closing.connect()).value('SELECT count(*) FROM t')).toBe('0');
  }));

test('tables are compacted in the background', () =>
  withServer({}, async (busy) => {
    const client = await busy.connect();
    await client.query(
      "CREATE TABLE t (id INT PRIMARY KEY) WITH ('bucket' = '1', 'num-sorted-run.compaction-trigger' = '2')",
    );
    for (let id = 0; id < 4; id++) await client.query('INSERT INTO t VALUES ($1)', [id]);
    const compactions = async () =>
      Number(await client.value("SELECT count(*) FROM t$snapshots WHERE commit_kind = 'COMPACT'"));
    await expect.poll(compactions, { timeout: 60_000 }).toBeGreaterThan(0);
    expect(await client.value('SELECT count(*) FROM t')).toBe('4');
  }));

test('the bridge describes a procedure, and checks its row of arguments', async () => {
  const bridge = await openProcedureBridge({ warehouse: served.warehouse });
  try {
    const create = bridge.getProcedure('create_branch');
    expect(create.parameters.slice(0, 3)).toMatchObject([
      { name: 'table', type: { kind: 'VARCHAR' }, required: true },
      { name: 'branch', required: true },
      { name: 'tag', required: false },
    ]);
    await expect(create.call(['numbers', null])).rejects.toThrow(/needs the argument branch/);
    await create.call(['numbers', 'dev', null, 1n]);
    const list = bridge.getProcedure('list_branches');
    expect([list.outputType.map(({ name }) => name), await list.call(['numbers'])]).toEqual([
      ['branch_name'],
      [['dev']],
    ]);
    expect(() => bridge.getProcedure('create_brunch')).toThrow(/create_brunch/);
  } finally {
    await bridge.close();
  }
});
