import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { applyStatsMode, compareDatums, STRING } from '@lochan/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mergeManifestEntries } from '../../src/metadata/manifest/entries.js';
import { clearManifestCache } from '../../src/metadata/manifest/manifest-store.js';
import { arbitraryDamage } from '../row/arbitrary-scalars.js';
import { entryOf, scratchTable } from '../table/scratch-table.js';

const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
const name = fc.string({ unit: 'grapheme', maxLength: 12 }).map((text) => `f${text.replace(/[/\\]/g, '')}`);
const count = fc.maxSafeNat();
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const stats = record({ minValues: bytes, maxValues: bytes, nullCounts: fc.array(fc.option(count), { maxLength: 4 }) });
const address = { partition: fc.constant('00'.repeat(12)), bucket: fc.integer({ min: -2 }) };

const entry = record({
  kind: fc.constantFrom('add', 'delete'),
  ...address,
  totalBuckets: fc.integer(),
  file: record({
    fileName: name,
    fileSize: count,
    rowCount: count,
    minKey: bytes,
    maxKey: bytes,
    keyStats: stats,
    valueStats: stats,
    minSequence: long,
    maxSequence: long,
    schemaId: count,
    level: fc.nat(),
    extraFiles: fc.array(name, { maxLength: 2 }),
    creationTime: fc.option(count),
    deleteRowCount: fc.option(count),
    embeddedIndex: fc.option(bytes),
    source: fc.constantFrom(null, 0, 1),
    valueStatsColumns: fc.option(fc.array(name, { maxLength: 3 })),
    externalPath: fc.option(name),
    firstRowId: fc.option(long),
    writeColumns: fc.option(fc.array(name, { maxLength: 2 })),
  }),
});

const range = record({ dataFile: name, offset: fc.nat(), length: fc.nat(), cardinality: fc.option(count) });
const index = record({
  ...address,
  indexType: fc.constantFrom('HASH', 'DELETION_VECTORS'),
  fileName: name,
  fileSize: count,
  rowCount: count,
  deletionRanges: fc.option(fc.array(range, { maxLength: 3 })),
  externalPath: fc.option(name),
});

describe.each(['none', 'deflate', 'snappy', 'zstd'])('with %s', (codec) => {
  const open = () => scratchTable({ k: 'INT', v: 'STRING' }, { 'manifest.compression': codec });

  test('manifests, their lists and index manifests come back as they were written', async () => {
    const { manifests } = await open();
    const roundTrip = async (entries, indexes) => {
      const meta = await manifests.writeEntries(entries);
      const list = await manifests.writeList([meta, meta]);
      const indexManifest = (await manifests.writeIndexes(indexes)).fileName;
      clearManifestCache();
      expect(await manifests.readEntries(meta)).toEqual(entries);
      expect(await manifests.readList(list.fileName, list.fileSize)).toEqual([meta, meta]);
      expect(await manifests.indexesOf({ indexManifest })).toEqual(indexes);
    };
    await fc.assert(fc.asyncProperty(fc.array(entry), fc.array(index), roundTrip), { seed: 21, numRuns: 15 });
    await roundTrip(fc.sample(entry, { seed: 22, numRuns: 300 }), []);
  });

  test('a damaged manifest is read or refused by name, and never hangs', async () => {
    const table = await open();
    const entries = [1, 2, 3].map((k) => ({ kind: 'add', ...entryOf(table, [[k, 'text']], { fileName: `f${k}` }) }));
    const meta = await table.manifests.writeEntries(entries);
    const path = table.manifests.path(meta.fileName);
    const whole = readFileSync(path);
    const firstBlock = whole.indexOf(whole.subarray(-16)) + 16;
    let refused = 0;
    await fc.assert(
      fc.asyncProperty(arbitraryDamage, fc.constantFrom(0, firstBlock, firstBlock), async (damage, from) => {
        writeFileSync(path, damage(whole, from));
        clearManifestCache();
        await table.manifests.readEntries({ ...meta, fileSize: undefined }).catch((error) => {
          expect(['file_damaged', 'not_supported']).toContain(error.code);
          expect(error.message).toContain(path);
          refused++;
        });
      }),
      { seed: 23, numRuns: 400 },
    );
    expect(refused).toBeGreaterThan(200);
  });
});

test('a list that claims two billion items is refused at once', async () => {
  const table = await scratchTable({ k: 'INT' }, { 'manifest.compression': 'none' });
  const meta = await table.manifests.writeEntries([
    { kind: 'add', ...entryOf(table, [[1]], { extraFiles: ['mark'] }) },
  ]);
  const path = table.manifests.path(meta.fileName);
  const whole = readFileSync(path);
  whole.set([0xfe, 0xff, 0xff, 0xff, 0x0f], whole.lastIndexOf('mark') - 2);
  writeFileSync(path, whole);
  clearManifestCache();
  await expect(table.manifests.readEntries(meta)).rejects.toThrow(/counts more items/);
});

test('an index manifest cut at the end of a block does not pass for an empty one', async () => {
  const { manifests } = await scratchTable({ k: 'INT' });
  const indexManifest = (await manifests.writeIndexes(fc.sample(index, { seed: 24, numRuns: 2 }))).fileName;
  const whole = readFileSync(manifests.path(indexManifest));
  truncateSync(manifests.path(indexManifest), whole.indexOf(whole.subarray(-16)) + 16);
  clearManifestCache();
  await expect(manifests.indexesOf({ indexManifest })).rejects.toThrow(/0 records, not 2/);
});

test("names that lead out of the table's folder are refused", async () => {
  const table = await scratchTable({ k: 'INT' });
  const meta = await table.manifests.writeEntries([{ kind: 'add', ...entryOf(table, [[1]], { fileName: '../x' }) }]);
  clearManifestCache();
  await expect(table.manifests.readEntries(meta)).rejects.toThrow(/outside the table's folder/);
  expect(() => table.manifests.path('../schema/schema-0')).toThrow(/outside it/);
});

test('moving a file up a level leaves one entry', async () => {
  const low = entryOf(await scratchTable({ k: 'INT' }), [[1]]);
  const high = { kind: 'add', ...low, file: { ...low.file, level: 5 } };
  expect(mergeManifestEntries([[{ kind: 'add', ...low }], [high, { kind: 'delete', ...low }]])).toEqual([high]);
});

test('shortened text bounds still enclose the value', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'é', '\ud7ff', '\uffff', '😀', '\u{10ffff}'), maxLength: 6 });
  fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 4 }), (value, length) => {
      const { min, max } = applyStatsMode({ min: value, max: value, nullCount: 0 }, STRING, { kind: 'bounds', length });
      if (max === null) return value.startsWith('\u{10ffff}'.repeat(length));
      const fits = (bound) => bound.isWellFormed() && [...bound].length <= length;
      return fits(min) && fits(max) && compareDatums(min, value) <= 0 && compareDatums(max, value) >= 0;
    }),
    { seed: 25, numRuns: 1000 },
  );
});
