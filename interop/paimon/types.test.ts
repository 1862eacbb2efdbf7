import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withFastPaths } from '../../test/support/fast-paths.js';
import { columns } from './definition.js';
import { paimonVersions } from './java-paimon.js';
import { peerNames, usePeers } from './peers.js';
import { keyTypes, valueTypesOf } from './type-samples.js';

const newTable = usePeers();

const bucketModes = {
  fixed: { bucket: '3' },
  dynamic: { 'dynamic-bucket.target-row-num': '2' },
};
const turns = ['Lochan', '1.3.1', 'Lochan', '2.1.1'];

describe.each(['parquet', 'orc', 'avro'])('every type as a value in %s', (format) => {
  const samples = valueTypesOf(format);
  const height = Math.max(...samples.map(({ values }) => values.length)) + 1;
  const rows = Array.from({ length: height }, (_, k) => [k, ...samples.map(({ values }) => values[k] ?? null)]);
  const definition = (options) => ({
    columns: [{ name: 'k', type: 'INT' }, ...samples.map(({ type }, i) => ({ name: `c${i}`, type }))],
    options: { 'file.format': format, ...options },
  });

  test.each(peerNames)('written by %s to an append table', async (writer) => {
    const table = newTable();
    await table[writer].create(definition({}));
    await table[writer].insert(rows);
    await table.expectRows(rows);
  });

  test.each(Object.keys(bucketModes))('upserted and compacted in turn, in %s buckets', async (mode) => {
    const table = newTable();
    await table.Lochan.create({ ...definition(bucketModes[mode]), primaryKey: ['k'] });
    for (const [turn, writer] of turns.entries()) {
      const shifted = rows.map(([k, ...values]) => [(k + turn) % height, ...values]);
      await table[writer].insert(shifted);
      await table.expectRows(shifted);
      await table[turns[(turn + 1) % turns.length]].compact();
      await table.expectRows(shifted);
    }
  });

  test('repeated, so that dictionaries encode it', async () => {
    const table = newTable();
    const repeated = Array.from({ length: 60 }, (_, i) => rows[i % 3]);
    await table.Lochan.create(definition({}));
    await table.Lochan.insert(repeated);
    await table.expectRows(repeated);
  });
});

test.each(['orc', 'avro'])('a file of %s that workers encode in several pieces', async (format) => {
  const table = newTable();
  const rows = Array.from({ length: 4500 }, (_, k) => [k, k % 9 === 0 ? null : `${k}`.padEnd(2500, '.')]);
  await table.Lochan.create({
    columns: columns({ k: 'INT', v: 'STRING' }),
    options: { 'file.format': format, 'file.block-size': '4 mb' },
  });
  await withFastPaths({ 'encode-on-workers': true }, () => table.Lochan.insert(rows));
  await table.expectRows(rows);
});

test.each(['zstd', 'snappy', 'gzip', 'lz4', 'none'])('a small file that JavaScript encodes, with %s', async (codec) => {
  // One nested column or fine timestamp would leave the file to DuckDB.
  const samples = valueTypesOf('parquet').filter(
    ({ type }) => typeof type === 'string' && !/^TIMESTAMP.*\([789]\)/.test(type),
  );
  const rows = Array.from({ length: 100 }, (_, k) => [
    k,
    ...samples.map(({ values }) => values[k % (values.length + 1)] ?? null),
  ]);
  const table = newTable();
  await table.Lochan.create({
    columns: [{ name: 'k', type: 'INT' }, ...samples.map(({ type }, i) => ({ name: `c${i}`, type }))],
    primaryKey: ['k'],
    options: { 'file.compression': codec },
  });
  await table.Lochan.insert(rows);
  await table.expectRows(rows);
  const files = readdirSync(`${table.root}/bucket-0`).map((name) => readFileSync(`${table.root}/bucket-0/${name}`));
  expect(files.map((bytes) => bytes.includes('Lochan version'))).toEqual([true]);
});

