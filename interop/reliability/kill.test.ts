import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { isThorough, scaled, seed, timeout } from '../../test/reliability/scale.js';
import { interopPath, loopback, run, scratchFolder, startProcess } from '../harness/index.js';
import { startJavaPaimon } from '../paimon/java-paimon.js';

const ROUNDS = scaled(6, 200);
const COMMAND = interopPath('../packages/cli/dist/bin.js');
const KEYS = [0, 1, 2];
const RETENTION = `'snapshot.num-retained.min' = '3', 'snapshot.num-retained.max' = '3'`;

const upsert = (table: string) => (n: number) => `INSERT INTO ${table} VALUES ${KEYS.map((k) => `(${k}, ${n})`)}`;
const latest = (n: number) => (n === 0 ? [] : KEYS.map((k) => [k, n]));

/** One of several clients that write to one table, and so commit together. Its rows are those from `first` on. */
function sharing(table: string, first: number, columns: string, updates: boolean) {
  const own = KEYS.map((k) => first + k);
  const rowsOf = (n: number) => own.map((k) => [k, n]);
  return {
    table,
    own: `k IN (${own})`,
    definition: `(${columns}) WITH (${RETENTION})`,
    write: (n: number) =>
      updates && n > 1
        ? `UPDATE ${table} SET n = n + 1 WHERE k IN (${own})`
        : `INSERT INTO ${table} VALUES ${rowsOf(n).map((row) => `(${row})`)}`,
    rowsAfter: (writes: number) =>
      Array.from({ length: writes }, (_, i) => rowsOf(i + 1))
        .slice(updates ? -1 : 0)
        .flat(),
  };
}

/** Each client's table (named as the load, unless it says otherwise), its n-th write, and its rows after n writes. */
const LOADS = {
  log: {
    definition: `(k INT, n INT) WITH (${RETENTION}, 'compaction.min.file-num' = '4')`,
    write: upsert('log'),
    rowsAfter: (writes: number) => Array.from({ length: writes }, (_, i) => latest(i + 1)).flat(),
  },
  upserts: {
    definition: `(k INT PRIMARY KEY, n INT) WITH (${RETENTION})`,
    write: upsert('upserts'),
    rowsAfter: latest,
  },
  counters: {
    definition: `(k INT PRIMARY KEY, n INT) WITH (${RETENTION}, 'bucket' = '2')`,
    write: (n: number) =>
      n === 1
        ? upsert('counters')(1)
        : 'BEGIN; UPDATE counters SET n = n + 1 WHERE k = 0; UPDATE counters SET n = n + 1 WHERE k > 0; COMMIT',
    rowsAfter: latest,
  },
  marked: {
    definition: `(k INT, n INT) WITH (${RETENTION}, 'deletion-vectors.enabled' = 'true')`,
    write: (n: number) => (n === 1 ? upsert('marked')(1) : `UPDATE marked SET n = ${n}`),
    rowsAfter: latest,
  },
  ...Object.fromEntries(
    [0, 10, 20].flatMap((first) => [
      [`tallies ${first}`, sharing('tallies', first, 'k INT PRIMARY KEY, n INT', true)],
      [`events ${first}`, sharing('events', first, 'k INT, n INT', false)],
    ]),
  ),
};
const NAMES = Object.keys(LOADS);
const tableOf = (name: string): string => LOADS[name].table ?? name;
const byWrite = (a, b) => a[1] - b[1] || a[0] - b[0];

async function startServer(warehouse: string) {
  const server = startProcess(process.execPath, [COMMAND, 'serve', '-w', warehouse, '--port', '0']);
  const [, port] = await server.waitForOutput(/psql -h \S+ -p (\d+)/);
  const connect = async () => {
    const client = new pg.Client({ host: loopback, port: Number(port), user: 'load', database: 'lochan' });
    client.on('error', () => undefined);
    await client.connect();
    return client;
  };
  return { server, clients: await Promise.all(NAMES.map(connect)) };
}

/** Gives the number of writes that the table holds, which must be the acknowledged ones and perhaps one more, whole. */
async function verify(client: pg.Client, name: string, acknowledged: number, round: number): Promise<number> {
  const text = `SELECT k, n FROM ${tableOf(name)} WHERE ${LOADS[name].own ?? true} ORDER BY n, k`;
  const { rows } = await client.query({ text, rowMode: 'array' });
  const held = rows.at(-1)?.[1] ?? 0;
  expect([acknowledged, acknowledged + 1], `${name} in round ${round}`).toContain(held);
  expect(rows, `${name} in round ${round}`).toEqual(LOADS[name].rowsAfter(held));
  return held;
}

test(`${ROUNDS} times kill -9 under load loses no acknowledged commit, and Java reads the result`, {
  timeout,
}, async () => {
  const folder = scratchFolder('kill');
  onTestFinished(folder.remove);
  const writes = Object.fromEntries(NAMES.map((name) => [name, 0]));
  const delays = fc.sample(fc.nat(scaled(300, 600)), { seed, numRuns: ROUNDS, unbiased: true });
  for (let round = 0; round <= ROUNDS; round++) {
    const { server, clients } = await startServer(folder.path);
    onTestFinished(() => server.stop('SIGKILL'));
    for (const [i, name] of NAMES.entries()) {
      if (round === 0) await clients[i].query(`CREATE TABLE IF NOT EXISTS ${tableOf(name)} ${LOADS[name].definition}`);
      writes[name] = await verify(clients[i], name, writes[name], round);
    }
    const writeOnce = async (name: string, i: number) => {
      await clients[i].query(LOADS[name].write(writes[name] + 1));
      writes[name]++;
    };
    await Promise.all(NAMES.map(writeOnce));
    if (round === ROUNDS) {
      await server.stop();
      break;
    }
    const loads = NAMES.map(async (name, i) => {
      for (;;) await writeOnce(name, i);
    });
    const ended = Promise.allSettled(loads);
    await sleep(delays[round]);
    await server.stop('SIGKILL');
    // Only the loss of the connection may have ended a load, and the server had nothing to report.
    for (const { reason } of await ended) expect(reason).not.toBeInstanceOf(pg.DatabaseError);
    expect(server.output).not.toMatch(/Error|failed/);
  }
  if (isThorough) console.log(writes);

  expect(await run(process.execPath, [COMMAND, 'check', '-w', folder.path])).toBe('');
  const java = await startJavaPaimon('1.3.1');
  onTestFinished(() => java.stop());
  for (const table of new Set(NAMES.map(tableOf))) {
    const rows = await java.catalog({ warehouse: folder.path }).table(table).read();
    const written = NAMES.filter((name) => tableOf(name) === table).flatMap((name) =>
      LOADS[name].rowsAfter(writes[name]),
    );
    expect(rows.sort(byWrite), table).toEqual(written.sort(byWrite));
  }
});
