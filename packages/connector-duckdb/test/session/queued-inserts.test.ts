import { render, tokenize } from '@lochan/sql/internal';
import { expect, test, vi } from 'vitest';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';
import { arrivingType } from '../../../engine-duckdb/src/sql-text/sql-type.js';
import { parseColumnType } from '../../../import-export/src/import-target.js';
import { constantOf, constantsQuery } from '../../src/statements/dml/literal-rows.js';
import { isSafeLiteral } from '../../src/statements/dml/safe-literal.js';

const TYPES = `BOOLEAN TINYINT INT BIGINT DECIMAL(4,2) DECIMAL(38,18) FLOAT DOUBLE VARCHAR(3) DATE TIMESTAMP(3)
  TIMESTAMP_LTZ`.split(/\s+/);
const CELLS = `NULL; CAST(NULL AS DATE); true; 't'; 0; -0.0; 127; 128; (-128); 9223372036854775807; 9223372036854775808
  1.1; 99.99; 99.995; 100; '007'; '1.5'; 1e19; 1e39; CAST('1.1' AS DOUBLE); CAST('1.1' AS FLOAT); CAST('7' AS DOUBLE)
  CAST('300' AS TINYINT); CAST('1.25' AS DECIMAL(2,1)); CAST('1.25' AS DECIMAL(3,2)); CAST('1' AS INT) + CAST('1' AS INT)
  (1) + (2); 1.5::int; 'abc'; 'é"'; '2024-02-29'; '2023-02-29'; '2024-02-29'::date; '2024-02-29 24:00:00'
  '2024-02-29T10:00:00.123456'::timestamp; '2024-02-29 10:00:00+02'; '2024-02-29T10:00:00-03:30'::timestamptz
  '2024-02-29 10:00:00'::timestamptz; DATE '2024-02-29'; 'infinity'; 2.5e0; 2.5; 1.005e0; 26.370471; -0e0; .5; 5.; 007.50
  -9223372036854775808; 3.4e39; 'a\0b'; 1.5::VARCHAR; 0.1234567890123456789012345678901234567; '10:00'::TIME`.split(
  /;|\n/,
);

test('a constant that is called safe is accepted, and every constant is what DuckDB makes of its cell', async () => {
  const { session } = await scratchLake();
  await session.sql("SET TimeZone = 'Asia/Kolkata'");
  const texts = async (query: string) => (await session.connection.runAndReadAll(query)).getRows().flat();
  const cells = CELLS.filter((cell) => constantOf(tokenize(cell)));
  expect(CELLS.length - cells.length).toBe(3);
  for (const type of TYPES.map(parseColumnType)) {
    const cast = (value: string) => `CAST(CAST(${value} AS ${arrivingType(type)}) AS VARCHAR)`;
    const expected = await texts(
      `SELECT ${cells.map((cell) => `coalesce(try(${cast(render(tokenize(cell)))}), 'none')`)}`,
    );
    const constants = cells.map((cell) => constantOf(tokenize(cell)));
    const isTaken = (_, at) => expected[at] !== 'none';
    const safe = constants.filter((constant) => constant.text !== null && isSafeLiteral(constant, type));
    expect(safe.length, arrivingType(type)).toBeGreaterThan(1);
    expect(constants.filter(isTaken), arrivingType(type)).toEqual(expect.arrayContaining(safe));
    const rows = constants.filter(isTaken).map((constant) => [constant]);
    const query = render(constantsQuery(rows, [{ id: 0, name: 'c', type }]));
    expect(await texts(`SELECT ${cast('#1')} FROM (${query})`), arrivingType(type)).toEqual(expected.filter(isTaken));
  }
});

async function inTransaction() {
  const { session } = await scratchLake();
  await session.sql(`CREATE TABLE t (k INT PRIMARY KEY, v VARCHAR(3) DEFAULT 'x', ts TIMESTAMP); BEGIN`);
  const put = (k, v) => session.sql('INSERT INTO t (k, v) VALUES (?, ?)', [k, v]);
  return { session, put, rows: async () => (await valuesOf(session, 'SELECT k, v FROM t ORDER BY k')).join(' ') };
}

