import { expect, test } from 'vitest';
import { failure, fold, hint, NOW, useLake } from './stream-lake.js';

const lake = useLake();
const { sql, changes } = lake;

const COLUMNS = 'k INT, p INT, v INT, PRIMARY KEY (k) NOT ENFORCED';
const sum = { 'merge-engine': 'aggregation', 'fields.v.aggregate-function': 'sum' };
const partial = { 'merge-engine': 'partial-update', 'partial-update.remove-record-on-delete': 'true' };
const producing = (producer) => ({ 'changelog-producer': producer });

test.each([
  ['deduplicate', {}],
  ['deduplicate, input', producing('input')],
  ['deduplicate, lookup', { ...producing('lookup'), bucket: '2' }],
  ['deduplicate, deletion vectors', { 'deletion-vectors.enabled': 'true' }],
  ['deduplicate by a sequence field', { 'sequence.field': 'p' }],
  ['keys that move between partitions', {}, 'PARTITIONED BY (p)'],
  ['keys that move between partitions, lookup', producing('lookup'), 'PARTITIONED BY (p)'],
  ['first-row, lookup', { 'merge-engine': 'first-row', 'ignore-delete': 'true', ...producing('lookup') }],
  ['partial-update, lookup', { ...partial, ...producing('lookup') }],
  ['partial-update, full-compaction', { ...partial, ...producing('full-compaction') }],
  ['aggregation, lookup', { ...sum, ...producing('lookup') }],
  ['aggregation, full-compaction', { ...sum, ...producing('full-compaction'), 'full-compaction.delta-commits': '3' }],
])('the changes of %s come to the batch result', async (_, options, partitioning = '') => {
  const t = await lake.table(COLUMNS, options, partitioning);
  const copy = await lake.table(COLUMNS);
  const writer = await lake.session.openWriter(t);
  let seed = 7;
  const random = (bound) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % bound;
  };
  let middle = '';
  for (let commit = 0; commit < 4; commit++) {
    const row = () => ({
      k: random(9),
      p: random(3),
      v: random(4) ? random(50) : null,
      rowkind: random(5) ? '+I' : '-D',
    });
    await writer.write(Array.from({ length: 10 }, row));
    await writer.checkpoint();
    if (commit === 2) middle = String((await sql(`SELECT max(snapshot_id) FROM ${t}$snapshots`))[0]);
  }
  await writer.close();
  const stored = await sql(`FROM ${t} ORDER BY 1`);
  expect(stored.length).toBeGreaterThan(3);
  const fromStart = { ...NOW, streaming: 'true', 'scan.snapshot-id': '1' };
  expect(fold(await changes(t, fromStart))).toEqual(stored);
  expect(fold(await changes(t, { 'scan.mode': 'from-snapshot-full', 'scan.snapshot-id': middle }))).toEqual(stored);
  // A row that an update takes out of the filter must leave the copy.
  await sql(
    `INSERT INTO ${copy} FROM ${t} ${hint({ ...fromStart, 'read.stream.maxFilesPerTrigger': '3' })} WHERE v % 2 = 0`,
  );
  expect(await sql(`FROM ${copy} ORDER BY 1`)).toEqual(stored.filter(([, , v]) => v !== null && v % 2 === 0));
});

test('an overwrite of a table with a changelog is sent once', async () => {
  const t = await lake.table(COLUMNS, producing('lookup'));
  await sql(`INSERT INTO ${t} VALUES (1, 1, 1), (2, 2, 2); INSERT OVERWRITE ${t} VALUES (2, 3, 3)`);
  const all = await changes(t, { 'scan.snapshot-id': '1', 'streaming-read-overwrite': 'true' });
  expect(all.map(([kind, k]) => kind + k)).toEqual(['+I1', '+I2', '-D1', '-D2', '+I2']);
});

test('a table that merges and has no changelog is refused', async () => {
  await expect(changes(await lake.table(COLUMNS, sum))).rejects.toMatchObject(
    failure('not_supported', 'changelog-producer'),
  );
});
