import { bucketId, groupBy, latestViewOf, liveFiles } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { sortedRunsOf } from '../../packages/core/src/maintenance/compaction/pick-runs.js';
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
