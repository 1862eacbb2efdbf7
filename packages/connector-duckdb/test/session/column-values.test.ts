// Every way of writing stores the same value. A table has a column for each edge value, and each route writes one row.
import { join } from 'node:path';
import { LATEST, pinView, planScan } from '@lochan/core/internal';
import { tokenize } from '@lochan/sql/internal';
import { expect, test } from 'vitest';
import { withFastPaths } from '../../../../test/support/fast-paths.js';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';
import { scanPlanSql } from '../../../engine-duckdb/src/read/scan-plan-sql.js';
import { constantOf } from '../../src/statements/dml/literal-rows.js';
import { ACCEPTED, type EdgeValue, REFUSED, ZONE } from './edge-values.js';

const isConstant = ({ sql }: EdgeValue) => constantOf(tokenize(sql)) !== undefined;
const isScalar = ({ type }: EdgeValue) => !/<|BYTES/.test(type);
const hasJs = ({ js }: EdgeValue) => js !== undefined;

/** The pieces of SQL for writing these values to t. */
function piecesOf(lake, values: readonly EdgeValue[]) {
  const list = (each: (value: EdgeValue, column: string) => string) =>
    values.map((v, i) => each(v, `c${i}`)).join(', ');
  return {
    ...lake,
    list,
    literals: list(({ sql }) => sql),
    nulls: list(() => 'NULL'),
    marks: list(() => '?'),
    named: `SELECT 1 AS k, ${list(({ sql }, c) => `${sql} AS ${c}`)}`,
    parameters: values.map(({ js }) => js),
    object: { k: 1, ...Object.fromEntries(values.map(({ js }, i) => [`c${i}`, js])) },
  };
}

const SEED = 'INSERT INTO t (k) VALUES (1)';
const MERGE = 'MERGE INTO t USING (SELECT 1 AS j) s ON k = j';

async function stream(session, rows) {
  const writer = await session.openWriter('t');
  try {
    await writer.write(rows);
    await writer.checkpoint();
  } finally {
    await writer.close();
  }
}

/** Each route writes the row with k = 1, and may take only some of the values. */
const ROUTES: Record<string, [write: (pieces) => Promise<unknown>, takes?: (value: EdgeValue) => boolean]> = {
  'one row of VALUES': [(p) => p.sql(`INSERT INTO t VALUES (1, ${p.literals})`)],
  'a short list': [(p) => p.sql(`INSERT INTO t VALUES (1, ${p.list(() => '(SELECT NULL)')}), (1, ${p.literals})`)],
  'a long list': [(p) => p.sql(`INSERT INTO t VALUES ${Array(60).fill(`(1, ${p.literals})`)}`), isConstant],
  'a long list of several types': [
    (p) =>
      withFastPaths({ 'literal-rows': true }, () =>
        p.sql(
          `INSERT INTO t VALUES (1, ${p.list(({ type }) => (/DATE|TIME/.test(type) ? "'2000-01-01 10:00'::TIMESTAMP" : type === 'BYTES' ? "'a'::TEXT" : '1::SMALLINT'))}), (1, ${p.literals})`,
        ),
      ),
    isConstant,
  ],
  'INSERTs of a transaction': [
    (p) => p.sql(`BEGIN; INSERT INTO t VALUES (1, ${p.nulls}); INSERT INTO t VALUES (1, ${p.literals}); COMMIT`),
    (value) => /^(TINYINT|BIGINT|DATE|TIMESTAMP(_LTZ)?(\([03]\))?|VARCHAR.*)$/.test(value.type),
  ],
  SELECT: [(p) => p.sql(`INSERT INTO t ${p.named}`)],
  RETURNING: [(p) => p.sql(`INSERT INTO t VALUES (1, ${p.literals}) RETURNING *`)],
  UPDATE: [(p) => p.sql(`${SEED}; UPDATE t SET ${p.list(({ sql }, c) => `${c} = ${sql}`)}`)],
  'an UPDATE that keeps them': [(p) => p.sql(`INSERT INTO t ${p.named}; UPDATE t SET c0 = c0`)],
  "MERGE's INSERT": [
    (p) => p.sql(`${MERGE} WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (1, ${p.literals})`),
  ],
  "MERGE's UPDATE": [
    (p) =>
      p.sql(
        `${SEED}; MERGE INTO t USING (${p.named}) s ON t.k = s.k WHEN MATCHED AND false THEN DELETE WHEN MATCHED THEN UPDATE SET *`,
      ),
  ],
  'ON CONFLICT, for a new key': [(p) => p.sql(`INSERT INTO t VALUES (1, ${p.literals}) ON CONFLICT DO NOTHING`)],
  'ON CONFLICT DO UPDATE': [
    (p) =>
      p.sql(`${SEED}; INSERT INTO t ${p.named} ON CONFLICT DO UPDATE SET ${p.list((_, c) => `${c} = excluded.${c}`)}`),
  ],
  defaults: [
    async (p) => {
      await p.sql(
        `DROP TABLE t; CREATE TABLE t (k INT, ${p.list(({ type, sql }, c) => `${c} ${type} DEFAULT (${sql})`)})`,
      );
      await p.sql(SEED);
    },
    isScalar,
  ],
  'a PARTITION clause': [
    async (p) => {
      const columns = p.list(({ type }, c) => `${c} ${type}`);
      await p.sql(`DROP TABLE t; CREATE TABLE t (k INT, ${columns}) PARTITIONED BY (${p.list((_, c) => c)})`);
      const insert = `INSERT OVERWRITE t PARTITION (${p.list(({ sql }, c) => `${c} = ${sql}`)}) VALUES (1)`;
      await p.sql(`${insert}; ${insert}`);
    },
    (value) => isScalar(value) && !value.sql.includes('\0'),
  ],
  COPY: [
    (p) =>
      p.sql(`COPY (${p.named}) TO '${join(p.folder, 'in.parquet')}'; COPY t FROM '${join(p.folder, 'in.parquet')}'`),
  ],
  Arrow: [async (p) => p.session.insert('t', (await p.session.sql(p.named)).batches())],
  "a stream writer's Arrow": [async (p) => stream(p.session, (await p.session.sql(p.named)).batches())],
  "a stream writer's objects": [(p) => stream(p.session, [p.object]), hasJs],
  'parameters of VALUES': [(p) => p.sql(`INSERT INTO t VALUES (1, ${p.marks})`, p.parameters), hasJs],
  'parameters of SELECT': [(p) => p.sql(`INSERT INTO t SELECT 1, ${p.marks}`, p.parameters), hasJs],
  'parameters of UPDATE': [
    (p) => p.sql(SEED).then(() => p.sql(`UPDATE t SET ${p.list((_, c) => `${c} = ?`)}`, p.parameters)),
    hasJs,
  ],
};

