import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { editJson } from '../../test/support/edit-json.js';
import { columns } from '../paimon/definition.js';
import { paimonVersions } from '../paimon/java-paimon.js';
import { peerNames, usePeers } from '../paimon/peers.js';

const newTable = usePeers();

const KEYED = { columns: columns({ k: 'INT', v: 'INT' }), primaryKey: ['k'] };
const ONE_SNAPSHOT = { 'snapshot.num-retained.min': '1', 'snapshot.num-retained.max': '1' };

const namesIn = (table, folder) =>
  existsSync(join(table.root, folder))
    ? readdirSync(join(table.root, folder), { recursive: true, encoding: 'utf8' })
        .filter((name) => !/(^|\/)\./.test(name))
        .sort()
    : [];

const setOptions = (table, options) =>
  table.sql(`ALTER TABLE {t} SET (${Object.entries(options).map(([key, value]) => `'${key}' = '${value}'`)})`);

/** Runs the history once with each peer as the writer, and expects Lochan's outcome to be that of Java. */
async function expectAlike(definition, history, writers = peerNames) {
  const outcomes = await Promise.all(
    writers.map(async (peer) => {
      const table = newTable();
      await table['1.3.1'].create(definition);
      return history(table, table[peer]);
    }),
  );
  expect(outcomes.slice(1)).toEqual(writers.slice(1).map(() => outcomes[0]));
  return outcomes[0];
}

const TIMES = ['03-30T10:30', '03-30T23:00', '03-31T00:05', '03-31T01:20', '04-03T13:00', '04-03T13:01'];

test.each([
  { 'tag.creation-delay': '10 min', 'tag.create-success-file': 'true' },
  { 'tag.automatic-completion': 'true', 'tag.period-formatter': 'without_dashes', 'tag.num-retained-max': '3' },
  { 'tag.creation-period': 'hourly', 'sink.watermark-time-zone': 'Europe/Paris' },
  { 'tag.creation-period': 'hourly', 'tag.period-formatter': 'without_dashes_and_spaces' },
  { 'tag.creation-period': 'two-hours', 'tag.period-formatter': 'without_dashes', 'tag.creation-delay': '1 h' },
  { 'tag.creation-period-duration': '7 h', 'tag.default-time-retained': '1 d' },
  { 'tag.automatic-creation': 'process-time', 'sink.process-time-zone': 'GMT+05:30', 'tag.num-retained-max': '4' },
])("automatic tags are Java's under %j", async (options) => {
  const tags = await expectAlike({ columns: KEYED.columns }, async (table, writer) => {
    for (const [i, time] of TIMES.entries()) {
      await table.Lochan.insert([[i, i]]);
      const millis = Date.parse(`2024-${time}Z`);
      const times = { watermark: millis, timeMillis: millis };
      editJson(join(table.root, `snapshot/snapshot-${i + 1}`), (snapshot) => ({ ...snapshot, ...times }));
    }
    await setOptions(table, { 'tag.automatic-creation': 'watermark', 'snapshot.time-retained': '99999 d', ...options });
    await writer.insert([[9, 9]]);
    const listed = await table.part('tags')['2.1.1'].read();
    return { files: namesIn(table, 'tag'), tags: listed.map((row) => [row[0], row[1], row.at(-1)]) };
  });
  expect(tags.tags.length).toBeGreaterThanOrEqual(3);
});

test.each(['true', 'false'])('tag.time-expire-enabled = %s is as in Java', async (enabled) => {
  const left = await expectAlike(
    { ...KEYED, options: { bucket: '1', 'write-only': 'true' } },
    async (table, writer) => {
      await writer.insert([[1, 1]]);
      await table.sql("CALL sys.create_tag(table => '{t}', tag => 'brief', time_retained => '0 s')");
      // Lochan writes the time of creation in its own zone, and Java reads it in UTC.
      editJson(join(table.root, 'tag/tag-brief'), (tag) => ({ ...tag, tagCreateTime: [2024, 1, 1, 0, 0] }));
      await setOptions(table, { 'write-only': 'false', 'tag.time-expire-enabled': enabled });
      await writer.insert([[2, 2]]);
      return namesIn(table, 'tag');
    },
    // Paimon 1.3 lacks the option.
    ['Lochan', '2.1.1'],
  );
  expect(left).toEqual(enabled === 'true' ? [] : ['tag-brief']);
});

