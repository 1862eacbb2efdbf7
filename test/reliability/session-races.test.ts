import { describe, expect, test, vi } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';
import { untilBlocked } from '../support/until-blocked.js';

vi.mock('node:timers/promises', { spy: true });

const EXPIRE = `CALL sys.expire_snapshots("table" => 't', retain_max => 1, retain_min => 1)`;

/** Two sessions, each in a transaction that has written its files before either commits. */
async function overlapping({ connect }, first: string, second: string) {
  const sessions = [await connect(), await connect()];
  for (const [i, statement] of [first, second].entries()) await sessions[i](`BEGIN; ${statement}; SAVEPOINT written`);
  return sessions;
}

test.each(['', ', PRIMARY KEY (k)'])('inserts of two sessions into (k, v%s) both stay', async (key) => {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t (k INT, v INT${key})`);
  const sessions = await overlapping(scratch, 'INSERT INTO t VALUES (1, 1)', 'INSERT INTO t VALUES (2, 2)');
  await Promise.all(sessions.map((session) => session('COMMIT')));
  expect(await scratch.sql('FROM t ORDER BY k')).toEqual([
    [1, 1],
    [2, 2],
  ]);
});

test.each([`'bucket' = '1'`, `'bucket' = '-1'`, `'deletion-vectors.enabled' = 'true'`])(
  'with %s the later of two upserts wins, before and after compaction',
  async (options) => {
    const scratch = await scratchLake();
    await scratch.sql(`CREATE TABLE t (k INT PRIMARY KEY, v INT) WITH (${options})`);
    const [first, second] = await overlapping(
      scratch,
      'INSERT INTO t VALUES (1, 100)',
      'INSERT INTO t VALUES (1, 200)',
    );
    await second('COMMIT');
    await first('COMMIT');
    expect(await scratch.sql('FROM t')).toEqual([[1, 100]]);
    expect(await scratch.sql(`CALL sys.compact('t'); FROM t`)).toEqual([[1, 100]]);
  },
);

describe.each([
  ['rewritten files', `(k INT)`],
  ['deletion vectors', `(k INT) WITH ('deletion-vectors.enabled' = 'true')`],
  ['a key', '(k INT PRIMARY KEY)'],
])('deletes from one file with %s', (_, definition) => {
  const DELETES = ['DELETE FROM t WHERE k < 4', 'DELETE FROM t WHERE k BETWEEN 2 AND 6'];
  async function filled() {
    const scratch = await scratchLake();
    await scratch.sql(`CREATE TABLE t ${definition}; INSERT INTO t FROM range(9)`);
    return scratch;
  }

  test('are run again as single statements', async () => {
    const { sql, connect } = await filled();
    await Promise.all([...DELETES, `CALL sys.compact('t')`].map(async (statement) => (await connect())(statement)));
    expect(await sql('FROM t ORDER BY k')).toEqual([[7], [8]]);
  });

  test('conflict as transactions', async () => {
    const scratch = await filled();
    const [first, second] = await overlapping(scratch, ...DELETES);
    await first('COMMIT');
    await expect(second('COMMIT')).rejects.toMatchObject({ sqlState: '40001' });
    expect(await scratch.sql('SELECT min(k), count(*) FROM t')).toEqual([[4, 5]]);
  });
});

test('a write whose files were cleaned up as orphans is not published', async () => {
  const { sql, connect, findings } = await scratchLake();
  await sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (1)');
  const writer = await connect();
  await writer('BEGIN; INSERT INTO t VALUES (2); FROM t');
  await sql(`CALL sys.remove_orphan_files("table" => 't', older_than => CAST(now() + INTERVAL 1 SECOND AS VARCHAR))`);
  await expect(writer('COMMIT')).rejects.toThrow(/removed before its commit/);
  expect(await sql('FROM t')).toEqual([[1]]);
  expect(await findings()).toEqual([]);
});

test('expiry waits for a writer that has stalled just before publishing', async () => {
  const scratch = await scratchLake();
  const { sql, lake, open } = scratch;
  await sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (1); INSERT INTO t VALUES (2)');
  const { snapshots } = await open('t');
  const { storage } = lake.warehouse;
  const [other, expiry] = [await scratch.connect(), []];
  storage.createIfAbsent = async (path, bytes) => {
    delete storage.createIfAbsent;
    expiry.push(other(EXPIRE));
    await untilBlocked(expiry[0]);
    expiry.push(await snapshots.ids());
    return storage.createIfAbsent(path, bytes);
  };
  await sql('INSERT INTO t VALUES (3)');
  await expiry[0];
  expect(expiry[1]).toEqual([1, 2]);
  expect(await snapshots.exists(1)).toBe(false);
});

describe('when a snapshot expires under its reader', () => {
  test.each(['parquet', 'orc'])('a transaction on %s files gets an error that says so', async (format) => {
    const { sql, connect } = await scratchLake();
    await sql(
      `CREATE TABLE t (k INT, p INT) PARTITIONED BY (p) WITH ('file.format' = '${format}'); INSERT INTO t VALUES (1, 1), (2, 2)`,
    );
    const reader = await connect();
    expect(await reader('BEGIN; SELECT k FROM t WHERE p = 1')).toEqual([[1]]);
    await sql(`INSERT OVERWRITE t PARTITION (p = 2) VALUES (3); ${EXPIRE}`);
    await expect(reader('FROM t')).rejects.toMatchObject({ code: 'snapshot_expired' });
  });

  test('a stream of rows fails, and does not end early', async () => {
    // With one thread, DuckDB opens each file only when its turn comes.
    const { sql, lake } = await scratchLake({ duckdbOptions: { threads: '1' } });
    await sql(
      'CREATE TABLE t (k BIGINT, p INT) PARTITIONED BY (p); INSERT INTO t SELECT i, i % 30 FROM range(900000) r(i)',
    );
    const result = await (await lake.connect()).sql('SELECT k FROM t');
    await sql(`TRUNCATE TABLE t; ${EXPIRE}`);
    await expect(result.rows()).rejects.toMatchObject({ code: 'snapshot_expired' });
  });
});
