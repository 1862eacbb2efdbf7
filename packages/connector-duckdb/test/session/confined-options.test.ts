import { expect, test } from 'vitest';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';
import { FIELD_OPTIONS } from '../../../core/src/schema/options/merge-options.js';
import { TABLE_OPTIONS } from '../../../core/src/schema/options/table-options.js';
import { pathOrHostRisk } from '../../src/session/confined-options.js';

const HONOURED = [...TABLE_OPTIONS, ...Object.entries(FIELD_OPTIONS).map(([key, spec]) => [`fields.a.${key}`, spec])];

test("of the honoured options, only the log's broker and topic are refused whatever their value", () => {
  const refused = HONOURED.filter(([key]) => pathOrHostRisk(key, 'word')).map(([key]) => key);
  expect(refused).toEqual(['log-store.address', 'log-store.topic']);
});

test('an honoured option takes a path only where its text is a column, a delimiter or a time', () => {
  const taking = HONOURED.filter(([key, { type }]) => type.parse('../x') !== undefined && !pathOrHostRisk(key, '../x'));
  const isData = /key$|^partition$|^scan\.partitions$|field|sequence-group|update-columns|timestamp/;
  expect(taking.map(([key]) => key).filter((key) => !isData.test(key))).toEqual([]);
  expect(taking.length).toBeGreaterThan(10);
});

test.each([
  ['a-later-option', '/outside'],
  ['a-later-option', '..'],
  ['a-later-option', 'C:outside'],
  ['a-later-option', 'a\\b'],
  ['a-later-option', '%2Foutside'],
  ['a-later-option', 'host.invalid'],
  ['a-later-option', '127.0.0.1'],
  ['commit.callbacks', 'org.example.Callback'],
  ['metadata.iceberg.hadoop-conf-dir', 'conf'],
  ['metadata.iceberg.uri', 'metastore'],
  ['lookup.cacheDir', 'cache'],
  ['PATH', 'outside'],
  ['kafka.security.protocol', 'PLAINTEXT'],
  ['hive.storage_handler', 'other'],
  ['scan.fallback-branch', '../../other'],
  ['sink.commit-user', 'a/b'],
])('%s = %s is taken for a place', (key, value) => {
  expect(pathOrHostRisk(key, value)).toBeDefined();
});

test('every statement that takes options is guarded, and ordinary ones pass', async () => {
  const { lake } = await scratchLake();
  const confined = await lake.connect({ confined: true });
  await confined.sql(`CREATE TABLE t (k INT PRIMARY KEY, url STRING) WITH (
    'merge-engine' = 'aggregation', 'fields.url.aggregate-function' = 'listagg', 'fields.url.list-agg-delimiter' = '/',
    'comment' = 'See a/b: c.d', 'owner.team' = 'harbour', 'tag.creation-period' = 'daily', 'write-buffer-spillable' = 'true',
    'lookup.cache-file-retention' = '1 h', 'file-index.bloom-filter.k.fpp' = '0.01', 'orc.bloom.filter.columns' = 'k,url')`);
  const stored = await valuesOf(confined, 'FROM t$options');
  expect(stored).toContainEqual(['owner.team', 'harbour']);
  const option = "'later' = '/outside'";
  for (const text of [
    `CREATE TABLE u (k INT) WITH (${option})`,
    `CREATE DATABASE d WITH (${option})`,
    `ALTER TABLE t SET (${option})`,
    `FROM t /*+ OPTIONS(${option}) */`,
    `INSERT INTO t /*+ OPTIONS(${option}) */ VALUES (1, 'a')`,
    "SET spark.paimon.later = '/outside'",
    "CALL sys.compact('t', options => 'later=/outside')",
  ]) {
    await expect(confined.sql(text), text).rejects.toMatchObject({ code: 'permission_denied' });
  }
  expect(await valuesOf(confined, 'FROM t$options')).toEqual(stored);
});
