// Workers run the built package, so these tests need `npm run build`.
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { containsType, INT, isFineTimestamp, notNull, STRING } from '@lochan/core/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withFastPaths } from '../../../../test/support/fast-paths.js';
import { openDataFile } from '../../src/files/open-data-file.js';
import { ALL_FIELDS, ALL_TYPES_QUERY, array, row, zoned } from './all-types.js';
import { openScratchFiles } from './scratch-files.js';

const { write, scan, texts } = await openScratchFiles();

const FORMATS = ['orc', 'avro'];
const onWorkers = <T>(isOn: boolean, action: () => Promise<T>) =>
  withFastPaths({ 'encode-on-workers': isOn, 'decode-on-workers': isOn }, action);
const digest = (rows) =>
  texts(`SELECT count(*), sum(hash(numbered::VARCHAR)) FROM (SELECT *, row_number() OVER () FROM (${rows})) numbered`);

test.each(FORMATS)('workers write and read every type of %s as this thread does', async (format) => {
  const sent = vi.spyOn(Worker.prototype, 'postMessage');
  onTestFinished(() => sent.mockRestore());
  const kept = ALL_FIELDS.filter((field) => format === 'orc' || !containsType(field.type, isFineTimestamp));
  const query = `SELECT ${kept.map((field, at) => `c${field.id} AS c${at}`).join(', ')} FROM (${ALL_TYPES_QUERY})`;
  for (const rows of [query, `${query} LIMIT 0`]) {
    for (const writesThere of [true, false]) {
      const path = await onWorkers(writesThere, () => write(rows, kept, format));
      expect(await texts(await onWorkers(!writesThere, () => scan(path, kept)))).toEqual(await texts(rows));
    }
  }
  expect(sent.mock.calls.map(([task]) => task.kind)).toEqual(['encode', 'decode', 'encode', 'decode']);
});

test.each(FORMATS)('a large %s file is written in pieces and read in ranges, in order', async (format) => {
  const { fields } = row([0, 'k', INT], [1, 'text', STRING], [2, 'status', STRING], [3, 'tags', array(STRING)]);
  const query = `SELECT k::INT c0, repeat(md5(k::VARCHAR), 2) c1, nullif('s' || k % (2 + k // 400), 's0') c2,
    ['a', NULL, 'é' || k % 300][:k % 4] c3 FROM range(150000) t(k)`;
  const options = { 'file.compression': 'none', 'file.block-size': '3 mb' };
  const path = await onWorkers(true, () => write(query, fields, format, options));
  expect(statSync(path).size).toBeGreaterThan(8 << 20);
  const expected = await digest(query);
  for (const isOn of [true, false]) {
    // The option is part of the cached copy's key.
    const more = { tableOptions: { [`${format}.copy`]: `${isOn}` } };
    const rows = await withFastPaths({ 'decode-on-workers': isOn, 'dictionary-columns': isOn }, () =>
      scan(path, fields, more),
    );
    expect(await digest(rows)).toEqual(expected);
    const filtered = (from) => texts(`SELECT count(*), min(c0) FROM (${from}) WHERE c2 = 's300'`);
    expect(await filtered(rows)).toEqual(await filtered(query));
  }
});

test('dictionaries that overflow a row group give way to plain values', async () => {
  const { fields } = row([0, 'text', STRING]);
  const query = `SELECT 'v' || k * 3 // 4 c0 FROM range(125000) t(k)`;
  const path = await write(query, fields, 'orc', { 'file.block-size': '100 kb' });
  expect(await digest(await onWorkers(false, () => scan(path, fields)))).toEqual(await digest(query));
});

test('a failure on a worker keeps its code, and leaves the worker usable', async () => {
  const { fields } = row([0, 'k', notNull(INT)]);
  await onWorkers(true, async () => {
    await expect(write('SELECT NULL c0', fields, 'avro')).rejects.toMatchObject({ code: 'null_not_allowed' });
    const path = await write('SELECT 7 c0', fields, 'avro');
    expect(await texts(await scan(path, fields))).toEqual([['7']]);
    writeFileSync(path, Buffer.concat([readFileSync(path).subarray(0, -16), Buffer.alloc(17)]));
    await expect(scan(path, fields)).rejects.toMatchObject({
      code: 'file_damaged',
      message: expect.stringContaining(path),
    });
  });
});

test('workers follow a change of the time zone', async () => {
  onTestFinished(() => void vi.stubEnv('TZ', 'UTC'));
  const { fields } = row([0, 'at', zoned(3)]);
  const skippedInNewYork = `SELECT TIMESTAMPTZ '2024-03-10 02:30:00+00' c0`;
  await onWorkers(true, async () => {
    await write(skippedInNewYork, fields, 'orc');
    vi.stubEnv('TZ', 'America/New_York');
    await expect(write(skippedInNewYork, fields, 'orc')).rejects.toMatchObject({ code: 'value_out_of_range' });
  });
});

test('a file on another store is fetched once for all choices of its columns', async () => {
  const { fields } = row([0, 'a', INT], [1, 'b', STRING], [2, 'c', INT]);
  const path = await write(`SELECT 1 c0, 'x' c1, 3 c2`, fields, 'orc');
  const download = vi.fn(async (from, to) => copyFileSync(from, to));
  const storage = { localPath: () => undefined, stat: async () => ({ modifiedMillis: 1 }), download };
  const read = async (wanted?) => {
    const file = { storage, path, size: statSync(path).size, fields, tableOptions: {}, wanted };
    return texts(`FROM '${(await onWorkers(true, () => openDataFile(file))).localPath}'`);
  };
  expect(await read(new Set([1]))).toEqual([['x']]);
  expect(await read(new Set([2]))).toEqual([['3']]);
  expect(await read()).toEqual([['1', 'x', '3']]);
  expect(download).toHaveBeenCalledTimes(1);
});
