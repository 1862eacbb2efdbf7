import { rmSync } from 'node:fs';
import {
  alterTable,
  BucketAssigner,
  changeDeletions,
  commit,
  LocalStorage,
  LochanError,
  liveFiles,
  NO_CHANGES,
} from '@lochan/core/internal';
import { describe, expect, test } from 'vitest';
import { encodeSnapshot } from '../../src/metadata/snapshot/snapshot.js';
import { commitChanges, entryOf, namesOf, scratchTable } from '../table/scratch-table.js';

const COLUMNS = { k: 'INT', p: 'INT' };
const KEYED = { 'primary-key': 'k,p', partition: 'p', bucket: '1' };
const DYNAMIC = { ...KEYED, bucket: '-1' };
const VECTORS = { 'deletion-vectors.enabled': 'true' };
const everywhere = () => true;

const liveNames = async (table) => namesOf(await liveFiles({ table, snapshot: await table.snapshots.latest() }));

/** Each gives a commit's changes and request, prepared on a table that holds the file `old`. */
const insert =
  (k, p = 0) =>
  async (table) => [{ added: [entryOf(table, [[k, p]], { sequence: 10 })] }];
const update = (k, p) => async (table, old) => [
  (await insert(k, p)(table))[0],
  { reads: (key) => key === old.partition },
];
const compact = async (table, old) => [
  { removed: [old], added: [entryOf(table, [[1, 0]], { level: 5 })] },
  { kind: 'COMPACT' },
];
const truncate = async () => [{}, { kind: 'OVERWRITE', replaces: everywhere }];
const mark = async (table, old) => [
  await changeDeletions(table, [], [{ entry: old, positions: Uint32Array.of(0) }], []),
];
const rescaled = async (table) => [{ added: [{ ...entryOf(table, [[9, 0]]), totalBuckets: 4 }] }];
const assign =
  (k, p = 0) =>
  async (table) => {
    const [{ added }] = await insert(k, p)(table);
    const assigner = await BucketAssigner.load(table, added[0].partition, []);
    assigner.assign(k);
    return [{ added, ...(await assigner.finish()) }];
  };

describe('of two commits prepared on one snapshot', () => {
  async function race(options, first, second) {
    const table = await scratchTable(COLUMNS, options);
    const old = entryOf(table, [[1, 0]]);
    const base = await commitChanges(table, { added: [old] });
    const prepared = [await first(table, old), await second(table, old)];
    await commitChanges(table, ...prepared[0]);
    return { table, outcome: commitChanges(table, prepared[1][0], { ...prepared[1][1], base }) };
  }

  test.each([
    ['appends', {}, insert(5), insert(5), 3],
    ['upserts of other keys', KEYED, insert(5), insert(6), 3],
    ['an upsert after a compaction', KEYED, compact, insert(1), 2],
    ['a compaction after an upsert', KEYED, insert(1), compact, 2],
    ['an update after a compaction', KEYED, compact, update(1, 0), 2],
    ['an update after a write to another partition', KEYED, insert(1, 7), update(1, 0), 3],
    ['an overwrite after an insert, which it removes too', KEYED, insert(5), truncate, 0],
    ['new keys of other partitions', DYNAMIC, assign(5, 1), assign(5, 2), 3],
  ])('both land: %s', async (_, options, first, second, files) => {
    const { table, outcome } = await race(options, first, second);
    expect(await outcome).toMatchObject({ id: 3, totalRecordCount: files });
    expect(await liveNames(table)).toHaveLength(files);
  });

  test.each([
    ['the same range of keys', KEYED, insert(5), insert(5)],
    ['changed rows that it had read', KEYED, insert(5), update(1, 0)],
    ['replaced files that it changes', KEYED, compact, compact],
    ['replaced files that it changes', KEYED, truncate, compact],
    ['replaced files that it changes', VECTORS, compact, mark],
    ['deleted rows from files that it changes', VECTORS, mark, mark],
    ['deleted rows from files that it changes', VECTORS, mark, compact],
    ['gave keys their buckets', DYNAMIC, assign(5), assign(6)],
    ['another number of buckets', KEYED, rescaled, insert(5)],
  ])('the second is refused: %s', async (reason, options, first, second) => {
    const { table, outcome } = await race(options, first, second);
    await expect(outcome).rejects.toMatchObject({ code: 'conflict', message: expect.stringContaining(reason) });
    expect(await table.snapshots.ids()).toEqual([1, 2]);
  });
});