test('a run of INSERTs is answered without DuckDB, and keeps its order among other statements', async () => {
  const { session, put, rows } = await inTransaction();
  await put(1, 'a');
  const run = vi.spyOn(session.connection, 'run');
  expect((await put(1, 'b')).rowCount).toBe(1);
  await put(2, 'b');
  await put(3, null);
  expect(run).not.toHaveBeenCalled();
  await session.sql("INSERT INTO t (k, v) VALUES (2, lower('C'))");
  await put(4, 'd');
  expect(await rows()).toBe('1,b 2,c 3, 4,d');
  await put(5, 'e');
  await put(6, 'e');
  expect((await session.sql("DELETE FROM t WHERE v = 'e'")).rowCount).toBe(2);
  await session.sql('INSERT INTO t (k) VALUES (7); INSERT INTO t (k) VALUES (8), (9); COMMIT');
  expect(await rows()).toBe('1,b 2,c 3, 4,d 7,x 8,x 9,x');
  expect(await valuesOf(session, "FROM t$snapshots SELECT count(*) WHERE commit_kind <> 'COMPACT'")).toEqual([[1n]]);
});

test('a bad row fails its own statement, and a rollback drops just the rows after its savepoint', async () => {
  const { session, put, rows } = await inTransaction();
  await put(1, 'a');
  await put(2, 'b');
  await session.sql('SAVEPOINT s');
  for (const [k, v, code] of [
    [5, 'long', 'value_too_long'],
    [null, 'a', 'null_not_allowed'],
    [2 ** 31, 'a', 'value_out_of_range'],
  ]) {
    await put(3, 'c');
    await put(4, 'd');
    await expect(put(k, v)).rejects.toMatchObject({ code });
    await session.sql('ROLLBACK TO s');
  }
  await put(3, 'c');
  await put(4, 'd');
  await session.sql('ROLLBACK TO s; COMMIT');
  expect(await rows()).toBe('1,a 2,b');
});

test('an instant becomes a local time in the zone of its own statement', async () => {
  const { session } = await inTransaction();
  await session.sql("SET TimeZone = 'UTC'");
  for (const k of [1, 2])
    await session.sql("INSERT INTO t (k, ts) VALUES (?, TIMESTAMPTZ '1970-01-01 00:00:01+00')", [k]);
  await session.sql("SET TimeZone = 'Asia/Tokyo'; COMMIT");
  expect(await valuesOf(session, 'SELECT ts::VARCHAR, count(*) FROM t GROUP BY ALL')).toEqual([
    ['1970-01-01 00:00:01', 2n],
  ]);
});

test.each([
  ['partial-update', "'sequence.field' = 's'", '20'],
  ['aggregation', "'sequence.field' = 's', 'fields.a.aggregate-function' = 'listagg'", '0,10,20,40'],
])('a transaction folds its rows of a %s table as separate commits do', async (engine, options, folded) => {
  const { sql } = await scratchLake();
  const inserts = ["(1, 1, '10'), (2, 1, 'x')", '(1, 3, NULL)', "(1, 0, '0')"].map(
    (rows) => `INSERT INTO t VALUES ${rows}`,
  );
  if (engine === 'aggregation') inserts.push("INSERT INTO t VALUES (1, 4, '4' || '0')");
  for (const script of [
    inserts.join(';'),
    `BEGIN; ${inserts.join(';')}; COMMIT`,
    `BEGIN; ${inserts.join('; FROM t;')}; COMMIT`,
  ]) {
    await sql(`CREATE TABLE t (k INT PRIMARY KEY, s INT, a STRING)
      WITH ('bucket' = '2', 'write-only' = 'true', 'merge-engine' = '${engine}', ${options});
      INSERT INTO t VALUES (1, 2, '20'); ${script}`);
    expect(await sql('SELECT a FROM t ORDER BY k'), script).toEqual([[folded], ['x']]);
    await sql('DROP TABLE t');
  }
});
