import { describe, expect, test } from 'vitest';
import { failure, hint, NOW } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

const KEYED = 'k INT PRIMARY KEY, v INT';
const ONE_SNAPSHOT = { 'snapshot.num-retained.min': 1, 'snapshot.num-retained.max': 1 };
const KEPT = { ...ONE_SNAPSHOT, 'changelog.num-retained.max': 100 };
const FROM_START = { 'scan.snapshot-id': '1' };
const inserts = (...keys) => keys.map((k) => ['+I', k, k]);

async function insertEach(it, ...keys) {
  for (const k of keys) await it.sql(`INSERT INTO t VALUES (${k}, ${k})`);
}

describe.each([
  ['no key', 'k INT, v INT', {}],
  ['no producer', KEYED, { bucket: 1 }],
  ['dynamic buckets', KEYED, {}],
  ['the input producer', KEYED, { bucket: 1, 'changelog-producer': 'input' }],
  ['the lookup producer', KEYED, { bucket: 1, 'changelog-producer': 'lookup', 'deletion-vectors.enabled': true }],
  ['the full-compaction producer', KEYED, { bucket: 1, 'changelog-producer': 'full-compaction' }],
])('with %s', (_, columns, layout) => {
  test('kept changelogs outlast compaction, tags, branches and orphan removal, and leave nothing behind', async () => {
    const it = await tableWith(columns, { ...layout, ...KEPT });
    await insertEach(it, 1, 2);
    await it.sql("CALL sys.create_tag('t', 'early')");
    await it.sql("CALL sys.create_branch('t', 'dev', 'early')");
    await it.sql("CALL sys.compact('t')");
    await insertEach(it, 3, 4);
    await it.sql("CALL sys.compact('t')");
    await it.sql("CALL sys.delete_branch('t', 'dev')");
    await it.sql("CALL sys.delete_tag('t', 'early')");
    await it.orphans(false);
    await insertEach(it, 5);
    expect(it.ids('snapshot')).toHaveLength(1);
    expect(await it.changes(FROM_START)).toEqual(inserts(1, 2, 3, 4, 5));
    expect(await it.changes({ 'scan.timestamp-millis': '1' }).catch((error) => error)).toEqual(inserts(1, 2, 3, 4, 5));

    await it.sql("CALL sys.compact('t')");
    await it.sql("ALTER TABLE t SET ('changelog.num-retained.max' = '3')");
    await insertEach(it, 6, 7);
    const kept = it.ids('changelog');
    expect(kept).toHaveLength(2);
    expect((await it.changes({ 'scan.snapshot-id': String(kept[0]) })).at(-1)).toEqual(['+I', 7, 7]);
    await expect(it.changes(FROM_START)).rejects.toMatchObject(failure('snapshot_expired'));
    expect(await it.sql("CALL sys.expire_changelogs(table => 't', delete_all => true)")).toEqual([[2]]);
    expect(await it.orphans()).toEqual([]);
    expect(await it.sql('SELECT count(*) FROM t')).toEqual([[7]]);
    expect(await it.findings()).toEqual([]);
  });
});

test('limits that are no greater than those of snapshots keep nothing, and do not stop expiry', async () => {
  const it = await tableWith(KEYED, {
    ...ONE_SNAPSHOT,
    'changelog-producer': 'input',
    'changelog.time-retained': '1 h',
  });
  await insertEach(it, 1, 2, 3);
  expect(it.ids('snapshot')).toEqual([3]);
  expect(await it.orphans()).toEqual([]);
  await expect(it.changes(FROM_START)).rejects.toMatchObject(failure('snapshot_expired'));
});

test('changelogs expire by age, and a stream can start at a time among them', async () => {
  const it = await tableWith(KEYED, { 'snapshot.num-retained.min': 1, 'changelog.time-retained': '10 d' });
  await insertEach(it, 1, 2, 3, 4);
  const daysAgo = (days) => Date.now() - days * 86_400_000;
  for (const [i, days] of [20, 9, 7, 5].entries()) it.editSnapshot(i + 1, { timeMillis: daysAgo(days) });
  await it.sql("CALL sys.expire_snapshots('t')");
  expect([it.ids('changelog'), it.ids('snapshot')]).toEqual([[2, 3], [4]]);
  expect(await it.changes({ 'scan.timestamp-millis': String(daysAgo(8)) })).toEqual(inserts(3, 4));
  await expect(it.changes({ 'scan.timestamp-millis': String(daysAgo(30)) })).rejects.toMatchObject(
    failure('snapshot_expired', 'scan.snapshot-id = 2'),
  );
});

