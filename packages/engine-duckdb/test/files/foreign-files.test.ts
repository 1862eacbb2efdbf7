import { copyFileSync, existsSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { INT, STRING } from '@lochan/core/internal';
import { expect, test, vi } from 'vitest';
import { describeDataFile } from '../../src/files/describe-data-file.js';
import { cachedFile, pinCache } from '../../src/files/local-cache.js';
import { array, decimal, map, row, timestamp, zoned } from './all-types.js';
import { openScratchFiles } from './scratch-files.js';

const { connection, newPath, write, scan, texts } = await openScratchFiles();
const ONE_INT = row([0, 'k', INT]).fields;

async function plainParquet(query) {
  const path = newPath('parquet');
  await connection.run(`COPY (${query}) TO '${path}'`);
  return path;
}

test('a timestamp keeps its stored instant, whatever its annotation and the time zone', async () => {
  const path = await plainParquet(
    `SELECT make_timestamp(1) a, make_timestamptz(2) b, make_timestamp_ns(-3) c, 4::INT8 d`,
  );
  const { fields } = row([0, 'a', zoned(6)], [1, 'b', timestamp(6)], [2, 'c', zoned(9)], [3, 'd', timestamp(3)]);
  const query = `SELECT epoch_us(c0), epoch_us(c1), c2, epoch_us(c3) FROM (${await scan(path, fields)})`;
  expect(await texts(query)).toEqual([['1', '2', '-3', '4000']]);
});

test('unmarked bytes are read as text, and a column that the file lacks as NULL', async () => {
  const path = await plainParquet(`SELECT encode('é') a FROM range(2)`);
  const { fields } = row([0, 'A', STRING], [1, 'later', map(INT, array(timestamp(9)))]);
  expect(await texts(await scan(path, fields))).toEqual(Array(2).fill(['é', null]));
});

test('a Parquet file describes its own columns', async () => {
  const path = await plainParquet(`SELECT [1] a, {'d': 1.5::DECIMAL(9,2), 'm': MAP {'k': now()}} b`);
  const storage = { read: async (_, { offset, length }) => readFileSync(path).subarray(offset, offset + length) };
  const inner = row([2, 'd', decimal(9, 2)], [3, 'm', map(STRING, zoned(6))]);
  const described = await describeDataFile({ storage, path, size: statSync(path).size });
  expect(described).toEqual(row([0, 'a', array(INT)], [1, 'b', inner]).fields);
});

test.each(['parquet', 'orc', 'avro'])('a missing or truncated %s file is named', async (format) => {
  const path = await write('SELECT 1 c0', ONE_INT, format);
  const { size } = statSync(path);
  truncateSync(path, size - 1);
  const named = (code) => ({ code, message: expect.stringContaining(path) });
  await expect(scan(path, ONE_INT, { size })).rejects.toMatchObject(named('file_damaged'));
  await expect(scan(`${path}.${format}`, ONE_INT, { size })).rejects.toMatchObject(named('file_not_found'));
});

test.each(['parquet', 'orc'])('a remote %s file is fetched once', async (format) => {
  const path = await write('SELECT 7 c0', ONE_INT, format);
  const download = vi.fn(async (from, to) => copyFileSync(from, to));
  const storage = { localPath: () => undefined, stat: async () => ({ modifiedMillis: 1 }), download };
  const read = () => scan(path, ONE_INT, { storage });
  for (const query of [...(await Promise.all([read(), read()])), await read()])
    expect(await texts(query)).toEqual([['7']]);
  expect(download).toHaveBeenCalledTimes(1);
});

test('the cache keeps what a running statement uses, even over its limit, and no more', async () => {
  vi.stubEnv('LOCHAN_CACHE_MB', '1');
  const add = (key) => cachedFile(key, 'bin', async (path) => writeFileSync(path, new Uint8Array(600_000)));
  const release = pinCache();
  const old = await add('old');
  utimesSync(old, 1, 1);
  const held = [await add('first'), await add('second')];
  expect([old, ...held].map(existsSync)).toEqual([false, true, true]);
  release();
  expect(held.filter(existsSync)).toHaveLength(1);
});
