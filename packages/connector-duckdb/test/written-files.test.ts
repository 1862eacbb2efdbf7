// Parquet files are summarized from their footers, and Avro files by a query of their rows. The two must agree.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rowsOf, scratchLake, valuesOf } from '../../../test/support/scratch-lake.js';

const COLUMNS = `flag BOOLEAN, tiny TINYINT, small SMALLINT, big BIGINT, single FLOAT, wide DOUBLE, gaps DOUBLE,
  d4 DECIMAL(4, 2), d18 DECIMAL(18, 3), d38 DECIMAL(38, 2), short STRING, long STRING, bytes BYTES, day DATE, clock TIME,
  ts3 TIMESTAMP(3), ts6 TIMESTAMP(6), zoned TIMESTAMP_LTZ(6), late INT, never INT`;

const ROWS = `SELECT n % 2 = 0, n % 100 - 50, n - 2500, (n - 2500) * 3e15::BIGINT, (n - 2500) / 7, n * -0.5::DOUBLE,
  CASE WHEN n = 4000 THEN 'nan'::DOUBLE ELSE n END, (n - 2500) * 0.01, (n - 2500) * 1234567.891,
  (n - 2500)::DECIMAL(38, 2) * 1e30::HUGEINT, ['é', '🌊', 'ｚ', ''][n % 4 + 1], n::STRING || repeat('x', 300),
  n::STRING::BLOB, DATE '1969-01-01' + n::INT, TIME '00:00:01' + to_milliseconds(n),
  TIMESTAMP '1969-12-31' + to_seconds(n * 60), TIMESTAMP '1970-01-01' + to_microseconds(n - 2500),
  to_timestamp(n - 2500), CASE WHEN n > 4500 THEN n END, NULL FROM range(5000) r(n)`;

const SUMMARY = `SELECT record_count, min_key, max_key, null_value_counts, min_value_stats, max_value_stats,
  min_sequence_number, max_sequence_number`;

test.each([
  ['no key', ''],
  ['a number as key', ', PRIMARY KEY (big) NOT ENFORCED'],
  ['a float as key', ', PRIMARY KEY (wide) NOT ENFORCED'],
  ['a long text as key', ', PRIMARY KEY (long) NOT ENFORCED'],
  ['a key of many columns', ', PRIMARY KEY (short, flag, bytes, d38, day, ts3, zoned) NOT ENFORCED'],
])('the footer of a file with %s gives the summary that its rows give', async (_, key) => {
  const { session } = await scratchLake();
  const summaries = [];
  for (const format of ['parquet', 'avro']) {
    await session.sql(`CREATE TABLE ${format} (${COLUMNS}${key}) WITH ('file.format' = '${format}', 'file.block-size' = '1 kb');
      INSERT INTO ${format} ${ROWS} ORDER BY hash(n)`);
    summaries.push(await rowsOf(session, `${SUMMARY} FROM ${format}$files`));
  }
  expect(summaries[0]).toHaveLength(1);
  expect(summaries[0]).toEqual(summaries[1]);
});

test('a text keeps a U+FEFF at its start, in a result and in the bounds of its file', async () => {
  const { session } = await scratchLake();
  await session.sql(
    `CREATE TABLE t (s STRING) WITH ('file.format' = 'avro'); INSERT INTO t VALUES (chr(65279) || 'a')`,
  );
  expect(await valuesOf(session, 'SELECT s, [s] FROM t WHERE s = ?', ['\ufeffa'])).toEqual([['\ufeffa', ['\ufeffa']]]);
});

test('a file of mixed row kinds counts its retractions', async () => {
  const { session, lake } = await scratchLake();
  await session.sql(`CREATE TABLE t (k INT, op STRING, PRIMARY KEY (k) NOT ENFORCED) WITH ('bucket' = '1', 'rowkind.field' = 'op');
    INSERT INTO t VALUES (1, '+I'), (2, '-D'), (3, '+U'), (4, '-U')`);
  const table = await lake.warehouse.openTable({ database: 'default', table: 't' });
  const [manifest] = await table.manifests.deltaManifestsOf(await table.snapshots.latest());
  expect((await table.manifests.readEntries(manifest)).map(({ file }) => file.deleteRowCount)).toEqual([2]);
});

test('a file that is too large is cut between its row groups', async () => {
  const { session, warehouse } = await scratchLake();
  await session.sql(`CREATE TABLE t (k INT, s STRING, PRIMARY KEY (k) NOT ENFORCED)
      WITH ('bucket' = '1', 'write-only' = 'true', 'target-file-size' = '256 kb', 'file.block-size' = '1 kb');
    INSERT INTO t SELECT n, md5(n::STRING) FROM range(60000) r(n) ORDER BY hash(n)`);
  const files = await valuesOf(
    session,
    `SELECT min_key[2:-2]::INT, max_key[2:-2]::INT, record_count::INT, file_size_in_bytes::INT FROM t$files ORDER BY 1`,
  );
  expect(files.length).toBeGreaterThan(4);
  for (const [i, [first, last, rowCount, size]] of files.entries()) {
    expect([first, rowCount]).toEqual([i === 0 ? 0 : files[i - 1][1] + 1, last - first + 1]);
    expect(first % 2048).toBe(0);
    expect(size).toBeLessThan(1.3 * 256 * 1024);
  }
  expect(await valuesOf(session, 'SELECT count(*)::INT FROM t WHERE s = md5(k::STRING)')).toEqual([[60000]]);
  expect(readdirSync(join(warehouse, 'default.db/t/bucket-0'))).toHaveLength(files.length);
});

test('a column of few distinct values keeps the sign of each zero', async () => {
  const { sql } = await scratchLake();
  await sql(
    `CREATE TABLE t AS SELECT k, z, [z::FLOAT] AS zs FROM (SELECT k, (k % 2 - 0.5) * 0::DOUBLE AS z FROM range(3000) r(k))`,
  );
  expect(await sql('SELECT k % 2, signbit(z), signbit(zs[1]), count(*) FROM t GROUP BY ALL ORDER BY 1')).toEqual([
    [0, true, true, 1500],
    [1, false, false, 1500],
  ]);
});