test('a commit whose file was removed is never published', async () => {
  const table = await scratchTable(COLUMNS);
  const changes = { ...NO_CHANGES, added: [entryOf(table, [[1, 0]])] };
  await expect(commit(table, { kind: 'APPEND', base: undefined, changes })).rejects.toThrow(
    /removed before its commit/,
  );
  expect(await table.snapshots.ids()).toEqual([]);
});

test.each([
  ['partition', 'p'],
  ['primary-key', 'k'],
  ['partition.legacy-name', 'false'],
])('a first write fails if %s changed under it', async (key, value) => {
  const table = await scratchTable(COLUMNS);
  await alterTable(table, [{ kind: 'set-option', key, value }]);
  await expect(commitChanges(table, { added: [entryOf(table, [[1, 0]])] })).rejects.toThrow(/defined anew/);
});

describe('while a snapshot is being created', () => {
  /** A table with two commits, whose next creation of a snapshot goes through `intercept`. */
  async function tableWith(intercept) {
    const storage = new LocalStorage();
    const table = await scratchTable(COLUMNS, {}, storage);
    for (const k of [1, 2]) await commitChanges(table, { added: [entryOf(table, [[k, 0]])] });
    storage.createIfAbsent = (path, bytes) => {
      storage.createIfAbsent = LocalStorage.prototype.createIfAbsent;
      return intercept(table, () => storage.createIfAbsent(path, bytes));
    };
    return table;
  }

  /** Stands for another process: an empty commit on the latest snapshot, under the id. */
  async function commitElsewhere(table, id: number) {
    const parent = await table.snapshots.latest();
    const base = await table.manifests.writeList(await table.manifests.dataManifestsOf(parent));
    const delta = await table.manifests.writeList([]);
    const lists = {
      baseManifestList: base.fileName,
      baseManifestListSize: base.fileSize,
      deltaManifestList: delta.fileName,
      deltaManifestListSize: delta.fileSize,
    };
    await table.storage.write(table.snapshots.path(id), encodeSnapshot({ ...parent, ...lists, id }));
  }
  const remove = (table, ...ids) => {
    for (const id of ids) rmSync(table.snapshots.path(id));
  };
  const write = (table) => commitChanges(table, { added: [entryOf(table, [[3, 0]])] });

  test('a lost reply does not commit twice', async () => {
    const table = await tableWith(async (_, create) => {
      await create();
      throw new LochanError('io_error', 'The reply was lost.');
    });
    expect(await write(table)).toMatchObject({ id: 3 });
    expect(await liveNames(table)).toHaveLength(3);
  });

  test('an id that expiry has freed is not taken for a commit', async () => {
    const table = await tableWith(async (table, create) => {
      await commitElsewhere(table, 4);
      remove(table, 1, 2);
      return create();
    });
    await expect(write(table)).rejects.toMatchObject({ code: 'conflict' });
    expect(await table.snapshots.ids()).toEqual([4]);
  });

  test('an id past a rollback is not left behind', async () => {
    const table = await tableWith(async (table, create) => {
      remove(table, 2);
      await table.snapshots.writeHint('LATEST', 1);
      return create();
    });
    await expect(write(table)).rejects.toMatchObject({ code: 'conflict' });
    expect(await table.snapshots.ids()).toEqual([1]);
  });

  test('a commit stands when its parent expires at once', async () => {
    const table = await tableWith(async (table, create) => {
      const created = await create();
      await commitElsewhere(table, 4);
      remove(table, 1, 2);
      return created;
    });
    expect(await write(table)).toMatchObject({ id: 3 });
    expect(await liveNames(table)).toHaveLength(3);
  });
});

test('manifests stay few, and replay to the live files, as files come and go', async () => {
  const table = await scratchTable(COLUMNS, { partition: 'p', 'manifest.merge-min-count': '4' });
  const live = [];
  for (let i = 0; i < 30; i++) {
    const changes = {
      added: [entryOf(table, [[i, i % 3]])],
      removed: i % 4 === 3 ? live.splice(i % live.length, 2) : [],
    };
    live.push(...changes.added);
    const snapshot = await commitChanges(table, changes);
    expect((await table.manifests.dataManifestsOf(snapshot)).length).toBeLessThanOrEqual(4);
    expect(await liveNames(table)).toEqual(namesOf(live));
  }
});
