// Small files are encoded in JavaScript, from rows held in memory or streamed from one sorted query. Each way must
// store what DuckDB's COPY stores.
import { latestViewOf, liveFiles } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { withFastPaths } from '../../../test/support/fast-paths.js';
import { scratchLake } from '../../../test/support/scratch-lake.js';

const WAYS = {
  copied: {
    'held-rows': false,
    'encoded-buckets': false,
    'integer-hash': false,
    'integer-partitions': false,
    'deferred-sync': false,
  },
  sorted: { 'held-rows': false, 'encoded-buckets': false, 'few-buckets': false },
  split: { 'held-rows': false, 'encoded-buckets': false, 'split-copy': true },
  streamed: { 'held-rows': false, 'encoded-buckets': true },
  direct: { 'changes-in-place': true, 'repeated-hashes': true },
  held: { 'held-rows': true },
};

const COLUMNS = `flag BOOLEAN, tiny TINYINT, small SMALLINT, n INT, big BIGINT, single FLOAT, wide DOUBLE, gaps DOUBLE,
  d4 DECIMAL(4, 2), d18 DECIMAL(18, 3), d38 DECIMAL(38, 2), short STRING, long STRING, same STRING, bytes BYTES, day DATE,
  clock TIME, ts0 TIMESTAMP(0), ts6 TIMESTAMP(6), zoned TIMESTAMP_LTZ(3), maybe BOOLEAN, never STRING`;

const cellsOf = (n: string) => `${n} % 2 = 0, ${n} % 100 - 50, ${n} - 20, ${n}, (${n} - 20) * 1e15::BIGINT,
  (${n} - 20) / 7, ${n} * -0.5::DOUBLE, CASE ${n} % 30 WHEN 7 THEN 'nan'::DOUBLE WHEN 8 THEN '-inf' WHEN 9 THEN ${n} END,
  (${n} - 20) * 0.01, (${n} - 20) * 1234567.891, (${n} - 20)::DECIMAL(38, 2) * 1e30::HUGEINT,
  ['é', '🌊', 'ｚ', '', chr(65279) || chr(0)][${n} % 5 + 1], ${n}::STRING || repeat('x', 200), CASE WHEN ${n} % 9 > 0 THEN 'same' END,
  ('\\xFF' || ${n})::BLOB, DATE '1969-12-01' + ${n}, TIME '00:00:01' + to_milliseconds(${n}),
  TIMESTAMP '1969-12-31 23:59:40.5' + to_seconds(${n}), TIMESTAMP '1970-01-01' + to_microseconds(${n} - 20),
  to_timestamp(${n} - 20.25), CASE WHEN ${n} % 3 > 0 THEN ${n} % 3 = 1 END, NULL`;

const values = (numbers: readonly number[]) => `VALUES ${numbers.map((n) => `(${cellsOf(`(${n})`)})`).join(', ')}`;

/** What a table holds: each file's manifest entry and Parquet schema, and its rows in their stored order. */
async function storedIn({ sql, open }, name: string) {
  const table = await open(name);
  const files = [];
  for (const entry of await liveFiles(await latestViewOf(table))) {
    const { fileName, fileSize, creationTime, ...summary } = entry.file;
    const path = table.paths.dataFile(entry);
    files.push({
      place: `${entry.partition} ${entry.bucket} ${summary.minSequence}`,
      summary,
      rows: await sql(`SELECT COLUMNS(*)::VARCHAR FROM read_parquet('${path}', hive_partitioning = false)`),
      columns: await sql(`SELECT name, type, field_id, duckdb_type FROM parquet_schema('${path}') WHERE type NOT NULL`),
      codecs: await sql(`SELECT DISTINCT compression FROM parquet_metadata('${path}')`),
    });
  }
  return files.sort((a, b) => a.place.localeCompare(b.place));
}

async function expectAlike(definition: string, script: (table: string) => string, ways: readonly string[]) {
  const scratch = await scratchLake();
  const stored = [];
  for (const way of ways) {
    await scratch.sql(`CREATE TABLE ${way} ${definition}`);
    await withFastPaths(WAYS[way], () => scratch.sql(script(way)));
    stored.push(await storedIn(scratch, way));
  }
  expect(stored[0].length).toBeGreaterThan(0);
  for (const other of stored.slice(1)) expect(other).toEqual(stored[0]);
  expect(await scratch.findings()).toEqual([]);
}

test.each([
  ['no key', '', `'file.compression' = 'snappy'`],
  ['no key and buckets', 'PARTITIONED BY (maybe)', `'bucket' = '2', 'bucket-key' = 'ts6', 'file.compression' = 'gzip'`],
  ['dynamic buckets', '', `'primary-key' = 'long', 'dynamic-bucket.target-row-num' = '4', 'file.compression' = 'lz4'`],
  ['thin files', 'PARTITIONED BY (flag)', `'primary-key' = 'flag,d38', 'bucket' = '2', 'data-file.thin-mode' = 'true'`],
  ['narrow keys', 'PARTITIONED BY (day)', `'primary-key' = 'day,tiny,small,d18,ts6', 'bucket' = '50'`],
  ['a BIGINT key', '', `'primary-key' = 'big', 'bucket' = '50'`],
  ['an INT key', '', `'primary-key' = 'n', 'bucket' = '50'`],
  ['a key of many columns', '', `'primary-key' = 'short,flag,bytes,d4,day,clock,ts0,zoned', 'bucket' = '2'`],
])('every way stores the same few rows in a table with %s', (_, partitioning, options) =>
  expectAlike(
    `(${COLUMNS}) ${partitioning} WITH (${options}, 'write-only' = 'true')`,
    (table) => `INSERT INTO ${table} ${values([37, 0, 8, 20, 9])}; INSERT INTO ${table} ${values([20])}`,
    ['copied', 'streamed', 'held'],
  ),
);

