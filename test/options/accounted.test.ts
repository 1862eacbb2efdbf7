import { expect, test } from 'vitest';
import { IGNORED_OPTIONS } from '../../packages/core/src/schema/options/ignored-options.js';
import { optionSpecOf, TableOptions } from '../../packages/core/src/schema/options/table-options.js';
import { UNSUPPORTED_OPTIONS } from '../../packages/core/src/schema/options/unsupported-options.js';
import { WARNED_OPTIONS } from '../../packages/core/src/schema/options/warned-options.js';
import { failure } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

const KEYED = 'k INT PRIMARY KEY, v INT';

test('each option is on one list', () => {
  const keys = [
    ...[...UNSUPPORTED_OPTIONS, ...WARNED_OPTIONS].map(({ key }) => key),
    ...IGNORED_OPTIONS.flatMap((group) => group.keys),
  ];
  // Only some values of scan.mode are refused.
  expect(keys.filter((key, i) => keys.indexOf(key) < i || optionSpecOf(key))).toEqual(['scan.mode']);
});

test('on a table made elsewhere, each use warns of each option that it does not carry out', async () => {
  const it = await tableWith(KEYED, { bucket: 1 });
  const keyOf = ({ key }) => key.replace('*', 'v');
  it.storeOptions(Object.fromEntries(WARNED_OPTIONS.map((warned) => [keyOf(warned), '7'])));
  const named = (notices) => notices.map((notice) => / sets (\S+) = 7/.exec(notice)?.[1]);
  const warnedAt = (...uses) => WARNED_OPTIONS.filter(({ at }) => uses.includes(at)).map(keyOf);
  for (const text of ['INSERT INTO t VALUES (1, NULL), (2, 2)', 'INSERT INTO t VALUES (2, 3)', "CALL sys.compact('t')"])
    expect(named(await it.notices(text)), text).toEqual(warnedAt('write'));
  expect(named(await it.notices('DELETE FROM t WHERE k = 2'))).toEqual(expect.arrayContaining(warnedAt('write')));
  expect(named(await it.notices('FROM t a, t b'))).toEqual(warnedAt('read'));
  const notices = [];
  expect(await it.changes({}, ({ message }) => notices.push(message))).toEqual([['+I', 1, null]]);
  expect(named(notices)).toEqual(warnedAt('read', 'stream'));
});

test('options that are harmless to ignore get no notice', async () => {
  const it = await tableWith(KEYED);
  const pairs = IGNORED_OPTIONS.flatMap(({ keys }) => keys).map((key) => `'${key}' = '7'`);
  for (const text of [`ALTER TABLE t SET (${pairs})`, 'INSERT INTO t VALUES (1, 1)', 'FROM t'])
    expect(await it.notices(text)).toEqual([]);
});

test('a table with upsert-key is read, and not written until the option is reset', async () => {
  const it = await tableWith('k INT, v INT');
  await it.sql('INSERT INTO t VALUES (1, 1)');
  it.storeOptions({ 'upsert-key': 'k' });
  await expect(it.sql('INSERT INTO t VALUES (1, 2)')).rejects.toMatchObject(failure('not_supported', 'upsert-key'));
  expect(await it.sql('FROM t')).toEqual([[1, 1]]);
  await it.sql("ALTER TABLE t RESET ('upsert-key')");
  await it.sql('INSERT INTO t VALUES (1, 2)');
});

test.each(['parquet', 'orc', 'avro'])(
  'each compression of %s is refused at once, or can be written',
  async (format) => {
    const it = await tableWith('k INT', { 'file.format': format });
    let written = 0;
    for (const codec of optionSpecOf('file.compression').type.expected.slice('one of '.length).split(', ')) {
      const refusal = await it.sql(`ALTER TABLE t SET ('file.compression' = '${codec}')`).catch((error) => error);
      if (refusal instanceof Error) expect(refusal).toMatchObject(failure('invalid_option', codec));
      else await it.sql(`INSERT INTO t VALUES (${written++})`);
    }
    expect(written).toBeGreaterThanOrEqual(6);
    expect(await it.sql('SELECT count(*) FROM t')).toEqual([[written]]);
  },
);

test.each([
  { 'file.format.per.level': '5:avro', 'file.compression.per.level': '5:lz4' },
  { 'changelog-file.format': 'parquet', 'file.format': 'orc', 'file.compression': 'zlib' },
])('%j is refused before any write', async (options) => {
  await expect(tableWith(KEYED, options)).rejects.toMatchObject(failure('invalid_option', 'compression'));
});

test('an empty value under an alias is as bad as under the key', () => {
  expect(() => new TableOptions({ 'write.compaction-skip': '' }).get('write-only')).toThrow('write.compaction-skip');
});

test.each([
  [{}, 0],
  [{ 'compaction.optimization-interval': '0 ms' }, 3],
  [{ 'compaction.optimization-interval': '1 h' }, 2],
  [{ 'compaction.total-size-threshold': '1 mb' }, 3],
  [{ 'compaction.incremental-size-threshold': '1 b' }, 3],
])('under %j three writes leave %i rows at the top level', async (options, count) => {
  const it = await tableWith(KEYED, { bucket: 1, ...options });
  for (const k of [1, 2, 3]) await it.sql(`INSERT INTO t VALUES (${k}, 0)`);
  expect(await it.sql('SELECT count(*) FROM t$ro')).toEqual([[count]]);
});

test('log.scan is scan.mode, and a delayed stream waits for a commit to age', async () => {
  const it = await tableWith('k INT');
  for (const k of [1, 2]) await it.sql(`INSERT INTO t VALUES (${k})`);
  expect(await it.changes({ 'log.scan': 'latest' })).toEqual([]);
  await expect(it.changes({ 'log.scan': 'compacted-full' })).rejects.toMatchObject(failure('not_supported'));
  it.editSnapshot(1, { timeMillis: Date.now() - 7_200_000 });
  const options = { 'scan.snapshot-id': '1', 'streaming.read.snapshot.delay': '1 h' };
  const sizes = [];
  for await (const batch of await it.session.follow('t', { options })) {
    sizes.push(batch.numRows);
    if (sizes.length === 2) break;
    it.editSnapshot(2, { timeMillis: Date.now() - 7_200_000 });
  }
  expect(sizes).toEqual([1, 1]);
});

test('incremental-between-tag-to-snapshot reads the commits between two tags', async () => {
  const it = await tableWith(KEYED, { bucket: 1 });
  for (const tag of ['a', 'b']) {
    await it.sql('INSERT INTO t VALUES (1, 1)');
    await it.sql(`CALL sys.create_tag('t', '${tag}')`);
  }
  const between = { 'incremental-between': 'a,b' };
  expect(await it.hinted('*', between)).toEqual([]);
  expect(await it.hinted('*', { ...between, 'incremental-between-tag-to-snapshot': true })).toEqual([[1, 1]]);
});

test('a DELETE of a whole partition gives streams its rows, as delete.force-produce-changelog asks', async () => {
  const options = { bucket: 1, 'delete.force-produce-changelog': true };
  const it = await tableWith('k INT, dt INT, PRIMARY KEY (k, dt)', options, 'PARTITIONED BY (dt)');
  await it.sql('INSERT INTO t VALUES (1, 1), (2, 2)');
  await it.sql('DELETE FROM t WHERE dt = 1');
  await it.sql('DELETE FROM t');
  expect(await it.changes({ 'scan.snapshot-id': '2' })).toEqual([
    ['-D', 1, 1],
    ['-D', 2, 2],
  ]);
});
