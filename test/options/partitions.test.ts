import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failure, hint } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

async function fourPartitions(options = {}) {
  const it = await tableWith('k INT, dt STRING, h INT', options, 'PARTITIONED BY (dt, h)');
  await it.sql("INSERT INTO t VALUES (1, 'a', 1), (2, 'a', NULL), (3, 'b', 9), (4, 'b', 10)");
  return it;
}

test('scan.partitions chooses the partitions of queries, ranges and streams', async () => {
  const it = await fourPartitions();
  for (const [partitions, keys] of [
    ['dt=a,h=1', [1]],
    ['dt=a,h=1;h=10,dt=b', [1, 4]],
    ['dt=a', [1, 2]],
    ['h=__DEFAULT_PARTITION__', [2]],
    ['dt=c,h=1', []],
    ['max_pt()', [4]],
    ['MAX_TWO_PT()', [3, 4]],
    ['dt=max_pt()', [3, 4]],
  ]) {
    const only = { 'scan.partitions': partitions };
    const range = { ...only, 'incremental-between': '0,1' };
    const reads = [only, range, { ...range, 'incremental-between-scan-mode': 'diff' }];
    for (const options of reads) expect((await it.hinted('k', options)).flat(), partitions).toEqual(keys);
    expect(await it.hinted('count(*)', only), partitions).toEqual([[keys.length]]);
    for (const start of [{}, { 'scan.snapshot-id': '1' }])
      expect((await it.changes({ ...only, ...start })).map(([, k]) => k).sort(), partitions).toEqual(keys);
  }
  expect(await it.sql('SELECT count(*) FROM t')).toEqual([[4]]);
  await expect(it.changes({ 'scan.partitions': 'dt=a', 'arctic.read.mode': 'log' })).rejects.toMatchObject(
    failure('not_supported', 'scan.partitions'),
  );
  for (const bad of ['k=1', 'dt', 'h=max_pt()', 'dt=a,h=max_pt()', 'dt=a,h=x'])
    await expect(it.hinted('k', { 'scan.partitions': bad }), bad).rejects.toMatchObject({
      kind: 'bad-input',
    });
});

test('scan.partitions never limits a write, or hides that it does not', async () => {
  const it = await fourPartitions();
  await expect(it.sql(`DELETE FROM t ${hint({ 'scan.partitions': 'dt=a,h=1' })}`)).rejects.toMatchObject(
    failure('invalid_option', 'scan.partitions'),
  );
  it.storeOptions({ 'scan.partitions': 'dt=a,h=1' });
  expect(await it.notices('UPDATE t SET k = k + 10')).toEqual([expect.stringContaining('all its partitions')]);
  expect(await it.column('SELECT k FROM t')).toEqual([11]);
  await it.sql("ALTER TABLE t RESET ('scan.partitions')");
  expect(await it.column('SELECT k FROM t ORDER BY k')).toEqual([11, 12, 13, 14]);
});

const DATED = { 'partition.expiration-time': '1 d', 'partition.timestamp-formatter': 'yyyy-MM-dd' };
const TWO_DAYS = "INSERT INTO t VALUES (1, '2020-01-01'), (2, '2099-01-01')";
const byDay = (options) => tableWith('k INT, dt STRING', options, 'PARTITIONED BY (dt)');

test.each([
  [{}, [1, 2]],
  [{ 'end-input.check-partition-expire': true }, [2]],
  [{ 'end-input.check-partition-expire': true, 'write-only': true }, [1, 2]],
])('under %j a batch write leaves the rows %j', async (options, keys) => {
  const it = await byDay({ ...DATED, ...options });
  await it.sql(TWO_DAYS);
  expect(await it.column('SELECT k FROM t ORDER BY k')).toEqual(keys);
});

test('a batch write marks the partitions that it wrote done, and warns of actions that Lochan lacks', async () => {
  const it = await byDay({ 'write-only': true });
  const done = () => ['2020-01-01', '2099-01-01'].map((day) => existsSync(join(it.root(), `dt=${day}/_SUCCESS`)));
  await it.sql(TWO_DAYS);
  it.storeOptions({ 'partition.end-input-to-done': 'true', 'partition.mark-done-action': 'success-file,mark-event' });
  expect(await it.notices("INSERT INTO t VALUES (3, '2099-01-01')")).toEqual([expect.stringContaining('mark-event')]);
  expect([done(), await it.orphans()]).toEqual([[false, true], []]);
});

test('add-column-before-partition places a new column', async () => {
  const it = await byDay({ 'add-column-before-partition': true });
  await it.sql('ALTER TABLE t ADD COLUMN v INT');
  expect(await it.column('DESCRIBE t')).toEqual(['k', 'v', 'dt']);
});