async function createTable(lake, values: readonly EdgeValue[]) {
  const pieces = piecesOf(lake, values);
  await lake.sql(`SET TimeZone = '${ZONE}'; DROP TABLE IF EXISTS t;
    CREATE TABLE t (k INT PRIMARY KEY, ${pieces.list(({ type }, c) => `${c} ${type}`)}) WITH ('bucket' = '1')`);
  return pieces;
}

/** The text of each column but the first, with the digits that queries do not show. */
async function storedTexts({ open, session }) {
  const rows = await scanPlanSql(await planScan(await pinView(await open(), LATEST)));
  const reader = await session.connection.runAndReadAll(`SELECT CAST(COLUMNS(* EXCLUDE c0) AS VARCHAR) FROM (${rows})`);
  return reader.getRows();
}

test.each(Object.keys(ROUTES))(
  'edge values are stored and refused alike by %s',
  async (route) => {
    const [write, takes = () => true] = ROUTES[route];
    const lake = await scratchLake();
    const values = ACCEPTED.filter(takes);
    await write(await createTable(lake, values));
    const labelled = (texts) => values.map(({ sql, type }, at) => `${sql} in ${type}: ${texts[at]}`);
    expect((await storedTexts(lake)).map(labelled)).toEqual([labelled(values.map(({ stored }) => stored))]);
    for (const value of REFUSED.filter(takes)) {
      const code = expect.stringMatching(
        /^(value_out_of_range|value_too_long|invalid_value|null_not_allowed|type_mismatch|column_not_found)$/,
      );
      await expect(write(await createTable(lake, [value])), value.sql).rejects.toMatchObject({ code });
      await lake.sql('ROLLBACK');
    }
  },
  60_000,
);

test('ON CONFLICT finds each key as it was stored', async () => {
  const { sql } = await scratchLake();
  const { list, literals } = piecesOf({}, ACCEPTED.filter(isScalar));
  await sql(`SET TimeZone = '${ZONE}';
    CREATE TABLE t (n INT, ${list(({ type }, c) => `${c} ${type}`)}, PRIMARY KEY (${list((_, c) => c)})) WITH ('bucket' = '2')`);
  const upsert = `INSERT INTO t VALUES (1, ${literals}) ON CONFLICT DO UPDATE SET n = n + 1`;
  await sql(`${upsert}; INSERT INTO t VALUES (5, ${literals}); ${upsert}`);
  expect(await sql('SELECT n FROM t')).toEqual([[6]]);
}, 60_000);

