import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';

test('many INSERTs in a transaction become one snapshot of one file', async () => {
  const { session } = await scratchLake();
  await session.sql('CREATE TABLE t (k INT PRIMARY KEY, v INT); BEGIN');
  for (let i = 0; i < 200; i++) await session.sql('INSERT INTO t VALUES (?, ?)', [i % 100, i]);
  await session.sql('COMMIT');
  const counts = 'SELECT count(*), min(v), (SELECT count(*) FROM t$snapshots), (SELECT count(*) FROM t$files) FROM t';
  expect(await valuesOf(session, counts)).toEqual([[100n, 100, 1n, 1n]]);
});

test('an implicit transaction commits all its statements or none', async () => {
  const { session } = await scratchLake();
  await session.sql('CREATE TABLE t (k INT)');
  session.beginImplicit();
  await session.sql('INSERT INTO t VALUES (1)');
  await expect(session.sql("INSERT INTO t VALUES ('x')")).rejects.toMatchObject({ code: 'invalid_value' });
  await session.endImplicit();
  session.beginImplicit();
  await session.sql("INSERT INTO t VALUES (2); CALL sys.create_tag('t', 'g'); INSERT INTO t VALUES (3)");
  expect(session.transactionStatus).toBe('idle');
  await session.endImplicit();
  expect(await valuesOf(session, "SELECT sum(k), (SELECT sum(k) FROM t VERSION AS OF 'g') FROM t")).toEqual([[5n, 2n]]);
});

test('closing a session leaves no file of its open transaction', async () => {
  const { session, warehouse } = await scratchLake();
  const files = () =>
    readdirSync(warehouse, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()).length;
  await session.sql('CREATE TABLE t (k INT)');
  const before = files();
  await session.sql('BEGIN; INSERT INTO t VALUES (1); FROM t');
  expect(files()).toBeGreaterThan(before);
  await session.close();
  expect(files()).toBe(before);
});

test('settings follow the transaction', async () => {
  const { session } = await scratchLake();
  const zone = "SELECT current_setting('TimeZone')";
  await session.sql("SET TIME ZONE 'Asia/Tokyo'; BEGIN; SET TIME ZONE 'Asia/Seoul'; ROLLBACK");
  expect(await valuesOf(session, zone)).toEqual([['Asia/Tokyo']]);
  await session.sql("BEGIN READ ONLY; SET LOCAL TimeZone = 'Asia/Seoul'; SET lochan.branch = dev; COMMIT");
  expect(await valuesOf(session, zone)).toEqual([['Asia/Tokyo']]);
  expect(['lochan.branch', 'transaction_read_only'].map((name) => session.settings.get(name))).toEqual(['dev', 'off']);
});

test.each([
  ['UPDATE t SET n = n + 1'],
  ['INSERT INTO t SELECT k, n + 1 FROM t'],
  ['INSERT INTO t VALUES (1, 1) ON CONFLICT (k) DO UPDATE SET n = n + 1'],
])('sessions that race with %s lose no update', async (increment) => {
  const { lake, session } = await scratchLake();
  await session.sql('CREATE TABLE t (k INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0)');
  const racer = async () => {
    const own = await lake.connect();
    for (let i = 0; i < 3; i++) await own.sql(increment);
  };
  await Promise.all([racer(), racer(), racer()]);
  expect(await valuesOf(session, 'SELECT n FROM t')).toEqual([[9]]);
});

test('under SERIALIZABLE, an INSERT conflicts if the table changed since it was read', async () => {
  const { lake, session } = await scratchLake();
  await session.sql('CREATE TABLE t (k INT PRIMARY KEY, n INT); BEGIN ISOLATION LEVEL SERIALIZABLE; FROM t');
  await (await lake.connect()).sql('INSERT INTO t VALUES (1, 1)');
  await expect(session.sql('INSERT INTO t VALUES (1, 2); COMMIT')).rejects.toMatchObject({ sqlState: '40001' });
  expect(session.transactionStatus).toBe('idle');
});

test('COMMIT keeps a SET that follows a SET LOCAL of the same setting under another name', async () => {
  const { sql } = await scratchLake();
  await sql("BEGIN; SET LOCAL spark.sql.session.timeZone = 'Asia/Tokyo'; SET TimeZone = 'Europe/Oslo'; COMMIT");
  expect(await sql('SHOW TimeZone')).toEqual([['Europe/Oslo']]);
});
