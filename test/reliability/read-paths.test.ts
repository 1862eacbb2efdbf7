// Each short cut of a read gives what the plain merge gives, on the same files.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lake } from '@lochan/connector-duckdb/internal';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { withFastPaths } from '../support/fast-paths.js';
import { scratchLake, valuesOf } from '../support/scratch-lake.js';

const PATHS = [
  'superseded-bitmaps',
  'cached-rows',
  'mask-function',
  'row-demand',
  'column-aggregates',
  'split-merge',
  'replace-outright',
  'distinct-rest',
];
const forced = (isOn, action, further = {}) =>
  withFastPaths({ ...Object.fromEntries(PATHS.map((name) => [name, isOn])), ...further }, action);
const SLOW = { timeout: 120_000 };

afterEach(() => vi.unstubAllEnvs());

const create = (
  options,
) => `CREATE TABLE t (p INT, k INT, s STRING, v BIGINT, seen INT, PRIMARY KEY (p, k) NOT ENFORCED)
  PARTITIONED BY (p) WITH ('bucket' = '2', ${options})`;
const upsert = (salt, share) => `INSERT INTO t SELECT n % 5, n, nullif(hash(n, ${salt}) % 4, 0)::STRING,
  nullif(hash(n, ${salt}, 1) % 50, 7)::BIGINT, n % 5 * 1000 + hash(n, ${salt}, 2) % 900 FROM range(${600 + salt * 9}) r(n) WHERE hash(n, ${salt}, 3) % ${share} = 0`;
const UNCOMPACTED = `'write-only' = 'true'`;
const SUMS = `'merge-engine' = 'aggregation', 'fields.v.aggregate-function' = 'sum'`;
const QUERIES = [
  'FROM t ORDER BY k',
  'SELECT count(*) FROM t',
  'FROM t ORDER BY seen DESC, k LIMIT 7',
  'SELECT k, v FROM t ORDER BY v, k DESC LIMIT 20',
  'FROM t WHERE k > 300 AND v < 25 ORDER BY k',
];

test.each([
  ['deduplicate', UNCOMPACTED, true],
  ['compactions in between', `'num-sorted-run.compaction-trigger' = '3'`, true],
  ['a sequence field', `${UNCOMPACTED}, 'sequence.field' = 'seen'`, false],
  ['first-row', `'merge-engine' = 'first-row'`, false],
  ['deletion vectors', `'deletion-vectors.enabled' = 'true'`, true],
  ['sums', `${UNCOMPACTED}, ${SUMS}`, false],
  ['sums with a lookup', `'changelog-producer' = 'lookup', ${SUMS}`, false],
  [
    'partial updates',
    `${UNCOMPACTED}, 'merge-engine' = 'partial-update', 'partial-update.remove-record-on-delete' = 'true'`,
    true,
  ],
  ['a sequence group', `${UNCOMPACTED}, 'merge-engine' = 'partial-update', 'fields.v.sequence-group' = 's'`, false],
])('bitmaps, cached rows, counts and limits are right under %s', SLOW, async (_, options, deletes) => {
  const { rows } = await scratchLake();
  const answers = async () => {
    const all = [];
    for (const query of QUERIES) all.push(await rows(query));
    return all;
  };
  await rows(`${create(options)}; ${upsert(0, 1)}`);
  for (const write of [upsert(1, 4), deletes ? 'DELETE FROM t WHERE k % 7 = 1' : upsert(2, 150), upsert(3, 9)]) {
    await rows(write);
    const expected = await forced(false, answers);
    const whole = expected[0].map(String);
    for (const limit of [3, 50, 5000]) {
      const some = (await forced(true, () => rows(`FROM t LIMIT ${limit}`))).map(String);
      expect(new Set(some).size).toBe(Math.min(limit, whole.length));
      expect(some.filter((row) => !whole.includes(row))).toEqual([]);
    }
    expect(await forced(true, answers)).toEqual(expected);
    expect(await forced(true, () => rows(QUERIES[0]), { 'cached-rows': false })).toEqual(expected[0]);
  }
  const older = 'FROM t VERSION AS OF 2 ORDER BY k';
  expect(await forced(true, () => rows(older))).toEqual(await forced(false, () => rows(older)));
});