test.each([
  ['DOUBLE', '0e0', '-0e0'],
  ['TIMESTAMP_LTZ(9)', "'2024-01-01 00:00:00.000000001'", "'2024-01-01 00:00:00.000000002'"],
])('ON CONFLICT tells apart two keys of %s that a query finds equal', async (type, first, second) => {
  const { sql } = await scratchLake();
  const upsert = (rows) => `INSERT INTO t VALUES ${rows} ON CONFLICT DO UPDATE SET n = n + excluded.n`;
  await sql(`CREATE TABLE t (k ${type} PRIMARY KEY, n INT); INSERT INTO t VALUES (${first}, 1);
    ${upsert(`(${second}, 10)`)}; ${upsert(`(${first}, 2), (${second}, 20)`)}`);
  expect(await sql('SELECT n FROM t ORDER BY n')).toEqual([[3], [30]]);
});

const HIDDEN =
  `_key_id _Key_Id_1 _level _row_id ROWKIND _lochan_file _LOCHAN_POSITION _lochan_file_ filename rowid excluded place
  file_row_number given c0 x0 _kind _seq _part _hash _action _file _pos _rows _source _order`.split(/\s+/);

test.each(['parquet', 'orc', 'avro'])(
  'columns named like hidden ones keep their own values in %s',
  async (format) => {
    const { session, sql } = await scratchLake();
    const row = (id: number, prefix: string) => `(${id}, ${HIDDEN.map((name) => `'${prefix}${name}'`)})`;
    await sql(`CREATE TABLE t (id INT PRIMARY KEY, ${HIDDEN.map((name) => `${name} STRING`)})
    WITH ('bucket' = '1', 'file.format' = '${format}');
    INSERT INTO t VALUES ${row(1, '')}, ${row(2, 'old')}, ${row(3, '')};
    INSERT INTO t VALUES ${row(2, '')} ON CONFLICT DO UPDATE SET ${HIDDEN.map((name) => `${name} = excluded.${name} || ''`)};
    UPDATE t SET place = place WHERE _key_id = '_key_id'; DELETE FROM t WHERE id = 3`);
    for (const step of ['SELECT 1', "CALL sys.compact('default.t')"]) {
      await sql(step);
      expect(await valuesOf(session, 'FROM t ORDER BY id')).toEqual([1, 2].map((id) => [id, ...HIDDEN]));
    }
  },
  60_000,
);

test.each(['parquet', 'orc'])('a column named file_row_number is read beside fine timestamps in %s', async (format) => {
  const { sql } = await scratchLake();
  const moment = '2024-01-31 10:00:00.123456789';
  await sql(`CREATE TABLE t (file_row_number INT, at TIMESTAMP(9), times ARRAY<TIMESTAMP(9)>)
    WITH ('deletion-vectors.enabled' = 'true', 'file.format' = '${format}');
    INSERT INTO t VALUES (7, '${moment}', ['${moment}']), (0, NULL, NULL); DELETE FROM t WHERE file_row_number = 0`);
  expect(await sql('SELECT file_row_number, t.at::TEXT, times[1]::TEXT FROM t')).toEqual([[7, moment, moment]]);
});

test('ADD and RENAME COLUMN treat hidden names as CREATE TABLE does', async () => {
  const { sql } = await scratchLake();
  await sql("CREATE TABLE t (id INT PRIMARY KEY, v STRING); INSERT INTO t VALUES (1, 'one')");
  for (const name of ['_sequence_number', '_Value_Kind', '_KEY_id']) {
    const create = `CREATE TABLE u (id INT PRIMARY KEY, ${name} INT)`;
    for (const statement of [
      create,
      `ALTER TABLE t ADD COLUMN ${name} INT`,
      `ALTER TABLE t RENAME COLUMN v TO ${name}`,
    ])
      await expect(sql(statement), statement).rejects.toThrow('reserves');
  }
  await sql("ALTER TABLE t RENAME COLUMN v TO _key_ID; INSERT INTO t VALUES (2, 'two')");
  expect(await sql('FROM t ORDER BY id')).toEqual([
    [1, 'one'],
    [2, 'two'],
  ]);
});

test('a filter on the kind of a change is not taken for one on a column named rowkind', async () => {
  const { sql } = await scratchLake();
  await sql("CREATE TABLE t (rowkind STRING); INSERT INTO t VALUES ('mine')");
  expect(await sql("FROM t$audit_log WHERE rowkind = '+I'")).toEqual([['+I', 'mine']]);
});

test('a column named like a virtual one of DuckDB is read beside nanoseconds', async () => {
  const { sql } = await scratchLake();
  await sql(`CREATE TABLE t (file_row_number INT, ts TIMESTAMP(9));
    INSERT INTO t VALUES (7, '2024-01-01 00:00:00.000000001'), (8, NULL); DELETE FROM t WHERE file_row_number = 8`);
  expect(await sql('SELECT file_row_number, ts::VARCHAR FROM t')).toEqual([[7, '2024-01-01 00:00:00.000000001']]);
});