test.each([
  ['no key', `'file.compression' = 'none'`],
  ['a key', `'primary-key' = 'flag,short,big', 'bucket' = '2'`],
])('every way stores the same buckets that span chunks, with %s', (_, options) =>
  expectAlike(
    `(${COLUMNS}) PARTITIONED BY (flag) WITH (${options})`,
    (table) => `INSERT INTO ${table} SELECT ${cellsOf('n::INT')} FROM range(3000) r(n) ORDER BY hash(n)`,
    ['copied', 'sorted', 'split', 'streamed'],
  ),
);

test.each([
  [`'rowkind.field' = 'op'`],
  [`'rowkind.field' = 'op', 'merge-engine' = 'aggregation', 'fields.v.aggregate-function' = 'sum'`],
  [`'rowkind.field' = 'op', 'merge-engine' = 'partial-update', 'partial-update.remove-record-on-delete' = 'true'`],
])('held rows that repeat a key or retract are merged as staged ones are, under %s', (options) =>
  expectAlike(
    `(k INT, op STRING, v INT) WITH ('primary-key' = 'k', 'bucket' = '1', 'write-only' = 'true', ${options})`,
    (table) => `INSERT INTO ${table} VALUES (2, '+I', 1), (1, '+I', 2), (2, '+U', NULL);
      INSERT INTO ${table} VALUES (1, '-D', 2), (3, '+I', 3);
      BEGIN; INSERT INTO ${table} VALUES (5, '+I', 1 + 0); INSERT INTO ${table} (k, v, op) VALUES (4, 2, '+I');
      INSERT INTO ${table} VALUES (5, '+I', 2 + 0); INSERT INTO ${table} SELECT 4, '+U', 7;
      SAVEPOINT s; INSERT INTO ${table} VALUES (6, '+I', 6); ROLLBACK TO s; COMMIT`,
    ['copied', 'held'],
  ),
);

test.each([[`'bucket' = '2'`], [`'dynamic-bucket.target-row-num' = '3'`]])(
  'changed rows are stored alike whether staged again, held or left in place, under %s',
  (options) =>
    expectAlike(
      `(p INT, k INT, v INT) PARTITIONED BY (p) WITH ('primary-key' = 'p,k', 'write-only' = 'true', ${options})`,
      (table) => `INSERT INTO ${table} SELECT k % 2, k % 8, k FROM range(11) r(k);
        MERGE INTO ${table} t USING (VALUES (1), (2), (3), (20)) s(k) ON t.k = s.k WHEN MATCHED AND t.k = 1 THEN DELETE
          WHEN MATCHED THEN UPDATE SET v = v + 1 WHEN NOT MATCHED THEN INSERT VALUES (0, s.k, 0)`,
      ['copied', 'direct', 'held'],
    ),
);

test('timestamps that a double cannot hold find the same buckets either way', () =>
  expectAlike(
    `(a TIMESTAMP(6), b TIMESTAMP(3)) WITH ('primary-key' = 'a,b', 'bucket' = '1000')`,
    (table) =>
      `INSERT INTO ${table} VALUES ${[
        '0001-01-01',
        '1684-07-28',
        '1684-07-29',
        '1969-12-31',
        '2255-06-04',
        '2255-06-06',
        '9999-12-31',
      ].map((day) => `('${day} 23:59:59.999001', '${day} 00:00:00.001')`)}`,
    ['copied', 'held'],
  ));

test('the buckets whose order one COPY loses are written again', async () => {
  const { sql, root, findings } = await scratchLake({ duckdbOptions: { threads: '4' } });
  await sql(`CREATE TABLE t PARTITIONED BY (p) WITH ('primary-key' = 'p,k', 'bucket' = '1')
    AS SELECT k % 18 AS p, k FROM range(18 * 3000) r(k) ORDER BY hash(k)`);
  const writers = `SELECT DISTINCT left(created_by, 6) FROM parquet_file_metadata('${root()}/*/*/*.parquet') ORDER BY 1`;
  expect(await sql(writers)).toEqual([['DuckDB'], ['Lochan']]);
  expect(await sql('SELECT count(*), sum(record_count)::INT FROM t$files')).toEqual([[18, 18 * 3000]]);
  expect(await findings()).toEqual([]);
});

test('values that are too large for JavaScript are written by DuckDB', async () => {
  const { sql, root } = await scratchLake();
  await sql(`CREATE TABLE t (s STRING); INSERT INTO t VALUES (repeat('x', 5000000)); INSERT INTO t VALUES ('x')`);
  const writers = await sql(
    `SELECT left(created_by, 6) FROM parquet_file_metadata('${root()}/*/*.parquet') ORDER BY 1`,
  );
  expect(writers).toEqual([['DuckDB'], ['Lochan']]);
  expect(await sql('SELECT length(s) FROM t ORDER BY 1')).toEqual([[1], [5000000]]);
});

test('an encoded bucket is cut into files of the target size', async () => {
  const { sql, findings } = await scratchLake();
  await sql(`CREATE TABLE t WITH ('primary-key' = 'k', 'bucket' = '1', 'write-only' = 'true', 'target-file-size' = '8 kb')
    AS SELECT k, md5(k::STRING) AS s FROM range(2000) r(k)`);
  const [[count, largest]] = await sql('SELECT count(*), max(file_size_in_bytes) FROM t$files');
  expect(count).toBeGreaterThan(3);
  expect(largest).toBeLessThan(10_240);
  expect(await sql('SELECT count(*) FROM t WHERE s = md5(k::STRING)')).toEqual([[2000]]);
  expect(await findings()).toEqual([]);
});
