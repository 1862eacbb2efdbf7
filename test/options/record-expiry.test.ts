import { expect, test } from 'vitest';
import { failure } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

const EXPIRING = { bucket: 1, 'record-level.expire-time': '1 d', 'record-level.time-field': 'seen' };
const COLUMNS = 'k INT PRIMARY KEY, seen INT';
const ago = (hours) => Math.floor(Date.now() / 1000) - hours * 3600;
const text = (seconds, suffix = '') => `'${new Date(seconds * 1000).toISOString().slice(0, -1)}${suffix}'`;

test.each([
  ['INT', String, {}],
  ['BIGINT', String, { 'metadata.stats-mode': 'none' }],
  ['BIGINT', (seconds) => seconds * 1000, { 'file.format': 'orc' }],
  ['TIMESTAMP(3)', text, { 'changelog-producer': 'lookup' }],
  ['TIMESTAMP(9)', text, { 'deletion-vectors.enabled': true }],
  ['TIMESTAMP_LTZ(6)', (seconds) => text(seconds, 'Z'), { 'merge-engine': 'partial-update' }],
  ['TIMESTAMP_LTZ(9)', (seconds) => text(seconds, 'Z'), { 'merge-engine': 'first-row' }],
])('compaction drops the rows whose %s is too old, once (%#)', async (type, literal, options) => {
  const it = await tableWith(`k INT PRIMARY KEY, seen ${type}`, { ...EXPIRING, ...options });
  await it.sql("SET TimeZone = 'Asia/Tokyo'");
  await it.sql(`INSERT INTO t VALUES (1, ${literal(ago(25))}), (2, ${literal(ago(23))}), (3, NULL)`);
  await it.sql("CALL sys.compact('t')");
  expect(await it.column('SELECT k FROM t ORDER BY k')).toEqual([2, 3]);
  if (!options['metadata.stats-mode']) expect((await it.column("CALL sys.compact('t')"))[0]).toMatch(/^Nothing/);
});

test('a lone file at the top level is rewritten once its rows have aged, down to no file', async () => {
  const it = await tableWith(COLUMNS, EXPIRING);
  await it.sql(`INSERT INTO t VALUES (1, ${ago(5)})`);
  await it.sql("CALL sys.compact('t')");
  await it.sql("ALTER TABLE t SET ('record-level.expire-time' = '4 h')");
  await it.sql("CALL sys.compact('t')");
  expect([await it.sql('FROM t'), await it.sql('FROM t$files'), await it.findings()]).toEqual([[], [], []]);
});

test.each([{ 'compaction.force-up-level-0': true }, { 'deletion-vectors.enabled': true }])(
  'an expired row never brings back the row that it replaced, under %j',
  async (options) => {
    const it = await tableWith(COLUMNS, { ...EXPIRING, ...options });
    await it.sql(`INSERT INTO t SELECT i, ${ago(1)} - i % 997 FROM range(5000) r(i)`);
    await it.sql(`INSERT INTO t VALUES (1, ${ago(48)})`);
    expect(await it.sql(`FROM t WHERE k = 1 AND seen > ${ago(24)}`)).toEqual([]);
    await it.sql("CALL sys.compact('t')");
    expect(await it.sql('SELECT count(*), count(*) FILTER (k = 1) FROM t')).toEqual([[4999, 0]]);
  },
);

test('the time column can be renamed but not dropped, and must suit', async () => {
  const it = await tableWith(`${COLUMNS}, note STRING`, EXPIRING);
  await it.sql('ALTER TABLE t RENAME COLUMN seen TO at_second');
  for (const change of ['DROP COLUMN at_second', "SET ('record-level.time-field' = 'note')"])
    await expect(it.sql(`ALTER TABLE t ${change}`)).rejects.toMatchObject(failure('invalid_definition', 'time-field'));
  await it.sql("INSERT INTO t VALUES (1, 5, 'old')");
  await it.sql("CALL sys.compact('t')");
  expect(await it.sql('FROM t')).toEqual([]);
});

test('a table without a key keeps its rows, and each write says so', async () => {
  const it = await tableWith('k INT, seen INT', { ...EXPIRING, bucket: -1 });
  expect(await it.notices('INSERT INTO t VALUES (1, 5)')).toEqual([expect.stringContaining('needs a primary key')]);
});
