import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBConnection } from '@duckdb/node-api';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HostPaths } from '../src/client/host-paths.js';
import { MemoryWatch } from '../src/server/memory-watch.js';
import { useServer, withServer } from './test-server.js';

const served = useServer(
  `CREATE TABLE t (id INT PRIMARY KEY) WITH ('bucket' = '1'); INSERT INTO t VALUES (1);
   CREATE TABLE lost (n INT); INSERT INTO lost VALUES (1)`,
  { limits: { memory: '300MB' }, monitoring: { port: 0 } },
);

/** A connection counts until its last statement has ended in DuckDB. */
async function openConnections() {
  const metrics = await (await fetch(`http://127.0.0.1:${served.server.monitoringPort}/metrics`)).text();
  return Number(/^lochan_connections (\d+)/m.exec(metrics)?.[1]);
}

const ENDLESS = 'SELECT count(*) FROM range(1000000000000000) r(n) WHERE n % 7 = 9';
const ENDLESS_CATALOG = 'SELECT count(*) FROM pg_proc a, pg_proc b, pg_proc c';

describe('paths', () => {
  test.each([
    'SELECT * FROM t VERSION AS OF 99',
    "CALL sys.rollback(`table` => 't', version => '99')",
    "SELECT * FROM paimon_incremental_query('t', 5, 99)",
    'SELECT * FROM lost',
  ])('the error of %s does not show the warehouse', async (sql) => {
    rmSync(join(served.warehouse, 'default.db/lost/bucket-0'), { recursive: true, force: true });
    const error = await (await served.connect()).query(sql).catch((thrown) => thrown);
    expect(error.message).toMatch(/99|<warehouse>\/default.db/);
    expect(error.message).not.toContain(served.folder);
  });

  test.each([
    ['The file /srv/my lake/a.db/t is missing.', 'The file <warehouse>/a.db/t is missing.'],
    ['No files match "file:///srv/my lake/a.db".', 'No files match "<warehouse>/a.db".'],
    ['Cannot read s3://bucket/lake/a.db: denied', 'Cannot read <warehouse>/a.db: denied'],
    ['Cannot read s3://bucket/lake2/a.db: denied', 'Cannot read <path>: denied'],
    ["ENOSPC: no space, open '/var/my cache/x.parquet'", "ENOSPC: no space, open '<path>'"],
    ['It lies in hdfs://node:8020/data/t.', 'It lies in <path>.'],
    [
      'Cannot connect to jdbc:postgresql://db/meta, or write C:\\Temp\\spill',
      'Cannot connect to <path>, or write <path>',
    ],
    ["No function matches '/(DATE, INT)': 1 / 2, 1/2/2024, Asia/Kolkata", undefined],
    ["Could not convert string '/own/value' to INT32", undefined],
  ])('%s', (message, shown) => {
    const paths = new HostPaths(['/srv/my lake/', 's3://bucket/lake']);
    expect(paths.hide(message, "SELECT '/own/value'::int")).toBe(shown ?? message);
  });
});

test("Postgres's private catalogs are closed, and the lake's tables are shown as readable", async () => {
  const client = await served.connect();
  const closed = 'pg_shadow pg_authid pg_user_mapping pg_statistic pg_largeobject pg_hba_file_rules pg_config'.split(
    ' ',
  );
  for (const name of closed) expect(await client.failure(`SELECT * FROM ${name}`), name).toBe('42501');
  expect(await client.failure("SELECT pg_read_file('PG_VERSION')")).toBe('42501');
  expect(await client.rows("SELECT setting FROM pg_settings WHERE name = 'data_directory'")).toEqual([]);
  const rights =
    "SELECT has_table_privilege('t', 'SELECT'), has_schema_privilege('default', 'USAGE'), rolname FROM pg_roles";
  expect(await client.rows(`${rights} WHERE rolname = current_user`)).toEqual([['t', 't', 'tester']]);
});

