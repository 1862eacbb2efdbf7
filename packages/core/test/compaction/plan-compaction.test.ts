import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortedRunsOf } from '../../src/maintenance/compaction/pick-runs.js';
import { planAppendBucket, planKeyedBucket } from '../../src/maintenance/compaction/plan-compaction.js';
import { keyRangeOf } from '../../src/scan/key-ranges.js';
import { entryOf, namesOf, scratchTable } from '../table/scratch-table.js';

const COLUMNS = { k: 'INT', v: 'INT' };
const KEYED = { 'primary-key': 'k', bucket: '1' };

/** Carries out a plan on files that stand for every key of their range. */
function compacted(table, files, { rewrites, upgrades }) {
  const outputs = rewrites
    .filter(({ keepsInputs }) => !keepsInputs)
    .map(({ inputs, outputLevel }) => {
      const ranges = inputs.map((entry) => keyRangeOf(table, entry));
      const [least, most] = [
        Math.min(...ranges.map(({ min }) => min[0])),
        Math.max(...ranges.map(({ max }) => max[0])),
      ];
      const sequence = Math.max(...inputs.map(({ file }) => Number(file.minSequence)));
      return entryOf(
        table,
        [
          [least, 0],
          [most, 0],
        ],
        { level: outputLevel, sequence, fileSize: most - least + 1 },
      );
    });
  const gone = new Set([...rewrites.flatMap(({ inputs }) => inputs), ...upgrades.map(({ entry }) => entry)]);
  const moved = upgrades.map(({ entry, level }) => ({ ...entry, file: { ...entry.file, level } }));
  return [...files.filter((entry) => !gone.has(entry)), ...outputs, ...moved];
}

test.each([
  [{}, 5],
  [{ 'num-sorted-run.compaction-trigger': '2' }, 2],
  [{ 'num-sorted-run.compaction-trigger': '1' }, 1],
  [{ 'num-levels': '2' }, 5],
  [{ 'deletion-vectors.enabled': 'true' }, 5],
  [{ 'changelog-producer': 'lookup', 'num-levels': '3' }, 5],
])(
  'under %j a bucket keeps at most %i runs, each level in key order and older than the one above',
  async (options, most) => {
    const table = await scratchTable(COLUMNS, { ...KEYED, 'target-file-size': '60', ...options });
    const writes = fc.array(fc.tuple(fc.nat(2000), fc.nat(150)), { minLength: 20, maxLength: 30 });
    const check = (ranges) => {
      let files = [];
      for (const [i, [start, width]] of ranges.entries()) {
        files.push(
          entryOf(
            table,
            [
              [start, 0],
              [start + width, 0],
            ],
            { sequence: i * 2, fileSize: width + 1 },
          ),
        );
        files = compacted(table, files, planKeyedBucket(table, files, false));
        const runs = sortedRunsOf(files);
        expect(runs.length).toBeLessThanOrEqual(most);
        if (table.shape.needsLookup) expect(runs[0].level).toBeGreaterThan(0);
        const ordered = runs.flatMap((run) =>
          run.files.map((entry) => ({ run, ...entry, ...keyRangeOf(table, entry) })),
        );
        const misplaced = ordered.filter((a, at) =>
          ordered.slice(at + 1).some((b) => {
            const overlaps = a.min[0] <= b.max[0] && b.min[0] <= a.max[0];
            return overlaps && (a.run === b.run || a.file.minSequence < b.file.minSequence);
          }),
        );
        expect(misplaced).toEqual([]);
      }
      const whole = compacted(table, files, planKeyedBucket(table, files, true));
      expect(sortedRunsOf(whole).map(({ level }) => level)).toEqual([table.shape.topLevel]);
      expect(planKeyedBucket(table, whole, true)).toEqual({ rewrites: [], upgrades: [] });
    };
    fc.assert(fc.property(writes, check), { seed: 41, numRuns: 15 });
  },
);

test('delete rows are kept while older rows lie below, and dropped at the top', async () => {
  const table = await scratchTable(COLUMNS, { ...KEYED, 'num-sorted-run.compaction-trigger': '2' });
  const old = entryOf(table, [[1, 0]], { level: 2, fileSize: 1e6 });
  const recent = [1, 2].map((sequence) => entryOf(table, [[1, 0]], { sequence, deleteRowCount: 1 }));
  const rewritesOf = (files, full) => planKeyedBucket(table, files, full).rewrites;
  expect(rewritesOf([old, ...recent], false)).toMatchObject([{ outputLevel: 1, dropsRetractions: false }]);
  expect(rewritesOf([old, ...recent], true)).toMatchObject([{ outputLevel: 2, dropsRetractions: true }]);
  expect(rewritesOf([recent[0]], true)).toMatchObject([{ inputs: [recent[0]], dropsRetractions: true }]);
});

test('a bucketed append table joins only neighbours', async () => {
  const table = await scratchTable(COLUMNS, { bucket: '1', 'bucket-key': 'k', 'target-file-size': '1000' });
  const files = [10, 10, 5000, 10, 10].map((fileSize, sequence) => entryOf(table, [[1, 0]], { fileSize, sequence }));
  const { rewrites } = planAppendBucket(table, files.toReversed(), true);
  expect(rewrites.map(({ inputs }) => inputs)).toEqual([files.slice(0, 2), files.slice(3)]);
});

test('small files of an append table stay few, and a row is rewritten only a few times', async () => {
  const table = await scratchTable(COLUMNS);
  const small = entryOf(table, [[1, 0]]);
  const fileOf = (sequence, fileSize) => ({
    ...small,
    file: { ...small.file, fileName: `${sequence}+${fileSize}`, fileSize, minSequence: BigInt(sequence) },
  });
  let [files, rewritten, most] = [[], 0, 0];
  for (let i = 0; i < 5000; i++) {
    files.push(fileOf(i, 1));
    for (const { inputs } of planAppendBucket(table, files, false).rewrites) {
      const size = inputs.reduce((sum, { file }) => sum + file.fileSize, 0);
      const names = namesOf(inputs);
      files = [...files.filter(({ file }) => !names.includes(file.fileName)), fileOf(i, size)];
      rewritten += size;
    }
    most = Math.max(most, files.length);
  }
  expect(most).toBeLessThan(50);
  expect(rewritten / 5000).toBeLessThan(10);
});
