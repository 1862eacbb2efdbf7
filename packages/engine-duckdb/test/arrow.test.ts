import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { arrowBatches, stageArrow } from '../src/files/arrow/lazy-arrow.js';
import { openScratchFiles } from './files/scratch-files.js';

const { connection, texts } = await openScratchFiles();

/** The result after a trip through Arrow's stream format, which checks that its buffers are well formed. */
async function toArrow(query) {
  const result = await connection.run(query);
  const columns = result.columnNames().map((name, at) => ({ name, type: result.columnType(at) }));
  const batches = [];
  for await (const batch of arrowBatches(columns, result)) batches.push(batch);
  return arrow.tableFromIPC(arrow.tableToIPC(new arrow.Table(batches)));
}

async function stagedTexts(data) {
  const staged = await stageArrow(data);
  return texts(staged.query).finally(staged.release);
}

const ALL_TYPES = 'SELECT * EXCLUDE (hugeint, "union", time_ns, geometry) FROM test_all_types()';

test("DuckDB's types go to Arrow and back", async () => {
  expect(await stagedTexts(await toArrow(ALL_TYPES))).toEqual(await texts(ALL_TYPES));
});

test('the types that change on the way are given too', async () => {
  const table = await toArrow(
    `SELECT -5::HUGEINT h, union_value(n := 2)::UNION(s TEXT, n INT) u, 1::VARIANT v, NULL n`,
  );
  expect(await stagedTexts(table)).toEqual([['-5', `{'s': NULL, 'n': 2}`, '1', null]]);
});

test('a result without rows still has its columns', async () => {
  const table = await toArrow('FROM test_all_types() LIMIT 0');
  expect([table.numRows, table.schema.fields[0].name]).toEqual([0, 'bool']);
  expect(await stagedTexts(table)).toEqual([]);
});

test('a slice across batches keeps its rows', async () => {
  const query = `SELECT k, nullif(k % 3, 0) = 1 b, repeat('é', nullif(k % 17, 5)) s, {'l': [k, NULL][:k % 3]} n FROM range(70000) t(k)`;
  const rows = await stagedTexts((await toArrow(query)).slice(65_003, 66_001));
  expect(rows).toEqual(await texts(`${query} WHERE k BETWEEN 65003 AND 66000`));
});

test('dictionaries and the rarer Arrow types are taken', async () => {
  const column = (value, type) => arrow.vectorFromArray([value, null, value], type);
  const table = new arrow.Table({
    dictionary: column('a', new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())),
    large: column('b', new arrow.LargeUtf8()),
    view: column('longer than twelve bytes', new arrow.Utf8View()),
    half: column(1.5, new arrow.Float16()),
    date: column(new Date(-86_400_000), new arrow.DateMillisecond()),
    time: column(61, new arrow.TimeSecond()),
    duration: column(1500n, new arrow.DurationMillisecond()),
  });
  expect(await stagedTexts(table.slice(1))).toEqual([
    Array(7).fill(null),
    ['a', 'b', 'longer than twelve bytes', '1.5', '1969-12-31', '00:01:01', '00:00:01.5'],
  ]);
});

test('data that is not Arrow, or changes its schema, is refused', async () => {
  const batches = [Int32Array.of(1), Float64Array.of(1)].flatMap((k) => arrow.tableFromArrays({ k }).batches);
  await expect(stageArrow(batches)).rejects.toMatchObject({ code: 'type_mismatch' });
  await expect(stageArrow([{ k: 1 }])).rejects.toMatchObject({ code: 'invalid_argument' });
});