describe('memory', () => {
  test.each([
    'len(range(100000000))',
    'len(range(0, -900000000, -2))',
    "len(range(TIMESTAMP '2000-01-01', TIMESTAMP '2020-01-01', INTERVAL 1 second))",
    "length(repeat('abc', 500000000))",
    "length(lpad('a', 2000000000, 'b'))",
    "length(rpad('a', 2000000000, 'b'))",
    'len(list_resize([1], 100000000))',
    'cardinality(array_fill(1, ARRAY[10000000]))',
  ])('%s is refused', async (value) => {
    await expect((await served.connect()).query(`SELECT ${value}`)).rejects.toMatchObject({
      code: '53200',
      message: expect.stringMatching(/fit in the memory limit of this server\.$/),
    });
  });

  test('the same functions give small results as before', async () => {
    const client = await served.connect();
    const days = "range(DATE '2024-01-01', DATE '2024-01-03', INTERVAL 1 day)";
    const small = `SELECT range(3), range(5, 1, -2), ${days}, repeat('ab', 2) AS r, r || '!', lpad(id::text, 3, '0'),
      rpad('a', NULL, 'b'), list_resize([1], 2, 7), repeat([1], 2), repeat($1, $2) FROM t`;
    expect(await client.rows(small, ['x', 3])).toEqual([
      [
        '{0,1,2}',
        '{5,3}',
        '{"2024-01-01 00:00:00","2024-01-02 00:00:00"}',
        'abab',
        'abab!',
        '001',
        null,
        '{1,7}',
        '{1,1}',
        'xxx',
      ],
    ]);
    expect(await client.value('SELECT count(*) FROM generate_series(1, 10000000)')).toBe('10000000');
  });

  test('the newest statement that ran while memory grew far past the limit is cancelled', () => {
    const cancelled = [];
    const backends = new Map();
    const begin = (id, end) =>
      backends.set(id, { activity: { start: id, end }, cancel: ({ code }) => cancelled.push([id, code]) });
    let gigabytes = 1;
    const watch = new MemoryWatch(2 ** 30, backends, () => gigabytes * 2 ** 30);
    const grow = (by) => {
      gigabytes += by;
      watch.sample();
    };
    begin(1);
    begin(2);
    begin(3, 3);
    grow(2);
    expect(cancelled).toEqual([]);
    begin(4);
    grow(1);
    grow(0);
    expect(cancelled).toEqual([[2, 'out_of_memory']]);
  });
});

describe('a call that DuckDB cannot leave', () => {
  /** A client whose queries that hold the number 424242 succeed in DuckDB, and return only after `release`. */
  async function withStuckCalls(setUp) {
    const client = await served.connect();
    await client.query(setUp);
    let release = () => {};
    const gate = new Promise((resolve) => {
      release = () => resolve(undefined);
    });
    for (const method of ['run', 'stream'] as const) {
      const real = DuckDBConnection.prototype[method];
      const spy = vi.spyOn(DuckDBConnection.prototype, method).mockImplementation(async function (...call) {
        const result = await real.apply(this, call);
        if (call[0].includes('424242')) await gate;
        return result;
      });
      onTestFinished(() => spy.mockRestore());
    }
    onTestFinished(release);
    const cancelled = async (sql) => {
      await client.query('SET statement_timeout = 500');
      return client.failure(sql);
    };
    return { client, release, cancelled };
  }
  const stored = async () => (await served.connect()).value('SELECT count(*) FROM t WHERE id > 1');

  test.each(['SELECT 424242', 'INSERT INTO t SELECT 424242', 'CREATE TABLE late AS SELECT 424242 AS n'])(
    '%s is answered, changes nothing, and does not hold up the next statement',
    async (sql) => {
      const { client, release, cancelled } = await withStuckCalls(
        "SET TimeZone = 'Asia/Tokyo'; CREATE TEMP VIEW v AS FROM t",
      );
      expect(await cancelled(sql)).toBe('57014');
      await client.query('RESET statement_timeout');
      expect(await client.rows("SELECT id, hour(TIMESTAMPTZ '2024-01-01 00:00:00+00') FROM v")).toEqual([['1', '9']]);
      release();
      await client.end();
      await expect.poll(openConnections, { timeout: 60_000 }).toBe(0);
      expect([await stored(), await (await served.connect()).failure('FROM late')]).toEqual(['0', '42P01']);
    },
  );

  test('its transaction fails, and can be rolled back at once', async () => {
    const { client, cancelled } = await withStuckCalls('BEGIN; INSERT INTO t VALUES (2)');
    expect([await cancelled('SELECT 424242'), await client.failure('SELECT 1')]).toEqual(['57014', '25P02']);
    expect((await client.query('COMMIT')).command).toBe('ROLLBACK');
    expect([await client.value('SHOW statement_timeout'), await stored()]).toEqual(['0', '0']);
  });

  test('with a temporary table, the next statement waits for it', async () => {
    const { client, release, cancelled } = await withStuckCalls('CREATE TEMP TABLE mine AS SELECT 7 AS n');
    expect(await cancelled('INSERT INTO t VALUES (2); INSERT INTO t SELECT 424242')).toBe('57014');
    expect(await client.failure('SELECT 1')).toBe('57014');
    release();
    await client.query('RESET statement_timeout');
    expect([await client.value('SELECT n FROM mine'), await stored()]).toEqual(['7', '0']);
  });
});

