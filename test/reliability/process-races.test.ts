import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';
import { scaled, timeout } from './scale.js';

const WORKER = fileURLToPath(new URL('./repeat-statement.mjs', import.meta.url));

function startWorker(...args: string[]) {
  const child = spawn(process.execPath, [WORKER, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let complaints = '';
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  const ended = once(child, 'close').then(([code]) => ({ code, complaints }));
  return { child, ended, ready: Promise.race([once(child.stdout, 'data'), ended]) };
}

/** Runs each statement `times` times in a process of its own, with the `beside` ones repeating meanwhile. None may complain. */
async function race(warehouse: string, statements: string[], times: number, beside: string[] = []) {
  const writers = statements.map((statement) => startWorker(warehouse, statement, String(times)));
  const others = beside.map((statement) => startWorker(warehouse, statement));
  const all = [...writers, ...others];
  await Promise.all(all.map(({ ready }) => ready));
  for (const { child } of all) child.stdin.write('go\n');
  await Promise.all(writers.map(({ ended }) => ended));
  for (const { child } of others) child.stdin.end();
  expect(await Promise.all(all.map(({ ended }) => ended))).toEqual(all.map(() => ({ code: 0, complaints: '' })));
}

const MAINTENANCE = [
  `CALL sys.compact('t')`,
  `CALL sys.expire_snapshots("table" => 't', retain_max => 10, retain_min => 10)`,
];

test('two processes that insert 100 times each lose nothing', async () => {
  const { sql, warehouse, findings } = await scratchLake();
  await sql('CREATE TABLE t (writer INT, n INT)');
  await race(warehouse, ['INSERT INTO t VALUES (1, :n)', 'INSERT INTO t VALUES (2, :n)'], 100);
  expect(await sql('SELECT writer, count(*), count(DISTINCT n) FROM t GROUP BY ALL ORDER BY ALL')).toEqual([
    [1, 100, 100],
    [2, 100, 100],
  ]);
  expect(await findings()).toEqual([]);
});

test('eight processes lose no update, beside compaction and expiry', { timeout }, async () => {
  const { sql, warehouse, findings } = await scratchLake();
  const times = scaled(6, 100);
  await sql('CREATE TABLE t (k INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0), (2, 0)');
  await race(warehouse, Array(8).fill('UPDATE t SET n = n + 1'), times, MAINTENANCE);
  expect(await sql('SELECT n FROM t')).toEqual([[8 * times], [8 * times]]);
  expect(await findings()).toEqual([]);
});

test.each([' PRIMARY KEY', ''])(
  'processes whose sessions commit together lose no update of (k INT%s)',
  { timeout },
  async (key) => {
    const { sql, warehouse, findings } = await scratchLake();
    const times = scaled(3, 50);
    await sql(`CREATE TABLE t (k INT${key}, n INT); INSERT INTO t SELECT k, 0 FROM range(5) r(k)`);
    const add = (k: number) => `UPDATE t SET n = n + 1 WHERE k = ${k}`;
    const addShared = key ? 'INSERT INTO t VALUES (0, 1) ON CONFLICT (k) DO UPDATE SET n = t.n + 1' : add(0);
    const sessions = (own: number) => [
      add(0),
      addShared,
      add(own),
      add(own + 1),
      `INSERT INTO t VALUES (${own}000 + :n, 1)`,
    ];
    await race(warehouse, [sessions(1).join('\n'), sessions(3).join('\n')], times, MAINTENANCE.slice(0, 1));
    expect((await sql('SELECT sum(n) FROM t GROUP BY least(k, 5) ORDER BY least(k, 5)')).flat()).toEqual(
      [4, 1, 1, 1, 1, 2].map((writers) => writers * times),
    );
    expect(await findings()).toEqual([]);
  },
);

test('processes that upsert the same new keys into dynamic buckets leave one row a key', { timeout }, async () => {
  const { sql, warehouse, findings } = await scratchLake();
  const times = scaled(5, 50);
  await sql(`CREATE TABLE t (k INT PRIMARY KEY, writer INT) WITH ('dynamic-bucket.target-row-num' = '7')`);
  // Each writer meets the keys in another order, and so would fill the buckets in another way.
  const statements = [1, 3, 7].map(
    (step) => `INSERT INTO t SELECT :n * 10 + i * ${step} % 10, ${step} FROM range(10) r(i)`,
  );
  await race(warehouse, statements, times, MAINTENANCE.slice(0, 1));
  expect(await sql('SELECT count(*), count(DISTINCT k) FROM t')).toEqual([[times * 10, times * 10]]);
  expect(await findings()).toEqual([]);
});
