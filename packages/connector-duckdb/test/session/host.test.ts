import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOUBLE } from '@duckdb/node-api';
import { asText } from '@lochan/connector-duckdb/internal';
import { parseScript } from '@lochan/sql';
import { describe, expect, test } from 'vitest';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';

const TABLE = 'CREATE TABLE t (k INT PRIMARY KEY, price DECIMAL(6, 2), day DATE, name STRING)';
const parse = (text) => parseScript(text)[0];

describe('describe', () => {
  test.each([
    ['SELECT name FROM t WHERE k = $1 AND day > $2 LIMIT $3', 'INTEGER DATE BIGINT', 'VARCHAR'],
    ['SELECT price * $1, day + $2, $3 - t.k FROM t', 'DECIMAL(6,2) INTEGER INTEGER', 'DECIMAL(12,4) DATE INTEGER'],
    ['SELECT k FROM t WHERE k = ANY($1)', 'INTEGER[]', 'INTEGER'],
    ['SELECT $2, k FROM t WHERE $1 IS NULL OR name = $1', 'VARCHAR VARCHAR', 'VARCHAR INTEGER'],
    ['FROM range($1::INT)', 'INTEGER', 'BIGINT'],
    ['INSERT INTO t (day, k) VALUES ($1, $2) RETURNING price', 'DATE INTEGER', 'DECIMAL(6,2)'],
    ['INSERT INTO t (k) VALUES ($1) ON CONFLICT (k) DO UPDATE SET day = $2', 'INTEGER DATE', ''],
    ['UPDATE t SET price = $1 WHERE k = $2', 'DECIMAL(6,2) INTEGER', ''],
    ['DELETE FROM t WHERE day < $1', 'DATE', ''],
    ['SELECT k FROM t VERSION AS OF $1', 'VARCHAR', 'INTEGER'],
    ['SHOW TABLES', '', 'VARCHAR'],
    ['DROP TABLE t', '', ''],
  ])('%s', async (text, parameters, columns) => {
    const { session } = await scratchLake();
    await session.sql(TABLE);
    const description = await session.describe(parse(text));
    expect(description.parameters.join(' ')).toBe(parameters);
    expect(description.columns.map(({ type }) => type).join(' ')).toBe(columns);
    expect(await valuesOf(session, 'SELECT count(*) FROM t$snapshots')).toEqual([[0n]]);
  });

  test('a declared type wins, and a procedure gives its own', async () => {
    const { session } = await scratchLake();
    expect((await session.describe(parse('SELECT 1 + $1'), [DOUBLE])).columns[0].type).toEqual(DOUBLE);
    const { parameters } = await session.describe(parse("CALL sys.create_tag($1, 'g', snapshot => $2)"));
    expect(parameters.join(' ')).toBe('VARCHAR BIGINT');
  });
});

test.each(['SELECT 1.50 AS a, [1] AS a', 'PRAGMA database_size'])('%s can be had as text', async (text) => {
  const { session } = await scratchLake();
  const { columns, rows } = await session.execute(parse(text), [], { project: asText });
  const [row] = (await rows.next()).getRows();
  expect(row.map((value) => typeof value)).toEqual(columns.map(() => 'string'));
  expect(columns.some(({ type }) => String(type) !== 'VARCHAR')).toBe(true);
});

test('the hooks see each statement, and each query whole', async () => {
  const { lake, session } = await scratchLake();
  await session.sql(TABLE);
  const refuseWord = (tokens) => {
    if (tokens.some((token) => token.value === 'FORBIDDEN')) throw new Error('refused');
    return tokens;
  };
  const kinds = [];
  const hooks = { query: refuseWord, statement: (statement) => kinds.push(statement.kind) && statement };
  const guarded = await lake.connect({ hooks });
  for (const text of [
    'EXPLAIN SELECT forbidden()',
    'UPDATE t SET name = forbidden()',
    'FROM t VERSION AS OF forbidden()',
  ]) {
    await expect(guarded.sql(text)).rejects.toThrow('refused');
  }
  expect(kinds).toEqual(['explain', 'query', 'update', 'query']);
});

test('a confined session stays inside the warehouse', async () => {
  const { lake, session, folder, warehouse } = await scratchLake();
  await session.sql(TABLE);
  const file = join(folder, 'outside.csv');
  writeFileSync(file, 'k\n1\n');
  const confined = await lake.connect({ confined: true });
  const attempts = [
    `FROM '${file}'`,
    `FROM "${file}"`,
    `SELECT 1 AS as FROM "${file}"`,
    `FROM (SELECT 1) set, "${file}"`,
    `WITH RECURSIVE "${file}" AS (FROM "${file}") FROM "${file}"`,
    `DESCRIBE '${file}'`,
    `INSERT INTO t (k) FROM '${file}'`,
    `CREATE TEMP VIEW v AS FROM '${file}'`,
    `FROM paimon_scan('${join(warehouse, 'default.db', 't')}')`,
    `COPY t TO '${file}'`,
    `ATTACH '${join(folder, 'other.db')}'`,
    `CREATE CATALOG c WITH ('warehouse' = '${folder}')`,
    `ALTER TABLE t SET ('data-file.prefix' = '../')`,
    `INSERT INTO t /*+ OPTIONS('path' = '${folder}') */ (k) VALUES (1)`,
    `SET spark.paimon.data-file.external-paths = '${folder}'`,
    'SET threads = 1',
  ];
  for (const text of attempts)
    await expect(confined.sql(text), text).rejects.toMatchObject({ code: 'permission_denied' });
  await expect(confined.sql('FROM ?', [file])).rejects.toMatchObject({ code: 'permission_denied' });
  await expect(confined.sql('FROM duckdb_tables')).rejects.toMatchObject({ code: 'table_not_found' });
});

test('a read-only session changes nothing but its temporary tables', async () => {
  const { lake, session } = await scratchLake();
  await session.sql(TABLE);
  const reader = await lake.connect({ readOnly: true });
  const writes = [
    'INSERT INTO t (k) VALUES (1)',
    'TRUNCATE t',
    'DROP TABLE t',
    'CREATE DATABASE d',
    'ANALYZE t',
    "CALL sys.create_branch('t', 'b')",
  ];
  for (const text of writes) await expect(reader.sql(text), text).rejects.toMatchObject({ code: 'read_only' });
  expect(await valuesOf(reader, 'CREATE TEMP TABLE mine (k INT); INSERT INTO mine VALUES (1); FROM mine')).toEqual([
    [1],
  ]);
});