const VALUES = {
  BOOLEAN: 'n > 1',
  TINYINT: 'n',
  BIGINT: '9007199254740993 + n',
  FLOAT: `['-0.0', '0.0', 'NaN', '0.1'][n + 1]`,
  DOUBLE: `['-0.0', '0.0', 'NaN', '0.1'][n + 1]`,
  'DECIMAL(38, 10)': `'123456789012345678901234.012345678' || n`,
  'DECIMAL(4, 1)': 'n / 10',
  STRING: `'a text of more than twelve bytes ' || n`,
  BYTES: `('\\x00\\xFF' || n)::BLOB`,
  DATE: `DATE '2024-01-01' + n`,
  TIME: `'01:02:0' || n`,
  TIMESTAMP: `'2024-01-01 00:00:00.00000' || n`,
  TIMESTAMP_LTZ: `'2024-01-01 00:00:00.00000' || n`,
  'ARRAY<DOUBLE>': `[['-0.0', '0.0', 'NaN', NULL][n + 1]::DOUBLE]`,
  'MAP<STRING, INT>': `MAP {'z': n, 'a': NULL}`,
  'ROW<a INT, b STRING>': `{'a': nullif(n, 0), 'b': NULL::STRING}`,
};

test.each([
  ['last_non_null_value', { ...VALUES, 'TIMESTAMP(9)': `'2024-01-01 00:00:00.00000000' || n` }],
  ['last_value', VALUES],
  ['first_value', VALUES],
  ['first_non_null_value', VALUES],
  ['max', Object.fromEntries(Object.entries(VALUES).filter(([type]) => !type.includes('<')))],
  ['sum', Object.fromEntries(Object.entries(VALUES).filter(([type]) => /^(\w+INT|FLOAT|DOUBLE|DECIMAL)/.test(type)))],
])('%s as one aggregate, and from the cache, gives what the fold gives for each type', SLOW, async (name, values) => {
  const { rows } = await scratchLake();
  await rows(`CREATE TABLE t (k INT, ${Object.keys(values).map((type, i) => `v${i} ${type}`)}, PRIMARY KEY (k) NOT ENFORCED)
    WITH ('bucket' = '1', ${UNCOMPACTED}, 'merge-engine' = 'aggregation', 'fields.default-aggregate-function' = '${name}')`);
  for (const step of [0, 1, 2]) {
    await rows(`INSERT INTO t SELECT k, ${Object.values(values).map((value) => `CASE WHEN n < 4 THEN ${value} END`)}
      FROM (SELECT k, (hash(k, ${step}) % 5)::INT AS n FROM range(200) r(k) WHERE hash(k, ${step}, 1) % 3 > 0)`);
  }
  const read = () => rows('SELECT COLUMNS(*)::STRING FROM t ORDER BY t.k');
  expect(await forced(true, read)).toEqual(await forced(false, read));
});

test('a top-N and a LIMIT read only the files that they need', async () => {
  const { rows } = await scratchLake();
  await rows(`${create(UNCOMPACTED)}; ${upsert(0, 1)}; ${upsert(1, 4)}`);
  const filesRead = async (query) => Number(/(\d+) of 20/.exec(String(await rows(`EXPLAIN ${query}`)))?.[1]);
  expect(await filesRead('FROM t ORDER BY seen DESC LIMIT 5')).toBe(4);
  expect(await filesRead('FROM t LIMIT 5')).toBe(1);
  expect(await filesRead('SELECT DISTINCT s FROM t LIMIT 5')).toBe(20);
  expect(await filesRead('SELECT -k AS seen FROM t ORDER BY seen LIMIT 5')).toBe(20);
});

