import { Readable } from 'node:stream';
import { followInput } from '@lochan/import-export/internal';
import { expect, test } from 'vitest';
import { failure, useLake } from './stream-lake.js';

const lake = useLake();
const { sql } = lake;

function feed(table, lines, options = {}) {
  const input = Readable.from([
    Buffer.from(lines.map((line) => (typeof line === 'string' ? line : JSON.stringify(line))).join('\n')),
  ]);
  const signal = new AbortController().signal;
  return followInput(lake.session, table, input, { checkpointMillis: 1000, signal, onNotice() {}, ...options });
}

test('numbers keep their digits, and a commit user passes over the lines that it has committed', async () => {
  const t = await lake.table('n BIGINT, d DECIMAL(30, 20)');
  const lines = ['{"n": 9007199254740993, "d": 0.12345678901234567891}', '', '{"n": 2}'];
  expect(await feed(t, lines, { commitUser: 'u' })).toBe(2);
  expect(await feed(t, [...lines, '{"n": 3}'], { commitUser: 'u' })).toBe(1);
  for (const other of [['{"n": 4}'], Array(5).fill('{"n": 4}')])
    await expect(feed(t, other, { commitUser: 'u' })).rejects.toThrow('does not start with them');
  expect((await sql(`SELECT n::VARCHAR, d FROM ${t} ORDER BY n`)).join(' ')).toBe(
    '2, 3, 9007199254740993,0.12345678901234567891',
  );
});

test.each([
  ['{"n": 1.2.3}', 'bad_file_format'],
  ['{"n": "many"}', 'invalid_value'],
])('the bad line %s is named, and the lines before it are kept', async (line, code) => {
  const t = await lake.table('n INT');
  await expect(feed(t, ['{"n": 1}', '{"n": 2}', line, '{"n": 4}', ''])).rejects.toMatchObject(failure(code, 'Line 3'));
  expect(await sql(`FROM ${t}`)).toEqual([[1], [2]]);
});

test("Debezium's events are applied, with its encodings of values", async () => {
  const t = await lake.table(
    'k INT, day DATE, ts TIMESTAMP, price DECIMAL(9, 2), x BYTES, PRIMARY KEY (k) NOT ENFORCED',
  );
  const encodings = [
    { field: 'ts', type: 'int64', name: 'io.debezium.time.MicroTimestamp' },
    { field: 'price', type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale: '2' } },
  ];
  await feed(t, [
    { op: 'r', after: { k: 1 } },
    { op: 'c', before: null, after: { k: 2 } },
    { op: 'u', before: { k: 1 }, after: { k: 1, day: 19_782, ts: 1_709_168_523_456, price: 1.5, x: 'aGk=' } },
    { op: 'd', before: { k: 2 }, after: null },
    null,
    {
      schema: { fields: [{ field: 'after', fields: encodings }] },
      payload: { op: 'c', after: { k: 3, ts: -1, price: '/zg=' } },
    },
  ]);
  expect(await sql(`SELECT COLUMNS(*)::VARCHAR FROM ${t} ORDER BY 1`)).toEqual([
    ['1', '2024-02-29', '2024-02-29 01:02:03.456', '1.50', 'hi'],
    ['3', null, '1969-12-31 23:59:59.999999', '-2.00', null],
  ]);
});
