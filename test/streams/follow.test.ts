import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Trigger } from '../../packages/core/src/stream/trigger.js';
import { failure, NOW, rowsOf, useLake } from './stream-lake.js';

const lake = useLake();
const { sql, changes, batches } = lake;
const values = async (...given) => (await changes(...given)).map(([, value]) => value);

/** A table without a key, with one commit for each value. */
async function tableOf(...commits) {
  const t = await lake.table('v INT');
  for (const value of commits) await sql(`INSERT INTO ${t} VALUES (${value})`);
  return t;
}

const expireAllButLatest = (t) => sql(`CALL sys.expire_snapshots(table => '${t}', retain_max => 1, retain_min => 1)`);

test('each scan mode starts where it says', async () => {
  const t = await tableOf(1);
  await sleep(5);
  const between = String(Date.now());
  await sql(`INSERT INTO ${t} VALUES (2); INSERT INTO ${t} VALUES (3)`);
  for (const [options, expected] of [
    [{}, [1, 2, 3]],
    [{ 'scan.mode': 'latest' }, []],
    [{ 'scan.snapshot-id': '2' }, [2, 3]],
    [{ 'scan.mode': 'from-snapshot-full', 'scan.snapshot-id': '2' }, [1, 2, 3]],
    [{ 'scan.timestamp-millis': between }, [2, 3]],
    [{ 'start-snapshot-id': '2' }, [3]],
    [{ streaming: 'true' }, []],
    [{ streaming: 'true', 'scan.startup.mode': 'earliest' }, [1, 2, 3]],
  ])
    expect(await values(t, options), JSON.stringify(options)).toEqual(expected);
  await expect(changes(t, { 'scan.mode': 'from-snapshot' })).rejects.toMatchObject(failure('invalid_option'));
  await expect(changes(t, { 'scan.snapshot-id': '9' })).rejects.toMatchObject(failure('snapshot_not_found'));
});

test('a live stream of a branch gets new commits and columns, until its signal fires', async () => {
  const t = await tableOf();
  await sql(`CALL sys.create_branch('${t}', 'dev')`);
  const stop = new AbortController();
  // With so long an interval, only the watch on the folder can bring the second commit in time.
  const options = { 'monitor-interval': '1 h' };
  const stream = (await lake.session.follow(`${t}$branch_dev`, { options, signal: stop.signal }))[
    Symbol.asyncIterator
  ]();
  const first = stream.next();
  await sql(`INSERT INTO ${t} VALUES (0); INSERT INTO ${t}$branch_dev VALUES (1)`);
  expect(rowsOf((await first).value)).toEqual([['+I', 1]]);
  const second = stream.next();
  await sql(`ALTER TABLE ${t}$branch_dev ADD COLUMN s STRING; INSERT INTO ${t}$branch_dev VALUES (2, 'b')`);
  expect(rowsOf((await second).value)).toEqual([['+I', 2, 'b']]);
  const last = stream.next();
  stop.abort();
  expect((await last).done).toBe(true);
});

test('the limits bound each batch, and a position resumes in the middle of a file', async () => {
  const t = await tableOf('1), (2), (3', 4, 5);
  const sizes = async (key, limit) => (await batches(t, { [`read.stream.${key}`]: limit })).map((rows) => rows.length);
  expect(await sizes('maxFilesPerTrigger', '2')).toEqual([4, 1]);
  expect(await sizes('maxBytesPerTrigger', '1')).toEqual([3, 1, 1]);
  expect(await sizes('maxRowsPerTrigger', '2')).toEqual([2, 1, 2]);
  const seen = [];
  for (let from: string | undefined, turn = 0; turn < 6; turn++) {
    const stream = await lake.session.follow(t, { from, options: { ...NOW, 'read.stream.maxRowsPerTrigger': '1' } });
    for await (const batch of stream) {
      seen.push(rowsOf(batch)[0][1]);
      break;
    }
    from = stream.position;
  }
  expect(seen).toEqual([1, 2, 3, 4, 5]);
});

test('a batch waits for its least rows, but not past its delay', async () => {
  const t = await tableOf(1);
  const first = async (delay) => {
    const options = { 'read.stream.minRowsPerTrigger': '2', 'read.stream.maxTriggerDelayMs': delay };
    for await (const batch of await lake.session.follow(t, { options })) return batch.numRows;
  };
  expect(await first('30')).toBe(1);
  const delayFor = vi.spyOn(Trigger.prototype, 'delayFor');
  onTestFinished(() => delayFor.mockRestore());
  const patient = first('3600000');
  // The second row must come only after the stream has seen the first alone.
  await expect.poll(() => delayFor.mock.calls, { timeout: 60_000 }).toContainEqual([1]);
  await sql(`INSERT INTO ${t} VALUES (2)`);
  expect(await patient).toBe(2);
});

