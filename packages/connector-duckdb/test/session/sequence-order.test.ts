import { DuckDbEngine } from '@lochan/engine-duckdb/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchLake } from '../../../../test/support/scratch-lake.js';

/** A table whose DELETE of key 1 is committed, and whose compaction never ran. */
async function afterCutShortDelete(options = '') {
  const lake = await scratchLake();
  await lake.sql(`CREATE TABLE t (k INT PRIMARY KEY, s INT) WITH ('bucket' = '1', 'sequence.field' = 's'${options});
    INSERT INTO t SELECT i, 100 FROM range(2000) r(i)`);
  const early = await lake.connect();
  await early('BEGIN; INSERT INTO t VALUES (1, 40); SELECT count(*) FROM t');
  const spy = vi.spyOn(DuckDbEngine.prototype, 'afterCommit').mockResolvedValueOnce([]);
  onTestFinished(() => spy.mockRestore());
  await lake.sql('DELETE FROM t WHERE k = 1');
  expect(await lake.sql('SELECT commit_kind FROM t$snapshots ORDER BY snapshot_id DESC LIMIT 1')).toEqual([['APPEND']]);
  return { ...lake, early };
}

test.each([
  '',
  ", 'write-only' = 'true'",
  ", 'deletion-vectors.enabled' = 'true'",
  ", 'changelog-producer' = 'lookup'",
])('an insert is there though the DELETE before it was not compacted%s', async (options) => {
  const { sql, findings } = await afterCutShortDelete(options);
  await sql('INSERT INTO t VALUES (1, 50)');
  expect(await sql('FROM t WHERE k = 1')).toEqual([[1, 50]]);
  expect(await sql("FROM t$snapshots WHERE commit_kind = 'OVERWRITE'")).toEqual([]);
  expect(await findings()).toEqual([]);
});

test('so is one that was prepared before that DELETE, or follows a partial compaction', async () => {
  const first = await afterCutShortDelete();
  await first.early('COMMIT');
  expect(await first.sql('FROM t WHERE k = 1')).toEqual([[1, 40]]);
  const { sql } = await afterCutShortDelete();
  for (let k = 2; k < 8; k++) await sql(`INSERT INTO t VALUES (${k}, 101)`);
  await sql('INSERT INTO t VALUES (1, 50)');
  expect(await sql('FROM t WHERE k = 1')).toEqual([[1, 50]]);
});

test.each(['ascending', 'descending'])(
  'a long transaction folds one key in %s order, into few files',
  async (order) => {
    const { sql } = await scratchLake();
    const sign = order === 'ascending' ? 1 : -1;
    const insert = (s: number, a: number | null) => `INSERT INTO t VALUES (1, ${sign * s}, ${a});`;
    const late = Array.from({ length: 40 }, (_, s) => insert(s, 10)).join('');
    await sql(`CREATE TABLE t (k INT PRIMARY KEY, s INT, a INT) WITH ('merge-engine' = 'partial-update',
    'sequence.field' = 's', 'sequence.field.sort-order' = '${order}', 'write-only' = 'true');
    ${insert(50, 20)} BEGIN; ${late} ${insert(60, null)} COMMIT`);
    expect(await sql('FROM t')).toEqual([[1, sign * 60, 20]]);
    expect(await sql('SELECT count(*) FROM t$files')).toEqual([[19]]);
  },
);