describe.each(Object.keys(bucketModes))('in %s buckets', (mode) => {
  const options = bucketModes[mode];

  /** Each writer gives every row a new `turn`. A key that two of them place differently would then show twice. */
  async function takeTurns(table, keys) {
    for (const [turn, writer] of turns.entries()) {
      const rows = keys.map((key) => [...key, turn]);
      await table[writer].insert(rows);
      await table.expectRows(rows);
    }
  }

  test.each(keyTypes)('$type as the key', async ({ type, values }) => {
    const table = newTable();
    await table.Lochan.create({ columns: columns({ k: type, turn: 'INT' }), primaryKey: ['k'], options });
    const keys = values.map((value) => [value]);
    await takeTurns(table, keys);
  });

  // Java names the folder of a binary partition after the address of an array, and cannot find it again.
  test.each(keyTypes.filter(({ type }) => !/^(BINARY|BYTES)/.test(type)))('$type as the partition', async (sample) => {
    const table = newTable();
    await table.Lochan.create({
      columns: columns({ p: sample.type, k: 'INT', turn: 'INT' }),
      primaryKey: ['p', 'k'],
      partitionBy: ['p'],
      // Between them, the two modes cover both ways to name a partition's folder.
      options: { ...options, 'partition.legacy-name': String(mode === 'fixed') },
    });
    const keys = sample.values.map((value) => [value, 7]);
    await takeTurns(table, keys);
  });
});

describe('statistics and buckets lead every reader to the row', () => {
  test.each(keyTypes)('of a $type', async ({ type, values }) => {
    const table = newTable();
    const definition = { columns: columns({ k: type, v: type }), primaryKey: ['k'], options: { bucket: '5' } };
    const rows = values.map((value) => [value, value]);
    // Java 1.3.1 misses rows of BYTES in the files of Java 2.1.1 too.
    const readers = peerNames.filter((reader) => reader !== '1.3.1' || type !== 'BYTES');
    await table.Lochan.create(definition);
    await table.Lochan.insert(rows);
    for (const value of values) {
      const filters = ['k', 'v'].map((column) => ({ column, test: '=', value }));
      for (const reader of readers) expect(await table[reader].read({ filters }), reader).toEqual([[value, value]]);
    }
  });
});

test.each(peerNames)('a NULL partition written by %s', async (writer) => {
  const table = newTable();
  const rows = [
    [1, null, null],
    [2, ' ', '2024-03-05'],
    [3, 'x', null],
  ];
  await table[writer].create({ columns: columns({ k: 'INT', p: 'STRING', d: 'DATE' }), partitionBy: ['p', 'd'] });
  await table[writer].insert(rows);
  await table.expectRows(rows);
  await table.expectRows([rows[0]], { filters: [{ column: 'p', test: 'IS NULL' }] });
});

test('a key of many columns, some of them in the variable-length area', async () => {
  const table = newTable();
  const names = keyTypes.map((_, i) => `c${i}`);
  const keys = [0, 1, 2].map((n) => keyTypes.map(({ values }) => values[n % values.length]));
  await table['2.1.1'].create({
    columns: [...keyTypes.map(({ type }, i) => ({ name: names[i], type })), { name: 'writer', type: 'STRING' }],
    primaryKey: names,
    options: { bucket: '7' },
  });
  for (const writer of peerNames) await table[writer].insert(keys.map((key) => [...key, writer]));
  await table.expectRows(keys.map((key) => [...key, peerNames.at(-1)]));
});

test.each(['parquet', 'orc'])('a compaction keeps the nanoseconds of a zoned timestamp in %s', async (format) => {
  const table = newTable();
  const definition = { columns: columns({ k: 'INT', at: 'TIMESTAMP(9) WITH LOCAL TIME ZONE' }), primaryKey: ['k'] };
  await table.Lochan.create({ ...definition, options: { bucket: '1', 'file.format': format } });
  const kept = [2, '2024-03-05 06:00:00.123456789'];
  await table['1.3.1'].insert([[1, null], kept, [3, null]]);
  await table['2.1.1'].insert([
    [1, null],
    [3, null],
  ]);
  await table.Lochan.compact();
  for (const version of paimonVersions) expect(await table[version].read()).toEqual([[1, null], kept, [3, null]]);
});
