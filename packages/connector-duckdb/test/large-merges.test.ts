// Tables large enough for the joins, masks and split files that small ones never reach. DuckDB's own table is the model.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openSession } from '@lochan/connector-duckdb';
import { pinView, planScan, Warehouse } from '@lochan/core/internal';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { notMasked } from '../../engine-duckdb/src/read/row-mask.js';
import { quoteText } from '../../engine-duckdb/src/sql-text/quote.js';

let warehouse, session;
beforeEach(async () => {
  warehouse = mkdtempSync(join(tmpdir(), 'lochan-large-'));
  session = await openSession({ warehouse });
});
afterEach(async () => {
  await session.close();
  rmSync(warehouse, { recursive: true });
});

const rows = async (sql) => (await session.sql(sql)).rows();
const latest = 'arg_max(v, batch * 1000000 + n)';

test.each([
  ['fixed buckets', `'bucket' = '2'`, latest],
  [
    'dynamic buckets and small files',
    `'dynamic-bucket.target-row-num' = '20000', 'target-file-size' = '64 kb'`,
    latest,
  ],
  ['a sequence field', `'bucket' = '1', 'sequence.field' = 'v'`, 'max(v)'],
  ['sums', `'bucket' = '1', 'merge-engine' = 'aggregation', 'fields.v.aggregate-function' = 'sum'`, 'sum(v)'],
])('overlapping runs merge right under %s', async (_, options, merged) => {
  await session.sql(`
    CREATE TABLE t (p INT, k STRING, v BIGINT, PRIMARY KEY (p, k) NOT ENFORCED) PARTITIONED BY (p) WITH ('write-only' = 'true', ${options});
    CREATE TEMP TABLE written AS
      SELECT batch, n, (n % 2)::INT AS p, 'a rather long key ' || (CASE batch WHEN 0 THEN n // 2 ELSE hash(n, batch) % 70000 END) AS k, (hash(batch, n) % 1000)::BIGINT AS v
      FROM range(3) a(batch), range(120000) b(n) WHERE batch = 0 OR n < 9000`);
  for (const batch of [0, 1, 2])
    await session.sql(`INSERT INTO t SELECT p, k, v FROM written WHERE batch = ${batch} ORDER BY n`);
  const digest = (from) => rows(`SELECT count(*) AS count, sum(hash(p, k, v::BIGINT))::STRING AS hash FROM ${from}`);
  const model = `(SELECT p, k, ${merged} AS v FROM written GROUP BY p, k)`;
  const expected = await digest(model);
  // The second reading makes the masks, and the third finds them.
  for (let reading = 0; reading < 3; reading++) expect(await digest('t')).toEqual(expected);
  expect(await digest('t WHERE v < 10')).toEqual(await digest(`${model} WHERE v < 10`));
  expect(await digest(`t WHERE k = 'a rather long key 77'`)).toEqual(
    await digest(`${model} WHERE k = 'a rather long key 77'`),
  );
  await session.sql(`CALL sys.compact('default.t')`);
  expect(await digest('t')).toEqual(expected);
  expect(await rows('SELECT sum(record_count)::BIGINT AS count FROM `t$files`')).toEqual([
    { count: expected[0].count },
  ]);
});

test.each([
  ['a number', 'k'],
  ['a first column of few values', 'p, k'],
  ['a first column of one value', 'one, k'],
])('a compaction of many files with %s as key loses and repeats no row', async (_, key) => {
  const made = (keys, v) => `SELECT 1, 'part ' || n // 9000, n, ${v} || md5(n::STRING) FROM range(${keys}) r(n)`;
  await session.sql(`CREATE TABLE t (one INT, p STRING, k INT, v STRING, PRIMARY KEY (${key}) NOT ENFORCED)
      WITH ('bucket' = '1', 'write-only' = 'true', 'target-file-size' = '100 kb', 'file.block-size' = '1 kb');
    INSERT INTO t ${made('40000', `'old'`)}; INSERT INTO t ${made('-16, 41000, 8', `'new'`)};
    DELETE FROM t WHERE k % 4096 = 1`);
  const digest = (from) => rows(`SELECT count(*) AS count, sum(hash(k::INT, v))::STRING AS hash FROM ${from}`);
  const expected = await digest(`(${made('-16, 41000', `if(n % 8 = 0, 'new', 'old')`)}
    WHERE (n % 8 = 0 OR n BETWEEN 0 AND 39999) AND n % 4096 <> 1) AS model(one, p, k, v)`);
  expect(await digest('t')).toEqual(expected);
  await session.sql(`CALL sys.compact('default.t')`);
  expect(await digest('t')).toEqual(expected);
  expect(await rows('SELECT sum(record_count)::BIGINT AS count, count(*) > 5 AS many FROM `t$files`')).toEqual([
    { count: expected[0].count, many: true },
  ]);
});

test('files keep near the target size', async () => {
  await session.sql(`CREATE TABLE t (k INT, s STRING, PRIMARY KEY (k) NOT ENFORCED) WITH ('bucket' = '1', 'target-file-size' = '256 kb');
    INSERT INTO t SELECT n, md5(n::STRING) FROM range(60000) r(n) ORDER BY hash(n)`);
  const [{ least, most }] = await rows(
    'SELECT min(file_size_in_bytes)::INT AS least, max(file_size_in_bytes)::INT AS most FROM `t$files`',
  );
  expect(least).toBeGreaterThan(128 << 10);
  expect(most).toBeLessThan(340 << 10);
});

test('one repeated key among many distinct ones is found', async () => {
  await session.sql(`CREATE TABLE t (k BIGINT, v INT, PRIMARY KEY (k) NOT ENFORCED);
    INSERT INTO t SELECT CASE n WHEN 49999 THEN 7 ELSE n END, n FROM range(50000) r(n)`);
  expect(await rows('SELECT count(*)::INT AS count, max(v) FILTER (k = 7) AS v FROM t')).toEqual([
    { count: 49999, v: 49999 },
  ]);
});

test.each([
  ['in the query', {}],
  ['in pieces of a byte', { pieceBytes: 1 }],
  ['in pieces of a file', { pieceBytes: 2 }],
])('a mask %s hides the deleted rows of each file', async (_, use) => {
  await session.sql(`CREATE TABLE t (n INT) WITH ('deletion-vectors.enabled' = 'true');
    INSERT INTO t FROM range(0, 11); INSERT INTO t FROM range(11, 20); DELETE FROM t WHERE n % 5 <> 0`);
  const view = await pinView(
    await (await Warehouse.open({ warehouse })).openTable({ database: 'default', table: 't' }),
  );
  const { plain } = await planScan(view);
  const paths = plain.map((file) => quoteText(view.table.paths.dataFile(file)));
  const kept = await rows(`FROM read_parquet([${paths}]) WHERE ${await notMasked(view.table, plain, use)} ORDER BY n`);
  expect(kept.map(({ n }) => n)).toEqual([0, 5, 10, 15]);
});
