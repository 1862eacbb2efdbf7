import { expect, test, vi } from 'vitest';
import { rowsOf, scratchLake } from '../../../../test/support/scratch-lake.js';

const COLUMNS = {
  d: ['DATE', "'2024-01-31'"],
  ancient: ['DATE', "'0044-03-15 (BC)'"],
  // New York's clocks skip this time.
  ts: ['TIMESTAMP', "'2024-03-10 02:30:00.123456'"],
  ns: ['TIMESTAMP(9)', "'1960-01-31 23:00:00.123456789'"],
  z: ['TIMESTAMP_LTZ', "'2024-11-03 05:30:00.000001+00'"],
  clock: ['TIME(3)', "'10:00:00.123'"],
  f: ['FLOAT', '0.1'],
  zero: ['DOUBLE', '-0e0'],
  big: ['BIGINT', '36000000000'],
  exact: ['DECIMAL(38, 10)', '1234567890123456789012345678.0123456789'],
  bytes: ['BYTES', "'\\xFF'"],
  days: ['ARRAY<DATE>', "['2024-01-31', NULL]"],
  nested: ['ROW<t TIME, m MAP<DATE, TIMESTAMP>>', "{'t': '10:00:00', 'm': MAP {'2024-01-31': '2024-01-31 01:00:00'}}"],
};
const NAMES = Object.keys(COLUMNS);
const each = (piece: (name: string) => string) => NAMES.map(piece).join(', ');

test.each(['America/New_York', 'Asia/Tokyo', 'UTC'])(
  'a row can be passed back in the zone %s',
  async (zone) => {
    const { session, sql } = await scratchLake();
    await sql(`SET TimeZone = '${zone}'; CREATE TABLE t (${each((name) => `${name} ${COLUMNS[name][0]}`)});
    INSERT INTO t VALUES (${each((name) => COLUMNS[name][1])})`);
    const [row] = await rowsOf(session, 'FROM t');
    const values = Object.values(row);
    for (const name of NAMES) {
      for (const where of [`${name} = $1`, `${name} IN ($1, $1)`, `${name} >= $1`])
        expect(await sql(`SELECT count(*) FROM t WHERE ${where}`, [row[name]]), where).toEqual([[1]]);
    }
    expect(await sql('SELECT count(*) FROM t WHERE d = ANY(?) AND ts = ? + INTERVAL 0 DAY', [[row.d], row.ts])).toEqual(
      [[1]],
    );
    const copy = structuredClone(row);
    const late = 'SELECT count(*) FROM t WHERE year(?) = 2024 AND d = ? AND clock = ?';
    expect(await sql(late, [copy.d, copy.d, copy.clock])).toEqual([[1]]);
    await sql(`UPDATE t SET ${each((name) => `${name} = ?`)}`, values);
    await sql('BEGIN');
    for (let n = 0; n < 2; n++) await sql(`INSERT INTO t VALUES (${each(() => '?')})`, values);
    await sql('COMMIT');
    const writer = await session.openWriter('t');
    await writer.write([row]);
    await writer.checkpoint();
    await writer.close();
    const texts = await sql('SELECT DISTINCT CAST(COLUMNS(*) AS VARCHAR) FROM t');
    expect(texts).toEqual(await sql('SELECT CAST(COLUMNS(*) AS VARCHAR) FROM t VERSION AS OF 1'));
  },
  60_000,
);

test('a Date of the program is read in UTC for a DATE or TIMESTAMP, and is otherwise an instant', async () => {
  const { sql } = await scratchLake();
  const [day, moment] = [new Date('2024-01-31'), new Date('2024-01-31T10:00Z')];
  await sql("SET TimeZone = 'Asia/Tokyo'; CREATE TABLE t (d DATE, ts TIMESTAMP, z TIMESTAMP_LTZ)");
  await sql('INSERT INTO t VALUES (?, ?, ?)', [new Date('2024-01-31T00:00+09:00'), moment, moment]);
  expect(await sql('FROM t WHERE d = $1 AND ts = $2 AND z = $2', [day, moment])).toEqual([[day, moment, moment]]);
  expect(await sql('SELECT hour(?)', [moment])).toEqual([[19]]);
  const [[returned]] = await sql("SELECT TIMESTAMP '2024-01-31 10:00:00.000001'");
  returned.setUTCHours(11);
  expect(await sql('SELECT ?::TIMESTAMP::VARCHAR', [returned])).toEqual([['2024-01-31 11:00:00']]);
});

test("the default of an instant is the same whatever the session's zone and the process's", async () => {
  vi.stubEnv('TZ', 'America/New_York');
  try {
    const { sql } = await scratchLake();
    await sql(`CREATE TABLE t (k INT, z TIMESTAMP_LTZ DEFAULT '2024-01-31 10:00:00+00');
      SET TimeZone = 'Asia/Tokyo'; INSERT INTO t (k) VALUES (1)`);
    expect(await sql('SELECT z FROM t')).toEqual([[new Date('2024-01-31T10:00Z')]]);
  } finally {
    vi.unstubAllEnvs();
  }
});
