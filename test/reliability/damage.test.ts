import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { latestViewOf, liveFiles, liveIndexes } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { clearManifestCache } from '../../packages/core/src/metadata/manifest/manifest-store.js';
import { scratchLake } from '../support/scratch-lake.js';

const HARMS = {
  missing: (path) => rmSync(path),
  empty: (path) => writeFileSync(path, ''),
  'cut in half': (path, bytes) => writeFileSync(path, bytes.subarray(0, bytes.length >> 1)),
  'cut by six bytes': (path, bytes) => writeFileSync(path, bytes.subarray(0, -6)),
};

/** Runs `look` while the file is harmed, in each way in turn. */
async function withHarm(path: string, look: (harm: string) => Promise<void>) {
  const bytes = readFileSync(path);
  for (const [name, harm] of Object.entries(HARMS)) {
    harm(path, bytes);
    clearManifestCache();
    await look(`${basename(path)} ${name}`);
    writeFileSync(path, bytes);
  }
}

async function expectNamed({ sql, findings }, path: string, statement: string) {
  await withHarm(path, async (harm) => {
    const named = expect.stringContaining(basename(path));
    await expect(sql(statement), harm).rejects.toMatchObject({ code: expect.stringMatching(/^file_/), message: named });
    expect(await findings(), harm).toContainEqual(expect.objectContaining({ severity: 'error', problem: named }));
  });
}

test('a harmed metadata or index file gives an error that names it', async () => {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t (k INT) WITH ('deletion-vectors.enabled' = 'true');
    INSERT INTO t VALUES (1), (2); ALTER TABLE t ADD COLUMN v INT; DELETE FROM t WHERE k = 1`);
  const table = await scratch.open('t');
  const view = await latestViewOf(table);
  const { id, baseManifestList, deltaManifestList, indexManifest } = view.snapshot;
  const manifests = [
    baseManifestList,
    deltaManifestList,
    indexManifest,
    (await table.manifests.dataManifestsOf(view.snapshot))[0].fileName,
  ];
  const paths = [
    table.snapshots.path(id),
    table.schemas.path(0),
    table.schemas.path(1),
    ...manifests.map((name) => table.manifests.path(name)),
    ...(await liveIndexes(view)).map((index) => table.paths.indexFile(index)),
  ];
  for (const path of paths) await expectNamed(scratch, path, 'FROM t');
  expect(await scratch.sql('FROM t')).toEqual([[2, null]]);
});

test.each(['parquet', 'orc', 'avro'])('a harmed %s file gives an error that names it', async (format) => {
  const scratch = await scratchLake();
  await scratch.sql(
    `CREATE TABLE t (k INT) WITH ('file.format' = '${format}'); INSERT INTO t VALUES (1); INSERT INTO t VALUES (2)`,
  );
  const table = await scratch.open('t');
  const [, second] = await liveFiles(await latestViewOf(table));
  await expectNamed(scratch, table.paths.dataFile(second), 'FROM t');
});

test('a harmed hash index stops writes, which would otherwise repeat keys', async () => {
  const scratch = await scratchLake();
  await scratch.sql(
    'CREATE TABLE first (k INT PRIMARY KEY); INSERT INTO first VALUES (1), (2), (3); ALTER TABLE first RENAME TO t',
  );
  const table = await scratch.open('t');
  const [index] = await liveIndexes(await latestViewOf(table));
  await expectNamed(scratch, table.paths.indexFile(index), 'INSERT INTO t VALUES (1)');
});

test.each(['LATEST', 'EARLIEST'])('a stale or broken %s hint is survived', async (hint) => {
  const { sql, open, findings } = await scratchLake();
  await sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (0); INSERT INTO t VALUES (1)');
  const { snapshots } = await open('t');
  const path = `${snapshots.directory}/${hint}`;
  for (const [i, text] of ['1', '2', '', '0', '999', '-3', 'junk\0', '9'.repeat(40), undefined].entries()) {
    if (text === undefined) rmSync(path);
    else writeFileSync(path, text);
    expect(await findings()).toEqual([]);
    expect([(await snapshots.earliest()).id, (await snapshots.latest()).id]).toEqual([1, i + 2]);
    expect(await sql(`INSERT INTO t VALUES (${i + 2}); SELECT count(*) FROM t`)).toEqual([[i + 3]]);
  }
});