test.each([
  [false, [2, 3, 4, 5]],
  [true, [5]],
])('under consumer.changelog-only = %s, a consumer leaves the snapshots %j and misses nothing', async (only, left) => {
  const it = await tableWith('k INT, v INT', {
    ...KEPT,
    'changelog.num-retained.max': 2,
    'consumer.changelog-only': only,
  });
  await insertEach(it, 1);
  expect(await it.changes({ 'consumer-id': 'c' })).toEqual(inserts(1));
  await insertEach(it, 2, 3, 4, 5);
  expect(it.ids('snapshot')).toEqual(left);
  expect(await it.changes({ 'consumer-id': 'c' })).toEqual(inserts(2, 3, 4, 5));
  await it.sql("CALL sys.reset_consumer('t', 'c', 4)");
  expect(await it.changes({ 'consumer-id': 'c' })).toEqual(inserts(4, 5));
});

test.each(['none', 'input'])('a rollback to a tag drops the later changelogs only (producer %s)', async (producer) => {
  const it = await tableWith(KEYED, { ...KEPT, bucket: 1, 'changelog-producer': producer });
  await insertEach(it, 1, 2);
  await it.sql("CALL sys.create_tag('t', 'two')");
  await insertEach(it, 3, 4, 5);
  await it.sql("CALL sys.rollback(table => 't', tag => 'two')");
  expect(await it.changes(FROM_START)).toEqual(inserts(1, 2));
  await it.orphans(false);
  await insertEach(it, 8, 9);
  expect(await it.changes(FROM_START)).toEqual(inserts(1, 2, 8, 9));
});

test('a stream that would compare snapshots gets the rows as written from a kept changelog, and is told', async () => {
  const it = await tableWith(KEYED, { ...KEPT, bucket: 1, 'sequence.field': 'v' });
  await insertEach(it, 1, 2, 3);
  const notices = [];
  expect(await it.changes(FROM_START, ({ message }) => notices.push(message))).toEqual(inserts(1, 2, 3));
  expect(notices).toEqual([expect.stringContaining('rows as written')]);
});

test('a full read cannot start from a kept changelog', async () => {
  const it = await tableWith(KEYED, KEPT);
  await insertEach(it, 1, 2);
  await expect(it.changes({ ...FROM_START, 'scan.mode': 'from-snapshot-full' })).rejects.toMatchObject(
    failure('snapshot_expired'),
  );
});

test.each([
  ['ignore-update-before', ['+I', '+U', '-D']],
  ['ignore-delete', ['+I', '-U', '+U']],
])('changelog-producer.%s leaves the kinds %j', async (name, kinds) => {
  const it = await tableWith(KEYED, {
    bucket: 1,
    'changelog-producer': 'lookup',
    [`changelog-producer.${name}`]: true,
  });
  for (const text of ['INSERT INTO t VALUES (1, 1)', 'UPDATE t SET v = 2', 'DELETE FROM t']) await it.sql(text);
  expect((await it.changes(FROM_START)).map(([kind]) => kind)).toEqual(kinds);
  expect(await it.sql('FROM t')).toEqual([]);
});

test.each([
  ['lookup', true],
  ['input', false],
])(
  'a streaming INSERT needs replaced rows, which a kept changelog of the producer %s has: %s',
  async (producer, has) => {
    const it = await tableWith(KEYED, { ...KEPT, bucket: 1, 'changelog-producer': producer });
    await insertEach(it, 1, 2);
    await it.sql('UPDATE t SET v = 9 WHERE k = 1');
    await it.sql(`CREATE TABLE u (${KEYED})`);
    const source = hint({ ...NOW, ...FROM_START, streaming: true });
    const copy = it.sql(`INSERT INTO u SELECT * FROM t ${source} WHERE v < 5`).then(() => it.sql('FROM u'));
    if (has) expect(await copy).toEqual([[2, 2]]);
    else await expect(copy).rejects.toMatchObject(failure('snapshot_expired', 'lacks the replaced rows'));
  },
);
