import { describe, expect, test } from 'vitest';
import { columns } from './definition.js';
import { usePeers } from './peers.js';

const newTable = usePeers();

describe.each([
  ['Lochan', '1.3.1', 'parquet'],
  ['2.1.1', 'Lochan', 'parquet'],
  ['Lochan', '2.1.1', 'orc'],
  ['1.3.1', 'Lochan', 'avro'],
])('altered by %s and written by %s, in %s', (alterer, writer, format) => {
  const keyed = { primaryKey: ['k'], options: { bucket: '1', 'file.format': format } };

  test('a new column takes the name of a renamed one', async () => {
    const table = newTable();
    await table[alterer].create({ columns: columns({ k: 'INT', v: 'INT' }), options: { 'file.format': format } });
    await table[writer].insert([[1, 5]]);
    await table[alterer].alter({ kind: 'rename', path: ['v'], to: 'w' }, { kind: 'add', path: ['v'], type: 'INT' });
    await table[writer].insert([[2, 6, 5]]);
    await table.expectRows([[1, 5, null]], { filters: [{ column: 'w', test: '=', value: 5 }] });
    await table.expectRows([[1, 5, null]], { filters: [{ column: 'v', test: 'IS NULL' }] });
    await table.expectRows([[2, 6, 5]], { filters: [{ column: 'v', test: '=', value: 5 }] });
  });

  test('columns are widened', async () => {
    const table = newTable();
    const before = { i: 'INT', f: 'FLOAT', d: 'DECIMAL(5, 2)', n: 'SMALLINT', t: 'TIMESTAMP(3)' };
    const after = { i: 'BIGINT', f: 'DOUBLE', d: 'DECIMAL(20, 3)', n: 'STRING', t: 'TIMESTAMP(6)' };
    await table[alterer].create({ columns: columns({ k: 'INT', ...before }), ...keyed });
    await table[writer].insert([
      [1, -7, Math.fround(0.1), '1.25', 12, '2024-03-05 06:00:00.123'],
      [3, null, null, null, null, null],
    ]);
    await table[alterer].alter(...columns(after).map(({ name, type }) => ({ kind: 'retype', path: [name], type })));
    const added = [2, 2 ** 40, 0.1, '1.251', 'text', '2024-03-05 06:00:00.123456'];
    await table[writer].insert([added]);
    const all = [
      [1, -7, Math.fround(0.1), '1.250', '12', '2024-03-05 06:00:00.123'],
      added,
      [3, null, null, null, null, null],
    ];
    await table.expectRows(all);
    await table[alterer].compact();
    await table.expectRows(all);
  });

  test('the fields of a ROW are added, dropped, renamed and widened', async () => {
    const table = newTable();
    const fields = columns({ a: 'INT', b: 'STRING', c: 'INT' });
    await table[alterer].create({ columns: columns({ k: 'INT', s: { type: 'ROW', fields } }), ...keyed });
    await table[writer].insert([
      [1, { a: 1, b: 'old', c: 3 }],
      [3, null],
    ]);
    await table[alterer].alter(
      { kind: 'drop', path: ['s', 'b'] },
      { kind: 'add', path: ['s', 'b'], type: 'STRING' },
      { kind: 'rename', path: ['s', 'c'], to: 'z' },
      { kind: 'retype', path: ['s', 'a'], type: 'BIGINT' },
    );
    const added = [2, { a: 2 ** 40, z: 4, b: 'new' }];
    await table[writer].insert([added]);
    const all = [[1, { a: 1, z: 3, b: null }], added, [3, null]];
    await table.expectRows(all);
    await table[alterer].compact();
    await table.expectRows(all);
  });
});

test('Java reads the same rows after narrower types, new merge options and a rollback', async () => {
  const table = newTable();
  await table['2.1.1'].create({
    columns: columns({ k: 'INT', s: 'STRING', n: 'INT' }),
    primaryKey: ['k'],
    options: { bucket: '1' },
  });
  await table['2.1.1'].insert([[1, 'n/a', 9]]);
  await table.sql("UPDATE {t} SET s = '5', n = 1");
  await table.sql(
    "ALTER TABLE {t} ALTER COLUMN s TYPE INT, ALTER COLUMN n TYPE DECIMAL(12, 1), SET ('sequence.field' = 'n')",
  );
  await table.expectRows([[1, 5, '1.0']]);
  await table.sql('ALTER TABLE {t} ALTER COLUMN s TYPE STRING, ALTER COLUMN n TYPE STRING');
  await table.expectRows([[1, '5', '1.0']]);
  await table.Lochan.rollBack(2);
  await table.expectRows([[1, '5', 1]]);
});

test.each([{}, { 'deletion-vectors.enabled': 'true' }, { 'changelog-producer': 'lookup' }])(
  'a row with a lower sequence value is there after a DELETE or an UPDATE, with %o',
  async (more) => {
    const table = newTable();
    const options = { bucket: '1', 'sequence.field': 's', ...more };
    await table.Lochan.create({ columns: columns({ k: 'INT', s: 'INT' }), primaryKey: ['k'], options });
    await table.Lochan.insert([1, 2, 3, 4].map((k) => [k, 100]));
    await table.sql('DELETE FROM {t} WHERE k = 1');
    await table['1.3.1'].insert([[1, 50]]);
    for (const sql of ['BEGIN', 'DELETE FROM {t} WHERE k = 2', 'INSERT INTO {t} VALUES (2, 50)', 'COMMIT'])
      await table.sql(sql);
    await table.sql('UPDATE {t} SET s = 50 WHERE k = 3');
    const rows = [1, 2, 3, 4].map((k) => [k, k < 4 ? 50 : 100]);
    await table.expectRows(rows);
    await table['2.1.1'].compact();
    await table.expectRows(rows);
  },
);

test('names with spaces, quotes, capitals and other scripts', async () => {
  const table = newTable();
  const types = { 'Order Id': 'INT', 'pa rt': 'STRING', 'say "hi"': 'STRING', 金額: 'INT', select: 'INT' };
  await table.Lochan.create({ columns: columns(types), primaryKey: ['Order Id', 'pa rt'], partitionBy: ['pa rt'] });
  await table.Lochan.insert([
    [1, 'a', 'x', 1, 1],
    [2, 'a', 'y', 2, 2],
  ]);
  await table['2.1.1'].insert([[2, 'a', 'z', 3, 3]]);
  await table.expectRows([
    [1, 'a', 'x', 1, 1],
    [2, 'a', 'z', 3, 3],
  ]);
});

test.each(['1.3.1', '2.1.1'])('Java %s sees declared types as text, and its changes leave none stale', async (java) => {
  const table = newTable();
  await table.sql(`CREATE TABLE {t} (k INT, a JSONB, b JSONB, c JSONB); INSERT INTO {t} (k, a) VALUES (1, '[1,2]')`);
  expect((await table[java].describe()).columns.map(({ type }) => type)).toEqual(['INT', 'STRING', 'STRING', 'STRING']);
  await table[java].alter({ kind: 'rename', path: ['a'], to: 'kept' }, { kind: 'retype', path: ['b'], type: 'INT' });
  await table[java].alter({ kind: 'retype', path: ['b'], type: 'STRING' }, { kind: 'drop', path: ['c'] });
  await table[java].alter({ kind: 'add', path: ['c'], type: 'STRING' });
  await table.sql(`INSERT INTO {t} VALUES (2, '[3,4]', 'no JSON', 'nor this')`);
  await table.expectRows([
    [1, '[1, 2]', null, null],
    [2, '[3, 4]', 'no JSON', 'nor this'],
  ]);
});