test("the server's statement timeout can be lowered, and not raised", () =>
  withServer({ limits: { statementMillis: 2000 } }, async (limited) => {
    const client = await limited.connect({ options: '-c statement_timeout=1h' });
    const after = async (sql) => client.value(`${sql}; SHOW statement_timeout`);
    for (const sql of [
      'RESET ALL',
      'SET statement_timeout = 0',
      "SELECT set_config('statement_timeout', '5s', false)",
    ]) {
      expect(await after(sql)).toBe('2s');
    }
    expect(await after('SET statement_timeout = 1500')).toBe('1500ms');
    await client.query('DISCARD ALL');
    await expect(client.query(ENDLESS)).rejects.toThrow('statement timeout');
  }));

describe('pg_stat_activity', () => {
  async function running(watcher, client, sql) {
    const failure = client.failure(sql);
    const state = () => watcher.rows('SELECT state, query FROM pg_stat_activity WHERE pid = $1', [client.processID]);
    await expect.poll(state, { timeout: 60_000 }).toEqual([['active', sql]]);
    return { failure };
  }

  test("it lists the user's own connections, without secrets", async () => {
    const [ann, idle, bob] = await Promise.all(
      [{ user: 'ann' }, { user: 'ann', application_name: 'report' }, { user: 'bob' }].map((config) =>
        served.connect(config),
      ),
    );
    await idle.query('BEGIN');
    await idle.failure("ALTER TABLE missing SET ('password' = 'hunter2')");
    const others = `SELECT pid, usename, application_name, client_addr, state, query, xact_start <= query_start
      FROM pg_stat_activity WHERE pid <> pg_backend_pid()`;
    expect(await ann.rows(others)).toEqual([
      [
        `${idle.processID}`,
        'ann',
        'report',
        '127.0.0.1',
        'idle in transaction (aborted)',
        "ALTER TABLE missing SET ('password' = '***')",
        't',
      ],
    ]);
    expect(await bob.rows(others)).toEqual([]);
  });

  test.each(['SELECT pg_ACTION_backend($1)', 'SELECT pg_ACTION_backend($1) FROM pg_database'])('%s', async (form) => {
    const [ann, busy, bob] = await Promise.all(['ann', 'ann', 'bob'].map((user) => served.connect({ user })));
    const [cancel, terminate] = ['cancel', 'terminate'].map((action) => form.replace('ACTION', action));
    const first = await running(ann, busy, ENDLESS);
    for (const sql of [cancel, terminate]) expect(await bob.failure(sql, [busy.processID])).toBe('42501');
    expect([await ann.value(cancel, [999_999]), await ann.value(cancel, [busy.processID])]).toEqual(['f', 't']);
    expect([await first.failure, await busy.value('SELECT 1')]).toEqual(['57014', '1']);
    const second = await running(ann, busy, ENDLESS);
    expect([await ann.value(terminate, [busy.processID]), await second.failure]).toEqual(['t', '57P01']);
  });

  test('a catalog query can be cancelled by its id', async () => {
    const [ann, busy] = [await served.connect(), await served.connect()];
    let state: string | undefined;
    busy.failure(ENDLESS_CATALOG).then((code) => {
      state = code;
    });
    while (!state) await ann.query(`SELECT pg_cancel_backend(${busy.processID})`);
    expect([state, await busy.value('SELECT count(*) FROM pg_database')]).toEqual(['57014', '1']);
  });
});
