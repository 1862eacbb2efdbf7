import { bucketId, groupBy, LochanError, latestViewOf, liveFiles } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { sortedRunsOf } from '../../packages/core/src/maintenance/compaction/pick-runs.js';
import { withFastPaths } from '../support/fast-paths.js';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';
import { isThorough, scaled, timeout } from './scale.js';

const COMMITS = scaled(120, 5000);

test.each([
  ['primary-key', ', PRIMARY KEY (k)', 5, Math.min(COMMITS, 1000)],
  ['append', '', 50, COMMITS],
])(`a(n) %s table stays small through ${COMMITS} commits`, { timeout }, async (kind, key, mostRuns, rows) => {
  const { sql, open, warehouse, findings } = await scratchLake();
  await sql(`CREATE TABLE t (k INT, v INT${key}) WITH ('snapshot.num-retained.max' = '10')`);
  const table = await open('t');
  const most = { runs: 0, manifests: 0, files: 0 };
  for (let i = 0; i < COMMITS; i++) {
    await sql('INSERT INTO t VALUES (?, ?)', [(i * 7) % 1000, i]);
    const view = await latestViewOf(table);
    const buckets = [...groupBy(await liveFiles(view), bucketId).values()];
    most.runs = Math.max(most.runs, ...buckets.map((files) => sortedRunsOf(files).length));
    most.manifests = Math.max(most.manifests, (await table.manifests.dataManifestsOf(view.snapshot)).length);
    most.files = Math.max(most.files, filesBelow(warehouse).length);
  }
  if (isThorough) console.log(kind, most);
  expect(most.runs).toBeLessThanOrEqual(mostRuns);
  expect(most.manifests).toBeLessThanOrEqual(31);
  expect(most.files).toBeLessThan(150);
  expect(await sql('SELECT count(*), max(v) FROM t')).toEqual([[rows, COMMITS - 1]]);
  expect(await findings()).toEqual([]);
});

test.each([true, false])('small commits after a load, which is moved up rather than rewritten: %s', async (lifts) => {
  const { sql, findings } = await scratchLake();
  await sql(`CREATE TABLE t WITH ('primary-key' = 'k') AS SELECT k, md5(k::STRING) AS v FROM range(3000) r(k)`);
  const [[loaded]] = await sql('SELECT file_path FROM t$files');
  await withFastPaths({ 'lift-oldest-run': lifts }, () =>
    sql(
      `INSERT INTO t VALUES (1, 'a'); DELETE FROM t WHERE k = 2; INSERT INTO t VALUES (1, 'b'); INSERT INTO t VALUES (3, 'c')`,
    ),
  );
  expect(await sql('SELECT level, file_path = ? FROM t$files ORDER BY level', [loaded])).toEqual(
    lifts
      ? [
          [4, false],
          [5, true],
        ]
      : [[5, false]],
  );
  expect(await sql('SELECT count(*), list(v ORDER BY k) FILTER (k BETWEEN 1 AND 3) FROM t')).toEqual([
    [2999, ['b', 'c']],
  ]);
  expect(await findings()).toEqual([]);
});

test('a snapshot waits for its data file, which is synced beside its manifests', async () => {
  const { sql, lake, open } = await scratchLake();
  await sql('CREATE TABLE t (k INT)');
  const { storage } = lake.warehouse;
  const writeNew = storage.writeNew.bind(storage);
  const manifests = [];
  let lastManifestBegun: () => void;
  const allBegun = new Promise<void>((resolve) => (lastManifestBegun = resolve));
  storage.writeNew = async (path, bytes) => {
    const write = writeNew(path, bytes);
    if (path.includes('/manifest/') && manifests.push(write) === 3) lastManifestBegun();
    await write;
    if (!path.endsWith('.parquet')) return;
    await allBegun;
    await Promise.all(manifests);
    throw new LochanError('io_error', 'The sync failed.');
  };
  await expect(sql('INSERT INTO t VALUES (1)')).rejects.toThrow('The sync failed.');
  expect(await (await open('t')).snapshots.ids()).toEqual([]);
});

test('what is kept between commits does not outlive a rollback or a replacement of the table', async () => {
  const { sql, connect, findings } = await scratchLake();
  const other = await connect();
  const definition = `(k INT, v INT, PRIMARY KEY (k)) WITH ('dynamic-bucket.target-row-num' = '2')`;
  await sql(`CREATE TABLE t ${definition}; INSERT INTO t VALUES (1, 0); INSERT INTO t VALUES (2, 0), (3, 0)`);
  // Snapshot 2 is then another one, in which key 3 lies in the first bucket.
  await other(`CALL sys.rollback_to('t', snapshot_id => 1); INSERT INTO t VALUES (3, 1), (4, 1)`);
  await sql('INSERT INTO t VALUES (2, 2), (3, 2)');
  expect(await sql('FROM t ORDER BY k')).toEqual([
    [1, 0],
    [2, 2],
    [3, 2],
    [4, 1],
  ]);
  expect(await findings()).toEqual([]);
  await other(`CREATE OR REPLACE TABLE t ${definition}; INSERT INTO t VALUES (4, 3), (5, 3), (1, 3)`);
  await sql('INSERT INTO t VALUES (1, 4), (4, 4)');
  expect(await sql('FROM t ORDER BY k')).toEqual([
    [1, 4],
    [4, 4],
    [5, 3],
  ]);
  expect(await findings()).toEqual([]);
});
