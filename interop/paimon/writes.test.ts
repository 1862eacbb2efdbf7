import { describe, expect, test } from 'vitest';
import { columns } from './definition.js';
import { paimonVersions } from './java-paimon.js';
import { usePeers } from './peers.js';

const newTable = usePeers();

const layouts = {
  'an append table': {},
  'a bucketed append table': { options: { bucket: '2', 'bucket-key': 'k' } },
  'an append table with deletion vectors': { options: { 'deletion-vectors.enabled': 'true' } },
  'an append table with 64-bit deletion vectors': {
    options: { 'deletion-vectors.enabled': 'true', 'deletion-vectors.bitmap64': 'true' },
  },
  'fixed buckets': { primaryKey: ['p', 'k'], options: { bucket: '2' } },
  'dynamic buckets': { primaryKey: ['p', 'k'], options: { 'dynamic-bucket.target-row-num': '1' } },
  'a key across partitions': { primaryKey: ['k'] },
  'a keyed table with deletion vectors': { primaryKey: ['p', 'k'], options: { 'deletion-vectors.enabled': 'true' } },
};

/** `1a10 2b-` is the rows (1, 'a', 10) and (2, 'b', NULL). */
const rows = (text) =>
  [...text.matchAll(/(\d+)([a-z])(\d+|-)/g)].map(([, k, p, v]) => [Number(k), p, v === '-' ? null : Number(v)]);

const source = "(VALUES (1, 'a', 11), (2, 'a', 0), (9, 'c', 90)) AS s(k, p, v)";

/** Each statement runs on the rows that the one before it left. */
const steps = [
  ["INSERT INTO {t} VALUES (4, 'b', 40), (5, 'c', NULL)", '1a10 2a20 3b30 4b40 5c-'],
  ["INSERT INTO {t} (p, k) VALUES ('a', 6)", '1a10 2a20 3b30 4b40 5c- 6a-'],
  ["INSERT INTO {t} BY NAME SELECT 70 AS v, 'b' AS p, 7 AS k", '1a10 2a20 3b30 4b40 5c- 6a- 7b70'],
  ['UPDATE {t} SET v = v + 1 WHERE k IN (2, 3)', '1a10 2a21 3b31 4b40 5c- 6a- 7b70'],
  ['UPDATE {t} SET v = NULL WHERE v = 40', '1a10 2a21 3b31 4b- 5c- 6a- 7b70'],
  ['DELETE FROM {t} WHERE v > 50', '1a10 2a21 3b31 4b- 5c- 6a-'],
  ["DELETE FROM {t} WHERE p = 'c'", '1a10 2a21 3b31 4b- 6a-'],
  [
    `MERGE INTO {t} t USING ${source} ON t.k = s.k
     WHEN MATCHED AND s.v = 0 THEN DELETE WHEN MATCHED THEN UPDATE SET v = s.v
     WHEN NOT MATCHED THEN INSERT * WHEN NOT MATCHED BY SOURCE AND t.k = 6 THEN DELETE`,
    '1a11 3b31 4b- 9c90',
  ],
  ["CALL sys.compact('default.{t}')", '1a11 3b31 4b- 9c90'],
  ["INSERT OVERWRITE {t} PARTITION (p = 'b') VALUES (3, 33), (8, 80)", '1a11 3b33 8b80 9c90'],
  [
    "INSERT OVERWRITE {t} /*+ OPTIONS('dynamic-partition-overwrite' = 'true') */ VALUES (2, 'a', 22)",
    '2a22 3b33 8b80 9c90',
  ],
  ["ALTER TABLE {t} DROP PARTITION (p = 'c')", '2a22 3b33 8b80'],
  ['ANALYZE TABLE {t} COMPUTE STATISTICS FOR ALL COLUMNS', '2a22 3b33 8b80'],
  ['INSERT OVERWRITE {t} SELECT k, p, v * 2 FROM {t} WHERE k > 2', '3b66 8b160'],
  ['TRUNCATE TABLE {t}', ''],
];

describe.each(Object.keys(layouts))('on %s', (layout) => {
  const definition = { columns: columns({ k: 'INT', p: 'STRING', v: 'INT' }), partitionBy: ['p'], ...layouts[layout] };

  test('Java reads the right rows after each kind of write, and can write after them', async () => {
    const table = newTable();
    await table['1.3.1'].create(definition);
    await table['2.1.1'].insert(rows('1a10 2a20 3b30'));
    for (const [sql, left] of steps) {
      await table.sql(sql);
      await table.expectRows(rows(left)).catch((error) => {
        error.message = `After ${sql}: ${error.message}`;
        throw error;
      });
    }
    await table['1.3.1'].insert(rows('3b1'));
    await table['2.1.1'].insert(rows('8b2'));
    await table.expectRows(rows('3b1 8b2'));
  });

  test.each(paimonVersions)('rows that we deleted stay so when Java %s compacts', async (version) => {
    const table = newTable();
    await table.Lochan.create(definition);
    await table.Lochan.insert(rows('1a10 2a20 3a30'));
    await table.Lochan.insert(rows('4a40 5a50'));
    await table.sql('DELETE FROM {t} WHERE k = 2');
    await table.sql('DELETE FROM {t} WHERE k IN (3, 4)');
    await table[version].compact();
    await table.expectRows(rows('1a10 5a50'));
  });
});

