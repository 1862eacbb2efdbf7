import { DuckDBConnection } from '@duckdb/node-api';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withFastPaths } from '../../../test/support/fast-paths.js';
import { useServer } from './test-server.js';

const served = useServer(`CREATE TABLE t (k INT, s TEXT, n INT, PRIMARY KEY (k, s));
  INSERT INTO t VALUES (1, 'a', 10), (2, 'b', 20)`);

const GENERAL = { 'constant-results': false, 'remembered-shapes': false, 'whole-result': false, 'listed-count': false };

/** Counts the queries that reach DuckDB from now on. */
function countQueries() {
  const spies = (['run', 'stream'] as const).map((method) => vi.spyOn(DuckDBConnection.prototype, method));
  onTestFinished(() => void vi.restoreAllMocks());
  return () => spies.map((spy) => spy.mock.calls.splice(0).length);
}

test.each([
  ['SELECT 1', [], [0, 0]],
  [`SELECT 'a text of more than twelve bytes' AS "A", true, 12345678901234567890`, [], [0, 0]],
  ['SELECT n FROM t WHERE k = $1 AND s = $2', [2, 'b'], [1, 0]],
  ['SELECT * FROM t WHERE k = $1 AND s = $2', [3, 'b'], [1, 0]],
  ['SELECT count(*) FROM t', [], [1, 0]],
  ['SELECT * FROM t ORDER BY n LIMIT 1', [], [1, 0]],
  ['SELECT * FROM t WHERE k = 1', [], [0, 1]],
  [`SELECT unnest(ARRAY[n, k]) FROM t WHERE k = 1 AND s = 'a'`, [], [0, 1]],
])('%s gives the same when it is remembered, in fewer calls', async (text, values, calls) => {
  const [first, second] = [await served.connect(), await served.connect()];
  const answer = async (client) => {
    const { rows, fields, rowCount } = await client.query(text, values);
    return { rows, fields, rowCount };
  };
  const general = await withFastPaths(GENERAL, () => answer(first));
  const taken = countQueries();
  expect([await answer(second), taken()]).toEqual([general, calls]);
  expect(await answer(first)).toEqual(general);
});

test('a look-up by other keys is not parsed again, and sees each commit, ALTER and temporary table', async () => {
  const [reader, writer] = [await served.connect(), await served.connect()];
  await writer.query('CREATE TABLE u (k TEXT PRIMARY KEY, n INT)');
  const lookUp = (key: string) => reader.rows(`SELECT * FROM u WHERE k = '${key}'`);
  expect(await lookUp('a')).toEqual([]);
  await writer.query(`INSERT INTO u VALUES ('a', 1), ('b', 2)`);
  const taken = countQueries();
  expect([await lookUp('b'), taken()]).toEqual([[['b', '2']], [1, 0]]);
  await writer.query('ALTER TABLE u ADD COLUMN m INT');
  expect(await lookUp('a')).toEqual([['a', '1', null]]);
  await reader.query(`CREATE TEMP TABLE u AS SELECT 'a' AS k`);
  expect(await lookUp('a')).toEqual([['a']]);
});

test("'today' in an array is read anew each time", async () => {
  const client = await served.connect();
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  for (const day of ['2030-01-01', '2030-01-02']) {
    vi.setSystemTime(`${day}T12:00:00Z`);
    expect(await client.rows(`SELECT '{today}'::date[]`)).toEqual([[`{${day}}`]]);
  }
});

test('a remembered constant is refused in a failed transaction', async () => {
  const client = await served.connect();
  await client.query('BEGIN; SELECT 1');
  await client.failure('SELECT 1 / 0');
  expect(await client.failure('SELECT 1')).toBe('25P02');
});

test('a refused table name stays refused, after a query that differs only in that name has passed', async () => {
  const client = await served.connect();
  const reading = (name: string) => `WITH RECURSIVE "${name}" AS (SELECT * FROM "${name}") SELECT 1 FROM t WHERE k = 1`;
  await client.failure(reading('plain'));
  for (const _ of [1, 2]) expect(await client.failure(reading('duckdb_tables'))).toBe('42501');
});