test.each([{}, { 'deletion-vectors.enabled': 'true' }])('rows expire as in Java under %j', async (layout) => {
  const options = { bucket: '1', 'record-level.expire-time': '1 d', 'record-level.time-field': 'v', ...layout };
  const now = Math.floor(Date.now() / 1000);
  const rows = await expectAlike({ ...KEYED, options }, async (table, writer) => {
    await writer.insert([
      [1, now - 90_000],
      [2, now - 80_000],
      [3, null],
      [4, 5],
    ]);
    await writer.insert([[4, now]]);
    await writer.compact();
    return table['2.1.1'].read();
  });
  expect(rows.map(([k]) => k)).toEqual([2, 3, 4]);
});

describe.each(['none', 'input', 'lookup'])('kept changelogs with the producer %s', (producer) => {
  const options = { bucket: '1', 'changelog-producer': producer, ...ONE_SNAPSHOT, 'changelog.num-retained.max': '99' };
  const keys = [1, 2, 3, 4, 5, 6];
  const inserts = keys.map((k) => ['+I', k, k]);

  async function expectStreams(table, from, changes) {
    const start = { 'scan.snapshot-id': String(from) };
    for (const version of paimonVersions) expect(await table[version].stream(start), version).toEqual(changes);
    expect(await table.Lochan.stream(start)).toEqual(changes);
  }

  test.each(peerNames)('of %s are streamed by all, after every clean-up, and expired by the other', async (peer) => {
    const table = newTable();
    await table['1.3.1'].create({ ...KEYED, options });
    for (const k of keys) {
      await table[peer].insert([[k, k]]);
      if (k % 3 === 0) await table[peer].compact();
    }
    await table.sql("CALL sys.remove_orphan_files(table => '{t}', older_than => '2100-01-01')");
    if (peer === 'Lochan') await table['2.1.1'].removeOrphans();
    expect(namesIn(table, 'snapshot').filter((name) => name.startsWith('snapshot-'))).toHaveLength(1);
    await expectStreams(table, 1, inserts);

    await setOptions(table, { 'changelog.num-retained.max': '3' });
    await table[peer === 'Lochan' ? '2.1.1' : 'Lochan'].insert([[7, 7]]);
    const latest = await table['2.1.1'].latestSnapshot();
    const kept = namesIn(table, 'changelog').filter((name) => name.startsWith('changelog-'));
    expect(kept).toEqual([`changelog-${latest - 2}`, `changelog-${latest - 1}`].sort());
    await expectStreams(table, latest - 2, await table['1.3.1'].stream({ 'scan.snapshot-id': String(latest - 2) }));
    await table.expectRows([...keys, 7].map((k) => [k, k]));
  });
});

test.each([
  ['1.3.1', 'table-location'],
  ['2.1.1', 'hadoop-catalog'],
])("no clean-up deletes a file in the Iceberg metadata of Java %s's %s", async (version, storage) => {
  const table = newTable();
  await table[version].create({ columns: KEYED.columns, options: { 'metadata.iceberg.storage': storage } });
  for (const k of [1, 2]) await table[version].insert([[k, k]]);
  const named = namesIn(table, 'bucket-0');
  await table.sql("CALL sys.create_tag('{t}', 'java')");
  for (const k of [3, 4]) await table.Lochan.overwrite([[k, k]]);
  await table.sql("CALL sys.expire_snapshots(table => '{t}', retain_max => 1)");
  await table.sql("CALL sys.delete_tag('{t}', 'java')");
  const removeOrphans = () => table.sql("CALL sys.remove_orphan_files(table => '{t}', older_than => '2100-01-01')");
  await removeOrphans();
  expect(namesIn(table, 'bucket-0')).toEqual(expect.arrayContaining(named));
  expect(namesIn(table, 'bucket-0')).toHaveLength(3);
  await table.expectRows([[4, 4]]);
  await table.sql("ALTER TABLE {t} RESET ('metadata.iceberg.storage')");
  await removeOrphans();
  expect(namesIn(table, 'bucket-0')).toHaveLength(1);
});