const wide = { columns: columns({ k: 'INT', a: 'STRING', b: 'INT' }), primaryKey: ['k'] };

describe('on a keyed table', () => {
  test('ON CONFLICT and a column update', async () => {
    const table = newTable();
    await table.Lochan.create(wide);
    await table['1.3.1'].insert([
      [1, 'one', 1],
      [2, 'two', 2],
    ]);
    await table.sql(
      "INSERT INTO {t} VALUES (1, 'x', 10), (3, 'y', 3) ON CONFLICT (k) DO UPDATE SET b = {t}.b + excluded.b",
    );
    await table.sql("INSERT INTO {t} VALUES (2, 'ignored', 0) ON CONFLICT DO NOTHING");
    await table.sql("INSERT INTO {t} /*+ OPTIONS('sink.update-columns' = 'k,a') */ VALUES (2, NULL, 99), (4, 'z', 99)");
    await table.expectRows([
      [1, 'one', 11],
      [2, null, 2],
      [3, 'y', 3],
      [4, 'z', null],
    ]);
  });

  test.each(['partial-update', 'aggregation'])('UPDATE stores the row that it states, under %s', async (engine) => {
    const table = newTable();
    const sum = engine === 'aggregation' ? { 'fields.b.aggregate-function': 'sum' } : {};
    const options = { bucket: '1', 'merge-engine': engine, [`${engine}.remove-record-on-delete`]: 'true', ...sum };
    await table['2.1.1'].create({ ...wide, options });
    await table['2.1.1'].insert([[1, 'one', 7]]);
    await table.sql('UPDATE {t} SET a = NULL, b = 5');
    const stored = [1, null, 5];
    await table.expectRows([stored]);
    await table['1.3.1'].compact();
    await table.expectRows([stored]);
  });
});

test('CREATE TABLE AS SELECT', async () => {
  const table = newTable();
  await table.sql(
    `CREATE TABLE {t} PARTITIONED BY (p) TBLPROPERTIES ('primary-key' = 'k,p') AS SELECT * FROM ${source}`,
  );
  await table.expectRows(rows('1a11 2a0 9c90'));
  expect(await table['1.3.1'].describe()).toMatchObject({ primaryKey: ['k', 'p'], partitionBy: ['p'] });
});

test('a write that adds a column, and an update of a field', async () => {
  const table = newTable();
  await table['1.3.1'].create({
    columns: columns({ k: 'INT', s: { type: 'ROW', fields: columns({ x: 'INT', y: 'INT' }) } }),
  });
  await table['1.3.1'].insert([[1, { x: 1, y: 2 }]]);
  await table.sql("INSERT INTO {t} /*+ OPTIONS('write.merge-schema' = 'true') */ BY NAME SELECT 2 AS k, 'new' AS note");
  await table.sql('UPDATE {t} SET s.y = 20 WHERE k = 1');
  await table.expectRows([
    [1, { x: 1, y: 20 }, null],
    [2, null, 'new'],
  ]);
});

test.each(['parquet', 'orc', 'avro'])('files of many pages and blocks, rolled and compacted, in %s', async (format) => {
  const table = newTable();
  const sizes = { 'target-file-size': '200 kb', 'file.block-size': '64 kb' };
  const options = { bucket: '2', 'file.format': format, 'deletion-vectors.enabled': 'true', ...sizes };
  const fill = (step, add) =>
    `INSERT INTO {t} SELECT i, md5(i::VARCHAR), i + ${add} FROM range(0, 40000, ${step}) r(i)`;
  await table.Lochan.create({ ...wide, options });
  await table.sql(fill(1, 0));
  await table.sql(fill(7, 1));
  await table.sql('DELETE FROM {t} WHERE k % 5 = 0');
  const all = Array.from({ length: 40_000 }, (_, k) => [k, k % 7 === 0 ? k + 1 : k]).filter(([k]) => k % 5 > 0);
  await table.expectRows(all, { columns: ['k', 'b'] });
  await table['2.1.1'].compact();
  const filters = [{ column: 'k', test: '>=', value: 39_000 }];
  await table.expectRows(
    all.filter(([k]) => k >= 39_000),
    { columns: ['k', 'b'], filters },
  );
});
