import { expect, test } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';

const bySequence = "'sequence.field' = 's'";
const partial = "'merge-engine' = 'partial-update'";
const sums =
  "'merge-engine' = 'aggregation', 'aggregation.remove-record-on-delete' = 'true', 'fields.v.aggregate-function' = 'sum'";

/** The options, and a sequence value that the stored 100 outranks. */
const TABLES = [
  [bySequence, 50],
  [`${bySequence}, 'bucket' = '2', 'write-only' = 'true'`, null],
  [`${bySequence}, 'sequence.field.sort-order' = 'descending', 'changelog-producer' = 'input'`, 150],
  [`${bySequence}, 'changelog-producer' = 'lookup'`, 50],
  [`${bySequence}, 'deletion-vectors.enabled' = 'true'`, 50],
  [`${bySequence}, ${partial}, 'partial-update.remove-record-on-delete' = 'true'`, 50],
  [`${partial}, 'fields.s.sequence-group' = 'v', 'partial-update.remove-record-on-sequence-group' = 's'`, 50],
  [`${bySequence}, ${sums}`, 50],
  [sums, 50],
];

test.each(TABLES)('a row inserted after a delete is there, with %s', async (options, s) => {
  const { sql, findings } = await scratchLake();
  await sql(
    `CREATE TABLE t (k INT, p INT, s INT, v INT NOT NULL, PRIMARY KEY (k, p)) PARTITIONED BY (p) WITH (${options})`,
  );
  await sql('INSERT INTO t SELECT k, p, 100, 7 FROM range(1, 5) a(k), range(2) b(p)');
  const insert = (k) => `INSERT INTO t VALUES (${k}, 0, ${s}, 1)`;
  for (const statement of [
    'DELETE FROM t WHERE k = 1 AND p = 0',
    insert(1),
    'BEGIN',
    'MERGE INTO t USING (VALUES (2), (3)) d(k) ON t.k = d.k AND t.p = 0 WHEN MATCHED THEN DELETE',
    insert(2),
    'COMMIT',
    insert(3),
  ])
    await sql(statement);
  const rows = [...[1, 2, 3].map((k) => [k, 0, s, 1]), [4, 0, 100, 7], ...[1, 2, 3, 4].map((k) => [k, 1, 100, 7])];
  expect(await sql('FROM t ORDER BY p, k')).toEqual(rows);
  await sql("CALL sys.compact('t')");
  expect(await sql('FROM t ORDER BY p, k')).toEqual(rows);
  expect(await findings()).toEqual([]);
});

test('an UPDATE may lower the sequence field, and later rows are ranked against the new value', async () => {
  const { sql, session } = await scratchLake();
  await sql(`CREATE TABLE t (k INT PRIMARY KEY, s INT) WITH (${bySequence})`);
  await sql('INSERT INTO t VALUES (1, 100), (2, 100)');
  await sql('INSERT INTO t VALUES (1, 90), (2, 90)');
  const { notices } = await session.sql('UPDATE t SET s = 10 WHERE k = 1');
  expect(notices.map(({ message }) => message).join()).toContain('streaming-read-overwrite');
  await sql('INSERT INTO t VALUES (1, 20), (2, 20)');
  expect(await sql('FROM t ORDER BY k')).toEqual([
    [1, 20],
    [2, 100],
  ]);
});

test('a -D row from a stream of changes still outranks a late row', async () => {
  const { sql } = await scratchLake();
  await sql(`CREATE TABLE t (k INT PRIMARY KEY, s INT, op STRING) WITH (${bySequence}, 'rowkind.field' = 'op')`);
  for (const statement of [
    'BEGIN',
    "INSERT INTO t VALUES (1, 100, '-D')",
    'FROM t',
    "INSERT INTO t VALUES (1, 50, '+I')",
    'COMMIT',
  ])
    await sql(statement);
  expect(await sql('FROM t')).toEqual([]);
});
