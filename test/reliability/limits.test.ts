import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { clearManifestCache } from '../../packages/core/src/metadata/manifest/manifest-store.js';
import { scratchLake } from '../support/scratch-lake.js';

const nested = (open: string, inner: string, close: string, depth: number) =>
  open.repeat(depth) + inner + close.repeat(depth);

test.each([
  ['a very long statement', () => `SELECT '${'x'.repeat(70 << 20)}'`],
  ['deep brackets', () => `SELECT ${nested('(', '1', ')', 100_000)}`],
  ['deep subqueries', () => nested('FROM (', 'FROM t', ')', 5000)],
  ['a long chain of operators', () => `SELECT k${' + 1'.repeat(20_000)} FROM t`],
  ['a deep type', () => `CREATE TABLE u (c ${nested('ARRAY<', 'INT', '>', 5000)})`],
])('%s is refused as past a limit', async (_, statement) => {
  const { sql } = await scratchLake();
  await sql('CREATE TABLE t (k INT); INSERT INTO t VALUES (1)');
  await expect(sql(statement())).rejects.toMatchObject({ code: 'limit_exceeded' });
  expect(await sql('FROM t')).toEqual([[1]]);
});

test('a metadata file of gigabytes is refused without being read', async () => {
  const { sql, open } = await scratchLake();
  await sql('CREATE TABLE t (k INT PRIMARY KEY); INSERT INTO t VALUES (1)');
  const table = await open('t');
  const snapshot = await table.snapshots.latest();
  truncateSync(`${table.snapshots.directory}/LATEST`, 3 * 2 ** 30);
  expect(await sql('FROM t')).toEqual([[1]]);
  const paths = [
    table.manifests.path(snapshot.indexManifest),
    table.manifests.path(snapshot.deltaManifestList),
    table.snapshots.path(1),
    table.schemas.path(0),
  ];
  for (const path of paths) {
    truncateSync(path, 3 * 2 ** 30);
    clearManifestCache();
    await expect(sql('INSERT INTO t VALUES (2)')).rejects.toMatchObject({
      code: 'file_damaged',
      message: expect.stringContaining(path),
    });
  }
});
