import { readFileSync, writeFileSync } from 'node:fs';
import { BucketAssigner, changeDeletions, readDeletions } from '@lochan/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BucketHashes } from '../../src/table/index/bucket-hashes.js';
import { deletionVectorsOf } from '../../src/table/index/deletion-vectors.js';
import { entryOf, scratchTable } from '../table/scratch-table.js';

const ROWS = 200_000;
const applied = (indexes, { addedIndexes, removedIndexes }) => [
  ...indexes.filter((index) => !removedIndexes.includes(index)),
  ...addedIndexes,
];

describe.each([
  ['32-bit', {}, '5e43f2d0'],
  ['64-bit', { 'deletion-vectors.bitmap64': 'true' }, 'd1d33964'],
  ['bucketed', { bucket: '1', 'bucket-key': 'k' }, '5e43f2d0'],
])('%s deletion vectors', (_, options, magic) => {
  const open = () => scratchTable({ k: 'INT' }, { 'deletion-vectors.enabled': 'true', ...options });

  test('gather what is marked, and forget removed files', async () => {
    const table = await open();
    const files = [0, 1, 2].map((k) => entryOf(table, [[k]], { rowCount: ROWS }));
    const step = fc.tuple(fc.nat(2), fc.option(fc.array(fc.nat(ROWS - 1), { minLength: 1 }), { freq: 4 }));
    const check = async (steps) => {
      const marked = files.map(() => new Set());
      let indexes = [];
      for (const [i, positions] of steps) {
        const deletions = positions ? [{ entry: files[i], positions: Uint32Array.from(positions) }] : [];
        indexes = applied(indexes, await changeDeletions(table, indexes, deletions, positions ? [] : [files[i]]));
        marked[i] = new Set(positions ? [...marked[i], ...positions] : []);
      }
      if (options.bucket) expect(indexes.length).toBeLessThanOrEqual(1);
      for (const [i, entry] of files.entries()) {
        const vector = deletionVectorsOf(indexes)(entry);
        expect(vector?.range.cardinality ?? 0).toBe(marked[i].size);
        if (vector) expect(await readDeletions(table, vector, ROWS)).toEqual(Uint32Array.from(marked[i]).sort());
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(step), check), { seed: 51, numRuns: 15 });
  });

  test('have their magic number, and refuse damage by name', async () => {
    const table = await open();
    const entry = entryOf(table, [[1]], { rowCount: 10 });
    const { addedIndexes } = await changeDeletions(table, [], [{ entry, positions: Uint32Array.of(7) }], []);
    const vector = deletionVectorsOf(addedIndexes)(entry);
    const path = table.paths.indexFile(vector.index);
    const whole = readFileSync(path);
    expect(whole.toString('hex', 5, 9)).toBe(magic);
    await expect(readDeletions(table, vector, 7)).rejects.toThrow(/past the end of its file/);
    for (let at = 1; at < whole.length; at++) {
      for (const damaged of [whole.subarray(0, at), whole.with(at, whole[at] ^ 4)]) {
        writeFileSync(path, damaged);
        await expect(readDeletions(table, vector, 10)).rejects.toThrow(`${path} is damaged`);
      }
    }
  });
});

test('a set of hashes survives its bytes, zero included', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.oneof(fc.integer(), fc.nat(40)), { maxLength: 80, size: 'max' }), (hashes) => {
      const set = new BucketHashes();
      for (const hash of hashes) set.add(hash);
      const read = BucketHashes.fromBytes(set.toBytes());
      expect(read.size).toBe(hashes.length);
      expect(hashes.filter((hash) => !read.has(hash))).toEqual([]);
    }),
    { seed: 52 },
  );
});

test('versions of a hash index share memory, but never see what another has added', () => {
  const step = fc.tuple(fc.nat(), fc.constantFrom(0, 1, 3, 9000));
  const check = (steps) => {
    const versions = [{ hashes: new BucketHashes(), added: [] }];
    const all = [];
    for (const [pick, count] of steps) {
      const parent = versions[pick % versions.length];
      const fresh = Array.from({ length: count }, (_, i) => Math.imul(all.length + i, 0x9e3779b1));
      const hashes = parent.hashes.successor();
      for (const hash of fresh) hashes.add(hash);
      versions.push({ hashes, added: [...parent.added, ...fresh] });
      all.push(...fresh);
    }
    for (const { hashes, added } of versions) {
      expect(all.filter((hash) => hashes.has(hash)).join()).toBe(added.join());
      expect(Buffer.from(Int32Array.from(added).buffer).swap32().equals(hashes.toBytes())).toBe(true);
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 8 }), check), { seed: 53, numRuns: 30 });
});

test.each([
  [{}, 10],
  [{ 'dynamic-bucket.max-buckets': '3' }, 3],
])('under %j a hash keeps its dynamic bucket, of %i', async (options, buckets) => {
  const table = await scratchTable(
    { k: 'INT' },
    { 'primary-key': 'k', 'dynamic-bucket.target-row-num': '10', ...options },
  );
  const partition = table.partitioning.keyOf([]);
  const hashes = Array.from({ length: 100 }, (_, i) => Math.imul(i, 0x9e3779b1));
  const first = await BucketAssigner.load(table, partition, []);
  const given = hashes.map((hash) => first.assign(hash));
  const second = await BucketAssigner.load(table, partition, (await first.finish()).addedIndexes);
  expect(hashes.toReversed().map((hash) => second.assign(hash))).toEqual(given.toReversed());
  expect(new Set(given).size).toBe(buckets);
  expect(await second.finish()).toEqual({ addedIndexes: [], removedIndexes: [] });
});
