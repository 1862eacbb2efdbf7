import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failure } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

const TIMES = ['07-01T10:30', '07-01T23:00', '07-02T00:05', '07-02T00:20', '07-05T13:00', '07-05T13:01'];

/** Six commits with those watermarks, and then a write that makes their tags. */
async function taggedByWatermark(options) {
  const it = await tableWith('k INT');
  for (const [i, time] of TIMES.entries()) {
    await it.sql(`INSERT INTO t VALUES (${i})`);
    it.editSnapshot(i + 1, { watermark: Date.parse(`2024-${time}Z`) });
  }
  it.storeOptions({ 'tag.automatic-creation': 'watermark', ...options });
  await it.sql('INSERT INTO t VALUES (9)');
  return it;
}

test.each([
  [{}, { '2024-06-30': 1, '2024-07-01': 3, '2024-07-04': 5 }],
  [{ 'tag.creation-delay': '10 min' }, { '2024-06-30': 1, '2024-07-01': 4, '2024-07-04': 5 }],
  [{ 'tag.num-retained-max': '1', 'tag.period-formatter': 'without_dashes' }, { 20240704: 5 }],
  [
    { 'tag.automatic-completion': 'true' },
    { '2024-06-30': 1, '2024-07-01': 3, '2024-07-02': 5, '2024-07-03': 6, '2024-07-04': 7 },
  ],
  [{ 'sink.watermark-time-zone': 'Asia/Shanghai' }, { '2024-06-30': 1, '2024-07-01': 2, '2024-07-04': 5 }],
  [{ 'sink.watermark-time-zone': 'GMT-01:00' }, { '2024-06-30': 1, '2024-07-04': 5 }],
  [
    { 'tag.creation-period': 'hourly' },
    { '2024-07-01 09': 1, '2024-07-01 22': 2, '2024-07-01 23': 3, '2024-07-05 12': 5 },
  ],
  [{ 'tag.creation-period-duration': '12 h' }, { 202406301200: 1, 202407010000: 2, 202407011200: 3, 202407050000: 5 }],
  [{ 'write-only': 'true' }, {}],
])('watermarks under %j get the tags %j', async (options, tags) => {
  expect(Object.fromEntries(await (await taggedByWatermark(options)).tags())).toEqual(tags);
});

test('a snapshot is tagged by its commit time before it expires, and other tags do not count', async () => {
  const it = await tableWith('k INT');
  await it.sql('INSERT INTO t VALUES (1)');
  await it.sql("CALL sys.create_tag('t', 'mine')");
  it.editSnapshot(1, { timeMillis: Date.parse('2024-07-01T20:00Z') });
  it.storeOptions({
    'tag.automatic-creation': 'process-time',
    'sink.process-time-zone': 'Asia/Tokyo',
    'tag.num-retained-max': '2',
    'snapshot.num-retained.min': '1',
    'snapshot.num-retained.max': '1',
  });
  await it.sql('INSERT INTO t VALUES (2)');
  expect(await it.tags()).toEqual([
    ['2024-07-01', 1],
    ['mine', 1],
    [expect.stringMatching(/^20\d\d-\d\d-\d\d$/), 2],
  ]);
  expect(await it.sql("FROM t VERSION AS OF '2024-07-01'")).toEqual([[1]]);
});

test("a batch write moves the day's tag, and the files of the old one go", async () => {
  const it = await tableWith('k INT', {
    'tag.automatic-creation': 'batch',
    'tag.num-retained-max': 1,
    'snapshot.num-retained.min': 1,
    'snapshot.num-retained.max': 1,
  });
  await it.sql('INSERT INTO t VALUES (1)');
  for (const name of ['mine', 'batch-write-2020-01-01']) await it.sql(`CALL sys.create_tag('t', '${name}')`);
  for (const k of [2, 3]) await it.sql(`INSERT OVERWRITE t VALUES (${k})`);
  expect(await it.tags()).toEqual([
    ['mine', 1],
    [expect.stringMatching(/^batch-write-(?!2020)/), 3],
  ]);
  expect(await it.orphans()).toEqual([]);
});

test('CREATE TABLE AS gets its batch tag, and success files follow their tags', async () => {
  const it = await tableWith('k INT');
  await it.sql(`CREATE OR REPLACE TABLE t WITH ('tag.automatic-creation' = 'batch', 'tag.batch.customized-name' = 'loaded',
    'tag.create-success-file' = 'true') AS SELECT 1 AS k`);
  const marked = (...names) => names.map((name) => existsSync(join(it.root(), `tag/tag-success-file/${name}_SUCCESS`)));
  expect([await it.tags(), marked('loaded')]).toEqual([[['loaded', 1]], [true]]);
  await it.sql("CALL sys.rename_tag('t', 'loaded', 'first')");
  expect(marked('loaded', 'first')).toEqual([false, true]);
  await it.sql("CALL sys.delete_tag('t', 'first')");
  expect([await it.tags(), marked('first')]).toEqual([[], [false]]);
});

test.each([
  [true, []],
  [false, [['brief', 1]]],
])('under tag.time-expire-enabled = %s a write leaves the tags %j', async (enabled, tags) => {
  const it = await tableWith('k INT', { 'tag.time-expire-enabled': enabled });
  await it.sql("INSERT INTO t /*+ OPTIONS('write-only' = 'true') */ VALUES (1)");
  await it.sql("CALL sys.create_tag(table => 't', tag => 'brief', time_retained => '0 ms')");
  await it.sql('INSERT INTO t VALUES (2)');
  expect(await it.tags()).toEqual(tags);
});

test.each([
  ['tag.creation-delay', '1 d'],
  ['tag.creation-period-duration', '90 s'],
  ['sink.process-time-zone', 'Mars/Olympus'],
])('%s = %s is refused', async (key, value) => {
  await expect(tableWith('k INT', { 'tag.automatic-creation': 'process-time', [key]: value })).rejects.toMatchObject(
    failure(expect.stringMatching(/^invalid_/), key),
  );
});

test('a tag whose time is up goes at the next write, however soon that comes', async () => {
  const it = await tableWith('k INT');
  await it.sql('INSERT INTO t VALUES (1)');
  await it.sql("CALL sys.create_tag(table => 't', tag => 'brief', time_retained => '0 ms')");
  await it.sql('INSERT INTO t VALUES (2)');
  expect(await it.tags()).toEqual([]);
});

test.each(['batch', 'process-time'])('the merge of a branch is tagged like a write (%s)', async (mode) => {
  const it = await tableWith('k INT PRIMARY KEY');
  await it.sql('INSERT INTO t VALUES (1)');
  await it.sql("CALL sys.create_branch(table => 't', branch => 'dev', snapshot => 1)");
  await it.sql('INSERT INTO t$branch_dev VALUES (2)');
  await it.sql('INSERT INTO t VALUES (3)');
  it.storeOptions({ 'tag.automatic-creation': mode });
  expect(await it.notices("CALL sys.merge_branch('t', 'dev')")).toEqual([]);
  expect(await it.tags()).toContainEqual([expect.stringMatching(/20\d\d-/), mode === 'batch' ? 3 : 1]);
});