test('a top-N orders a fallback branch by the same column, though that has another id there', async () => {
  const { rows } = await scratchLake();
  await rows(`CREATE TABLE t (p INT, x INT) PARTITIONED BY (p); CALL sys.create_branch('default.t', 'old');
    ALTER TABLE t ADD COLUMN a INT; ALTER TABLE t ADD COLUMN b INT;
    ALTER TABLE "t$branch_old" ADD COLUMN b INT; ALTER TABLE "t$branch_old" ADD COLUMN a INT AFTER x;
    INSERT INTO t VALUES (1, 0, 50, 50); INSERT INTO "t$branch_old" VALUES (2, 0, 1, 9), (2, 0, 9, 1);
    ALTER TABLE t SET ('scan.fallback-branch' = 'old')`);
  expect(await rows('SELECT a, b FROM t ORDER BY a LIMIT 1')).toEqual([[1, 9]]);
});

test('another engine finds the cached bitmaps and rows, and believes no damaged one', SLOW, async () => {
  const { rows, folder, warehouse } = await scratchLake();
  mkdirSync(join(folder, 'cache'));
  vi.stubEnv('LOCHAN_CACHE_DIR', join(folder, 'cache'));
  await rows(`${create(`${UNCOMPACTED}, ${SUMS}`)}; ${upsert(0, 1)}; ${upsert(1, 4)}`);
  const expected = await forced(false, () => rows(QUERIES[0]));
  /** How many queries a new engine runs on connections of its own, for two reads at once. */
  async function buildsOfNewEngine() {
    const lake = await Lake.open({ warehouse });
    onTestFinished(() => lake.close());
    const sessions = [await lake.connect(), await lake.connect()];
    const builds = vi.spyOn(lake.engine, 'withWorkspace');
    const answers = await forced(true, () => Promise.all(sessions.map((session) => valuesOf(session, QUERIES[0]))));
    expect(answers).toEqual([expected, expected]);
    return builds.mock.calls.length;
  }
  expect(await buildsOfNewEngine()).toBe(2);
  expect(await buildsOfNewEngine()).toBe(0);
  const cache = join(folder, 'cache', readdirSync(join(folder, 'cache'))[0]);
  const cutShort = (bytes) => bytes.subarray(0, bytes.length >> 1);
  const flipped = (bytes) => bytes.map((byte, i) => (i === bytes.length - 20 ? ~byte : byte));
  for (const extension of ['.bitmaps', '.parquet', '.pointer']) {
    for (const damage of [cutShort, flipped]) {
      for (const name of readdirSync(cache).filter((name) => name.endsWith(extension)))
        writeFileSync(join(cache, name), damage(readFileSync(join(cache, name))));
      expect(await buildsOfNewEngine(), extension).toBe(1);
    }
  }
});

test.each([
  ['deduplicate', UNCOMPACTED, 'DELETE FROM t WHERE k % 7 = 1 OR p = 3'],
  ['sums in Avro', `${UNCOMPACTED}, ${SUMS}, 'file.format' = 'avro'`, upsert(2, 3)],
])(
  'small buckets compacted together get the files that they get one by one, under %s',
  SLOW,
  async (_, options, write) => {
    async function compacted(together) {
      const { rows, findings } = await scratchLake();
      await rows(`${create(options)}; ${upsert(0, 1)}; ${upsert(1, 4)}; ${write}`);
      const before = await rows(QUERIES[0]);
      await withFastPaths({ 'batched-rewrites': together }, () => rows(`CALL sys.compact('default.t')`));
      expect(await rows(QUERIES[0])).toEqual(before);
      expect(await findings()).toEqual([]);
      return rows(
        'SELECT partition, bucket, level, record_count, min_key, max_key, max_sequence_number FROM `t$files` ORDER BY ALL',
      );
    }
    expect(await compacted(true)).toEqual(await compacted(false));
  },
);
