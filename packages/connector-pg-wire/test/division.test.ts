import { expect, test } from 'vitest';
import { useServer } from './test-server.js';

const served = useServer(`
  CREATE TABLE t (k INT PRIMARY KEY, a INT, b SMALLINT, d DECIMAL(6, 2), f DOUBLE, "end" INT);
  INSERT INTO t VALUES (1, 7, 2, 2, 2, 2), (2, 7, 0, 0, 0, 0), (3, NULL, 0, 0, 0, 0)`);

test.each([
  '1 / 0',
  'a / b',
  'a % b',
  'mod(a, b)',
  'a / d',
  'a % d',
  '1.5 / f',
  'a::numeric / b::float',
  'a / 0.4::int',
  'a / t.end',
  '1 + a * 2 / -b',
  'a / (b / 2)',
  'a / CASE WHEN a > 0 THEN b END',
  'sum(a) / sum(b) FILTER (WHERE k = 2)',
  'a / min(b) OVER ()',
  'a / (SELECT min(b) FROM t)',
])('%s is a division by zero', async (expression) => {
  expect(await (await served.connect()).failure(`SELECT ${expression} FROM t`)).toBe('22012');
});

test.each([
  ['a / b', '3'],
  ['-a / b', '-3'],
  ['10 - a / b', '7'],
  ['3 * a / b', '10'],
  ['3 * -a / b * 2', '-20'],
  ['100 / a / b', '7'],
  ['100 / a % b', '0'],
  ['a / b ^ 2', '1.75'],
  ['a ^ 2 / b', '24.5'],
  ['t.end - a / t.end', '-1'],
  ['t.end * a / b', '7'],
  ['a::double precision / b', '3.5'],
  ['(ARRAY[a, 9])[2] / (ARRAY[b])[1]', '4'],
  ['CASE WHEN a > 0 THEN a END * 2 / b', '7'],
  ["round(numeric '7' / b, 1)", '3.5'],
  ['DISTINCT ON (k) a / b', '3'],
  [`4096${' / b'.repeat(40)}`, '0'],
])('%s keeps its value', async (expression, value) => {
  expect(await (await served.connect()).value(`SELECT ${expression} FROM t WHERE k = 1`)).toBe(value);
});

test('a division that is guarded, or whose dividend is NULL, does not fail', async () => {
  const client = await served.connect();
  const guarded = 'SELECT a / nullif(b, 0), CASE WHEN b <> 0 THEN a / b END FROM t WHERE k = 2';
  expect(await client.rows(guarded)).toEqual([[null, null]]);
  expect(await client.rows('SELECT sum(a) / count(a) FROM t WHERE k = 3')).toEqual([[null]]);
  expect(await client.rows('SELECT k FROM t WHERE b <> 0 AND a / b > 1')).toEqual([['1']]);
  expect(await client.rows('SELECT k FROM (SELECT * FROM t WHERE b <> 0) s WHERE a / b > 1')).toEqual([['1']]);
  expect(await client.rows('SELECT a / b + 1, count(*) FROM t WHERE k = 1 GROUP BY a / b')).toEqual([['4', '1']]);
  expect(await client.rows('SELECT a / b AS q FROM t WHERE k = 1 ORDER BY q, a / b')).toEqual([['3']]);
  expect(await client.rows('SELECT DISTINCT a / b FROM t WHERE k = 1 ORDER BY a / b')).toEqual([['3']]);
  expect(await client.value('SELECT round(1.234, 4 / (1 + 1))')).toBe('1.23');
  expect(await client.rows('SELECT a / b AS q, q + 1 FROM t WHERE k = 1')).toEqual([['3', '4']]);
});

test('parameters and writes are checked too', async () => {
  const client = await served.connect();
  expect(await client.value('SELECT a / $1 FROM t WHERE k = 1', [2])).toBe('3');
  expect(await client.failure('SELECT a / $1 FROM t WHERE k = 1', [0])).toBe('22012');
  await expect(client.query('SELECT 1 / 0')).rejects.toThrow(/^division by zero$/);
  expect(await client.failure('UPDATE t SET a = a / b')).toBe('22012');
  expect(await client.failure('INSERT INTO t (k, a) VALUES (9, 1 / 0)')).toBe('22012');
});

test.each(['false', 'true'])('a replaced or deleted row is not divided (deletion vectors: %s)', async (vectors) => {
  const client = await served.connect();
  const table = `changed_${vectors}`;
  await client.query(
    `CREATE TABLE ${table} (k INT PRIMARY KEY, b INT) WITH ('deletion-vectors.enabled' = '${vectors}')`,
  );
  await client.query(`INSERT INTO ${table} SELECT n, n % 50000 FROM range(100000) r(n)`);
  await client.query(`DELETE FROM ${table} WHERE k = 0`);
  await client.query(`INSERT INTO ${table} VALUES (50000, 1)`);
  expect(await client.value(`SELECT count(*) FROM ${table} WHERE 1 / b = 1 AND 1 / k = 0`)).toBe('2');
});

test('an interval is divided by a number', async () => {
  const client = await served.connect();
  expect(await client.value("SELECT interval '1 day' / $1", [4])).toBe('06:00:00');
  expect(await client.value("SELECT age(timestamp '2024-01-05', timestamp '2024-01-01') / 2")).toBe('2 days');
  expect(await client.value("SELECT extract(day FROM interval '7 days')::int / 2")).toBe('3');
  expect(await client.failure("SELECT interval '1 day' / b FROM t")).toBe('22012');
  expect(await client.value('SELECT (now() - now()) / 2')).toBe('00:00:00');
});
