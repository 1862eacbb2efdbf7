import { expect, test } from 'vitest';
import { withFastPaths } from '../../../test/support/fast-paths.js';
import { rowsOf, scratchLake } from '../../../test/support/scratch-lake.js';

test.each([
  ['no rows', '(k INT)', 'DELETE FROM t', 0n],
  ['plain files', '(k INT PRIMARY KEY)', 'INSERT INTO t VALUES (9)', 5n],
  ['a retraction', `(k INT PRIMARY KEY) WITH ('write-only' = 'true')`, 'DELETE FROM t WHERE k = 1', 3n],
  ['a deletion vector', `(k INT) WITH ('deletion-vectors.enabled' = 'true')`, 'DELETE FROM t WHERE k = 1', 3n],
  ['uncommitted rows', '(k INT)', 'BEGIN; INSERT INTO t VALUES (9)', 5n],
])('a count of a table with %s is the same from the manifests', async (_, definition, change, count) => {
  const { sql, session } = await scratchLake();
  await sql(`CREATE TABLE t ${definition}; INSERT INTO t FROM range(4); ${change}`);
  const counts = async () => [
    ...(await rowsOf(session, 'SELECT COUNT(*) FROM t')),
    ...(await rowsOf(session, 'SELECT count(*) AS "N" FROM t AS x')),
  ];
  const expected = [{ 'count_star()': count }, { N: count }];
  expect([await counts(), await withFastPaths({ 'listed-count': false }, counts)]).toEqual([expected, expected]);
});

test('a join of tables of one file each gives the same without looking for filters', async () => {
  const { sql } = await scratchLake();
  await sql('CREATE TABLE a AS FROM range(5) r(k); CREATE TABLE b AS FROM range(3, 9) r(k)');
  const joined = () => sql('SELECT k FROM a JOIN b USING (k) WHERE k > 3');
  expect([await joined(), await withFastPaths({ 'pushed-filters': true }, joined)]).toEqual([[[4]], [[4]]]);
});
