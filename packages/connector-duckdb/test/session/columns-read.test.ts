// A query of ORC or Avro files decodes only the columns that it reads, and gives what it gives when all are decoded.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { attach } from '@lochan/connector-duckdb';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { withFastPaths } from '../../../../test/support/fast-paths.js';
import { scratchLake } from '../../../../test/support/scratch-lake.js';

afterEach(() => vi.unstubAllEnvs());

const COLUMNS =
  'k INT, p INT, a INT, b STRING, g INT, c ARRAY<STRING>, d DOUBLE, e STRING, f INT, h DATE, i INT, j INT';
const rows = (from: number, to: number, salt: number) =>
  `SELECT k, k % 2, nullif((k + ${salt}) % 5, 0), 'b' || (k + ${salt}) % 3, (k * ${salt}) % 4, ['x' || k, 'y'], k / 4,
    'e' || ${salt}, k + ${salt}, DATE '2024-01-01' + k::INT, 1, 2 FROM range(${from}, ${to}) t(k)`;

const QUERIES = [
  'SELECT b, sum(a) FROM t GROUP BY b',
  'SELECT count(*) FROM t WHERE true',
  'SELECT p FROM t',
  'SELECT c[1] FROM t WHERE a IS NULL',
  'SELECT e FROM t ORDER BY k DESC LIMIT 3',
  'SELECT f FROM t WHERE k = 12',
  'SELECT count(*) FROM (SELECT DISTINCT * EXCLUDE (k, c, d, f, h) FROM t)',
  'SELECT x.b, y.e FROM t x JOIN t y ON x.f = y.k',
  'SELECT count(*) FROM (FROM t UNION ALL FROM t)',
  'WITH w AS MATERIALIZED (FROM t) SELECT a FROM w WHERE d > (SELECT avg(f) / 4 FROM w)',
  'SELECT b FROM t x WHERE EXISTS (FROM t y WHERE y.f = x.a) QUALIFY rank() OVER (ORDER BY h) < 4',
  'SELECT x FROM t x',
  "SELECT max(COLUMNS('^[ab]$')) FROM t",
  'SELECT rowkind, a FROM `t$audit_log`',
  'SELECT a FROM t VERSION AS OF 1',
  'PIVOT (SELECT b, a FROM t) ON b USING sum(a)',
];

const KEYED = "'primary-key' = 'k,p', 'bucket' = '1', 'write-only' = 'true'";
const TABLES = {
  append: ["'bucket' = '-1'", 'DELETE FROM t WHERE k = 3'],
  'deletion vectors': ["'deletion-vectors.enabled' = 'true'", 'DELETE FROM t WHERE k % 7 = 0'],
  'sequence field': [`${KEYED}, 'sequence.field' = 'g'`, 'DELETE FROM t WHERE k = 11'],
  'sequence group': [`${KEYED}, 'merge-engine' = 'partial-update', 'fields.g.sequence-group' = 'a,b'`],
  evolved: [
    KEYED,
    'ALTER TABLE t DROP COLUMN e',
    'ALTER TABLE t ADD COLUMN e STRING',
    'ALTER TABLE t RENAME COLUMN f TO x',
    'ALTER TABLE t RENAME COLUMN i TO f',
    'ALTER TABLE t ALTER COLUMN a TYPE BIGINT',
    "ALTER TABLE t SET ('file.format' = 'parquet')",
    "INSERT INTO t (k, p, a, e) VALUES (12, 0, 99, 'new')",
  ],
};

async function lakeWith(format: string, [options, ...changes]: string[]) {
  const lake = await scratchLake();
  const cache = join(lake.folder, 'cache');
  vi.stubEnv('LOCHAN_CACHE_DIR', cache);
  await lake.sql(`CREATE TABLE t (${COLUMNS}) PARTITIONED BY (p) WITH ('file.format' = '${format}', ${options})`);
  for (const statement of [`INSERT INTO t ${rows(0, 20, 1)}`, `INSERT INTO t ${rows(10, 30, 2)}`, ...changes])
    await lake.sql(statement);
  const duckdb = await DuckDBInstance.create();
  onTestFinished(() => duckdb.closeSync());
  const connection = await duckdb.connect();
  return {
    sql: lake.sql,
    warehouse: lake.warehouse,
    connection,
    sorted: async (query: string) =>
      (await lake.sql(query))
        .map((row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `${value}` : value)))
        .sort(),
    emptyCache: () => rmSync(cache, { recursive: true, force: true }),
    /** The distinct column lists of the cached copies. */
    async copies() {
      const lists = `SELECT string_agg(name, '' ORDER BY name) FROM parquet_schema('${cache}/*/*.parquet')
        WHERE length(name) = 1 GROUP BY file_name`;
      return (await connection.runAndReadAll(`SELECT DISTINCT * FROM (${lists}) ORDER BY ALL`)).getRows().flat();
    },
  };
}

const CASES = Object.keys(TABLES).flatMap((kind, i) =>
  (i === 0 ? ['orc', 'avro'] : [['orc', 'avro'][i % 2]]).map((format) => [kind, format]),
);

