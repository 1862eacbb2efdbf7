import { deepStrictEqual } from 'node:assert';
import { afterEach, expect, test, vi } from 'vitest';
import { describeFormatContract } from '../../core/test/format/format-contract.js';
import { fieldsOf, fileOf, readRows, writeRows } from '../../core/test/format/in-memory.js';
import { orcFormat } from '../src/index.js';
import { readTail } from '../src/read/file-tail.js';

const CODECS = ['none', 'zlib', 'snappy', 'lz4', 'zstd'];

describeFormatContract(orcFormat, CODECS);

afterEach(() => vi.unstubAllEnvs());

const nanosAt = (iso: string) => BigInt(Date.parse(iso)) * 1_000_000n;

test.each(CODECS)('reads values that straddle %s chunks, batches and stripes', async (codec) => {
  const fields = fieldsOf({ n: 'BIGINT', text: 'STRING', flags: 'ARRAY<BOOLEAN>' });
  const rows = Array.from({ length: 50_000 }, (_, i) => [
    BigInt.asIntN(64, BigInt(i) * 0x9e3779b97f4a7c15n),
    i % 11 === 0 ? null : `row number ${i}`,
    i === 7 ? new Array(70_001).fill(true) : [i % 3 === 0],
  ]);
  const bytes = await writeRows(
    orcFormat,
    fields,
    rows,
    { 'file.compression': codec, 'file.block-size': '1300 kb' },
    30_000,
  );
  expect((await readTail(fileOf(bytes))).stripes).toHaveLength(2);
  deepStrictEqual(await readRows(orcFormat, bytes, fields), rows);
});

test('stores repeated text once, unless the dictionary is turned off', async () => {
  const rows = Array.from({ length: 1000 }, (_, i) => [`a rather long status ${i % 3}`]);
  const sizeWith = async (options: object) =>
    (await writeRows(orcFormat, fieldsOf({ s: 'STRING' }), rows, { 'file.compression': 'none', ...options })).length;
  expect(await sizeWith({})).toBeLessThan(600);
  expect(await sizeWith({ 'orc.dictionary.key.threshold': '0' })).toBeGreaterThan(22_000);
});

test('matches the nameless columns of old Hive files by position', async () => {
  const bytes = await writeRows(orcFormat, fieldsOf({ _col0: 'SMALLINT', _col1: 'CHAR(5)' }), [[4, 'ab']]);
  expect(await readRows(orcFormat, bytes, fieldsOf({ id: 'INT', code: 'STRING', later: 'INT' }))).toEqual([
    [4, 'ab', null],
  ]);
});

test("keeps the trailing spaces of its own CHAR values, and drops another writer's padding", async () => {
  const fields = fieldsOf({ code: 'CHAR(5)' });
  const rows = [['ab'], ['ab '], [' ']];
  const bytes = Buffer.from(await writeRows(orcFormat, fields, rows, { 'file.compression': 'none' }));
  expect(await readRows(orcFormat, bytes, fields)).toEqual(rows);
  bytes.write('Others', bytes.indexOf('Lochan'));
  expect(await readRows(orcFormat, bytes, fields)).toEqual([['ab'], ['ab'], ['']]);
});

test('keeps every nanosecond on both sides of 1970', async () => {
  const fields = fieldsOf({ t: 'TIMESTAMP(9)' });
  const hour = 3_600_000_000_000n;
  const rows = [-1n, 1n, -999_000_001n, -999_999_999n, -1_000_000_001n, hour - 1n, -hour - 1n].map((t) => [t]);
  expect(await readRows(orcFormat, await writeRows(orcFormat, fields, rows), fields)).toEqual(rows);
});

test('refuses an instant that Java would read a second late', async () => {
  const fields = fieldsOf({ t: 'TIMESTAMP(9) WITH LOCAL TIME ZONE' });
  await expect(writeRows(orcFormat, fields, [[-1n]])).rejects.toMatchObject({ code: 'value_out_of_range' });
});

test('shifts legacy instants as Java does, and reads them back in any zone', async () => {
  const fields = fieldsOf({ t: 'TIMESTAMP(6) WITH LOCAL TIME ZONE' });
  const exact = { 'orc.timestamp-ltz.legacy.type': 'false' };
  const rows = [[nanosAt('2024-01-15T12:00:00Z')], [nanosAt('2024-07-15T12:00:00Z')]];
  const skipped = [[nanosAt('2024-03-10T02:30:00Z')]];
  vi.stubEnv('TZ', 'America/New_York');
  const legacy = await writeRows(orcFormat, fields, rows);
  const unshifted = await writeRows(orcFormat, fields, skipped, exact);
  await expect(writeRows(orcFormat, fields, skipped)).rejects.toMatchObject({ code: 'value_out_of_range' });

  vi.stubEnv('TZ', 'Asia/Tokyo');
  expect(await readRows(orcFormat, legacy, fields)).toEqual(rows);
  expect(await readRows(orcFormat, legacy, fields, exact)).toEqual([
    [nanosAt('2024-01-15T17:00:00Z')],
    [nanosAt('2024-07-15T16:00:00Z')],
  ]);
  expect(await readRows(orcFormat, unshifted, fields, exact)).toEqual(skipped);
  expect(await readRows(orcFormat, unshifted, fields)).toEqual([[nanosAt('2024-03-10T11:30:00Z')]]);
});

test('reads decimals of every length and sign', async () => {
  const fields = fieldsOf({ d: 'DECIMAL(38, 2)' });
  const edges = Array.from({ length: 120 }, (_, bits) => 1n << BigInt(bits));
  const rows = edges.flatMap((edge) => [edge - 1n, edge, -edge, -edge - 1n]).map((value) => [value]);
  expect(await readRows(orcFormat, await writeRows(orcFormat, fields, rows), fields)).toEqual(rows);
});
