import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { commit, latestViewOf, liveFiles, liveIndexes, NO_CHANGES } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { encodeSnapshot } from '../../packages/core/src/metadata/snapshot/snapshot.js';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';

const COMMAND = fileURLToPath(new URL('../../packages/cli/dist/bin.js', import.meta.url));

/** A table of two commits, and ways to misdescribe its files. */
async function tableWith(options: string) {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t (k INT PRIMARY KEY, v STRING) WITH (${options});
    INSERT INTO t SELECT i, 'old' FROM range(20) r(i); INSERT INTO t SELECT i, 'new' FROM range(5, 30) r(i)`);
  const table = await scratch.open('t');
  const view = await latestViewOf(table);
  const files = await liveFiles(view);
  const publish = (changes) =>
    commit(table, { kind: 'COMPACT', base: view.snapshot, changes: { ...NO_CHANGES, ...changes } });
  const relabel = (entries, file) =>
    publish({
      removed: entries,
      added: entries.map((entry) => ({ ...entry, file: { ...entry.file, level: 1, ...file } })),
    });
  return { ...scratch, table, view, files, publish, relabel, pathOf: (entry) => table.paths.dataFile(entry) };
}

const FAULTS = {
  'holds 20 rows, and its manifest says 21': ({ files, relabel }) => relabel([files[0]], { rowCount: 21 }),
  'holds 0 delete rows, and its manifest says 2': ({ files, relabel }) => relabel([files[0]], { deleteRowCount: 2 }),
  'keys outside the range': ({ files, relabel }) => relabel([files[0]], { minKey: files[1].file.minKey }),
  'sequence numbers above': ({ files, relabel }) => relabel([files[1]], { maxSequence: -1n }),
  'overlap within level 1': ({ files, relabel }) => relabel(files, {}),
  twice: ({ files, publish }) => publish({ added: [files[0]] }),
  'which none adds': ({ files, publish }) => publish({ removed: [{ ...files[0], bucket: 3 }] }),
  'do not belong in bucket 0': async ({ view, publish }) => publish({ removedIndexes: await liveIndexes(view) }),
  'counts 7 stored rows, and its files 45': ({ table, view }) =>
    writeFileSync(table.snapshots.path(2), encodeSnapshot({ ...view.snapshot, totalRecordCount: 7 })),
  'repeated or out of order': async ({ lake, files, pathOf, relabel }) => {
    const path = pathOf(files[0]);
    const { connection } = await lake.connect();
    await connection.run(
      `CREATE TEMP TABLE stored AS FROM '${path}'; COPY (FROM stored ORDER BY k % 19, k) TO '${path}'`,
    );
    await relabel([files[0]], { fileSize: statSync(path).size });
  },
  'is damaged': ({ files, pathOf }) =>
    writeFileSync(pathOf(files[0]), readFileSync(pathOf(files[0])).fill(0xee, 4, 200)),
};

test.each(Object.keys(FAULTS))('finds "%s"', async (problem) => {
  const made = await tableWith(`'bucket' = '-1'`);
  await FAULTS[problem](made);
  expect(await made.findings()).toContainEqual({
    table: 'default.t',
    severity: 'error',
    problem: expect.stringContaining(problem),
    remedy: expect.stringMatching(/roll back/i),
  });
});

test('finds rows in the wrong fixed bucket', async () => {
  const { files, publish, findings } = await tableWith(`'bucket' = '2'`);
  await publish({
    removed: files,
    added: files.map((entry) => ({
      ...entry,
      totalBuckets: 3,
      file: { ...entry.file, level: Number(entry.file.maxSequence) + 1 },
    })),
  });
  expect((await findings())[0].problem).toMatch(/rows that do not belong in bucket/);
  expect(await findings({ metadataOnly: true })).toEqual([]);
});

test('tells the past, a tag and a branch from the latest rows', async () => {
  const { sql, files, pathOf, findings } = await tableWith(`'bucket' = '1'`);
  await sql(`INSERT OVERWRITE t VALUES (1, 'last')`);
  rmSync(pathOf(files[0]));
  const outline = async () =>
    (await findings()).map(({ table, severity, remedy }) => `${severity} ${table}: ${remedy}`);
  expect(await outline()).toEqual([expect.stringMatching(/^warning default.t: Time travel .* snapshot 1\./)]);
  await sql(`CALL sys.create_tag('t', 'v1', 1); CALL sys.create_branch('t', 'dev', 'v1')`);
  expect(await outline()).toEqual([
    expect.stringMatching(/^error default.t: The tag "v1" needs it/),
    expect.stringMatching(/^error default.t\$branch_dev: .* No snapshot is whole/),
  ]);
});

test('the command changes nothing, and its advice mends the table', async () => {
  const { sql, warehouse, files, pathOf } = await tableWith(`'bucket' = '1'`);
  const check = (...args) =>
    spawnSync(process.execPath, [COMMAND, 'check', '-w', warehouse, ...args], { encoding: 'utf8' });
  rmSync(pathOf(files[1]));
  const before = filesBelow(warehouse);
  const { status, stdout } = check('t', '--format', 'jsonl');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    problem: `${pathOf(files[1])} does not exist.`,
    remedy: expect.stringContaining('roll back to snapshot 1'),
  });
  expect(filesBelow(warehouse)).toEqual(before);
  await sql(`CALL sys.rollback_to("table" => 't', snapshot_id => 1)`);
  expect(check()).toMatchObject({ status: 0, stdout: '', stderr: 'Checked 1 table: 0 errors, 0 warnings.\n' });
});