test('a consumer resumes, is stored as Paimon stores it, and holds back expiry', async () => {
  const t = await tableOf(1, 2);
  const options = { 'consumer-id': 'c' };
  for await (const _ of await lake.session.follow(t, { options })) break;
  await sql(`INSERT INTO ${t} VALUES (3)`);
  await expireAllButLatest(t);
  expect(await values(t, options)).toEqual([1, 2, 3]);
  const file = `${lake.warehouse}/default.db/${t}/consumer/consumer-c`;
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual({ nextSnapshot: 4 });
  expect(await sql(`FROM ${t}$consumers`)).toEqual([['c', 4]]);
  await sql(`INSERT INTO ${t} VALUES (4); INSERT INTO ${t} VALUES (5)`);
  await expireAllButLatest(t);
  expect(await values(t, options)).toEqual([4, 5]);
  expect(await values(t, { ...options, 'consumer.ignore-progress': 'true' })).toEqual([1, 2, 3, 4, 5]);
});

test.each([
  [
    'expired',
    'snapshot_expired',
    (t) => sql(`INSERT INTO ${t} VALUES (3); INSERT INTO ${t} VALUES (4)`).then(() => expireAllButLatest(t)),
  ],
  ['rolled back', 'wrong_state', (t) => sql(`CALL sys.rollback_to('${t}', 'one')`)],
  [
    'rolled back and written again',
    'wrong_state',
    (t) => sql(`CALL sys.rollback_to('${t}', 'one'); INSERT INTO ${t} VALUES (8); INSERT INTO ${t} VALUES (9)`),
  ],
  [
    'fast-forwarded away',
    'wrong_state',
    (t) =>
      sql(
        `CALL sys.create_branch('${t}', 'b', 'one'); INSERT INTO ${t}$branch_b VALUES (8); CALL sys.fast_forward('${t}', 'b')`,
      ),
  ],
])('a position that was %s is an error', async (_, code, disturb) => {
  const t = await tableOf(1, 2);
  await sql(`CALL sys.create_tag('${t}', 'one', 1)`);
  const stream = await lake.session.follow(t);
  const running = stream[Symbol.asyncIterator]();
  await running.next();
  await disturb(t);
  await expect(running.next()).rejects.toMatchObject(failure(code, 'Start again'));
  await expect(changes(t, {}, { from: stream.position })).rejects.toMatchObject(failure(code));
});

test('a consumer that had read commits which were rolled back goes on only once it is reset', async () => {
  const t = await tableOf(1, 2);
  const options = { 'consumer-id': 'c' };
  await changes(t, options);
  await sql(`CALL sys.rollback_to('${t}', '1'); INSERT INTO ${t} VALUES (8)`);
  await expect(changes(t, options)).rejects.toMatchObject(failure('wrong_state', 'reset_consumer'));
  await sql(`CALL sys.reset_consumer('${t}', 'c', 2)`);
  expect(await values(t, options)).toEqual([8]);
});

test('an overwrite is passed over with a notice, or sent as deletes and inserts', async () => {
  const t = await tableOf(1);
  await sql(`INSERT OVERWRITE ${t} VALUES (2); TRUNCATE TABLE ${t}`);
  const notices = [];
  const start = { 'scan.snapshot-id': '1' };
  expect(await values(t, start, { onNotice: (notice) => notices.push(notice.message) })).toEqual([1]);
  expect(notices).toEqual([expect.stringContaining('snapshot 2'), expect.stringContaining('snapshot 3')]);
  expect((await changes(t, { ...start, 'streaming-read-overwrite': 'true' })).join(' ')).toBe('+I,1 -D,1 +I,2 -D,2');
  expect(await values(t, { ...start, 'streaming-read-append-overwrite': 'true' })).toEqual([1, 2]);
});

test('shards share out the keys, and each keeps the order of its own', async () => {
  const t = await lake.table('k INT, v INT, PRIMARY KEY (k) NOT ENFORCED');
  for (const v of [0, 1]) await sql(`INSERT INTO ${t} SELECT range, ${v} FROM range(30)`);
  const shards = [];
  for (const i of [0, 1]) shards.push(await changes(t, { 'scan.snapshot-id': '1', 'read.stream.shard': `${i}/2` }));
  expect(shards.flat()).toHaveLength(60);
  for (const shard of shards) {
    expect(shard).not.toEqual([]);
    for (const [, key] of shard) expect(shard.filter(([, k]) => k === key).map(([, , v]) => v)).toEqual([0, 1]);
  }
});