test.each(CASES)('%s in %s', async (kind, format) => {
  const { sorted, emptyCache } = await lakeWith(format, TABLES[kind]);
  const expected = [];
  for (const query of QUERIES)
    expected.push(await withFastPaths({ 'decode-columns-read': false }, () => sorted(query)));
  for (const usesCaches of kind.startsWith('sequence') ? [false, true] : [false]) {
    const paths = { 'decode-columns-read': true, 'superseded-bitmaps': usesCaches, 'cached-rows': usesCaches };
    for (const [i, query] of QUERIES.entries()) {
      if (i === 0 || !usesCaches) emptyCache();
      expect(await withFastPaths(paths, () => sorted(query)), query).toEqual(expected[i]);
    }
  }
});

test('a copy has the columns read and serves later queries, until a whole one is cheaper', async () => {
  const { sql, copies, emptyCache } = await lakeWith('orc', ["'bucket' = '-1'"]);
  emptyCache();
  await withFastPaths({ 'decode-columns-read': true }, async () => {
    await sql('SELECT b, sum(a) FROM t WHERE d > 1 GROUP BY b');
    await sql('SELECT max(a) FROM t');
    expect(await copies()).toEqual(['abd']);
    await sql('SELECT e, f, g, h, i, j, k, p FROM t');
    await sql('SELECT a, e FROM t');
    expect(await copies()).toEqual(['abcdefghijkp', 'abd', 'efghijkp']);
  });
});

test('a column that was not decoded is an error, if DuckDB reads it after all', async () => {
  const { sql } = await lakeWith('orc', ["'bucket' = '-1'"]);
  await sql('PRAGMA disable_optimizer');
  const reading = withFastPaths({ 'decode-columns-read': true }, () => sql('SELECT max(a) FROM t'));
  await expect(reading).rejects.toThrow('PRAGMA enable_optimizer');
});

test('attach() decodes the columns that a query of its views reads, and all where it cannot tell', async () => {
  const { sql, copies, emptyCache, connection, warehouse } = await lakeWith('orc', ["'bucket' = '-1'"]);
  // The planner is another process, where thresholds apply.
  await sql('INSERT INTO t (k, p, a, e) SELECT k, 0, 1, md5(k::STRING) FROM range(100, 20100) t(k)');
  await sql('CREATE TABLE other AS SELECT 1 AS a, 2 AS z');
  const attachment = await attach(connection, { warehouse });
  onTestFinished(() => attachment.detach());
  await connection.run('CREATE MACRO latest() AS (SELECT max(h) FROM lake.default.t)');
  const cases = [
    ['SELECT sum(a)::INT FROM lake.default.t WHERE d IS NULL', [], [[20_000]], 'ad'],
    ['SELECT max(k + z) FROM lake.default.t JOIN lake.default.other USING (a)', [], [[20_101]], 'ak'],
    ['SELECT max(k), latest()::VARCHAR FROM lake.default.t', [], [[20_099, '2024-01-30']], 'abcdefghijkp'],
    ['SELECT length(e) FROM lake.default.t WHERE k = $1', [500], [[32n]], undefined],
  ];
  for (const [query, values, rows, columns] of cases) {
    emptyCache();
    expect((await connection.runAndReadAll(query, values.length > 0 ? values : undefined)).getRows()).toEqual(rows);
    if (columns) expect(await copies(), query).toContain(columns);
  }
  await connection.run('BEGIN; FROM lake.default.other');
  await expect(connection.prepare('SELECT missing FROM lake.default.t')).rejects.toThrow('missing');
  const prepared = await connection.prepare('SELECT max(k) FROM lake.default.t');
  await connection.run('PREPARE named AS SELECT max(f) FROM lake.default.t');
  expect((await prepared.runAndReadAll()).getRows()).toEqual([[20_099]]);
  expect((await connection.runAndReadAll('EXECUTE named')).getRows()).toEqual([[31]]);
  await connection.run("COMMIT; SET disabled_optimizers = 'unused_columns'");
  expect((await prepared.runAndReadAll()).getRows()).toEqual([[20_099]]);
});

test('many small files, and one bucket written in place, hold the rows in their order', async () => {
  const { sql } = await scratchLake();
  const rows =
    "SELECT k::INT AS k, (k * k // 2000000)::INT AS p, 'row number ' || k AS v, [k, NULL] AS l FROM range(9000) t(k)";
  const expected = await sql(rows);
  await sql(`CREATE TABLE parts PARTITIONED BY (p) WITH ('file.format' = 'orc') AS ${rows}`);
  expect(await sql('FROM parts ORDER BY k')).toEqual(expected);
  for (const isOn of [true, false]) {
    const create = `CREATE TABLE t_${isOn} WITH ('file.format' = 'avro', 'target-file-size' = '20 kb') AS ${rows}`;
    await withFastPaths({ 'staged-in-place': isOn }, () => sql(create));
    expect((await sql(`FROM \`t_${isOn}$files\``)).length).toBeGreaterThan(1);
    expect(await sql(`FROM t_${isOn}`)).toEqual(expected);
  }
});
