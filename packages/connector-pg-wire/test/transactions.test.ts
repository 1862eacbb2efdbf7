import { serialize } from 'pg-protocol';
import { expect, test } from 'vitest';
import { useServer } from './test-server.js';

const served = useServer();
let tables = 0;

/** Two clients, and a table with one row. */
async function setUp() {
  const [a, b, t] = [await served.connect(), await served.connect(), `t${++tables}`];
  await a.query(`CREATE TABLE ${t} (id INT PRIMARY KEY, n INT)`);
  await a.query(`INSERT INTO ${t} VALUES (1, 0)`);
  const ids = async (client) => (await client.rows(`SELECT id FROM ${t} ORDER BY id`)).join();
  return { a, b, t, ids };
}

test('a transaction sees its own writes, and others see them only after COMMIT', async () => {
  const { a, b, t, ids } = await setUp();
  await a.query(`BEGIN; INSERT INTO ${t} VALUES (2, 0); DELETE FROM ${t} WHERE id = 1`);
  expect([await ids(a), await ids(b)]).toEqual(['2', '1']);
  await a.query('COMMIT');
  expect(await ids(b)).toBe('2');
});

test('a transaction keeps the snapshot that it first read', async () => {
  const { a, b, t, ids } = await setUp();
  await a.query('BEGIN');
  await ids(a);
  await b.query(`INSERT INTO ${t} VALUES (2, 0)`);
  expect(await ids(a)).toBe('1');
  await a.query('COMMIT');
  expect(await ids(a)).toBe('1,2');
});

test('ROLLBACK and a dropped connection leave nothing', async () => {
  const { a, t, ids } = await setUp();
  await a.query(`BEGIN; INSERT INTO ${t} VALUES (2, 0); ROLLBACK`);
  const dropped = await served.raw();
  await dropped.query(`BEGIN; INSERT INTO ${t} VALUES (3, 0)`);
  dropped.socket.end();
  await dropped.until('');
  expect(await ids(a)).toBe('1');
});

test('a failed transaction refuses all but a way out, and a savepoint is one', async () => {
  const { t, b, ids } = await setUp();
  const client = await served.raw();
  await client.query(`BEGIN; INSERT INTO ${t} VALUES (2, 0); SAVEPOINT s; INSERT INTO ${t} VALUES (3, 0)`);
  expect(await client.query('FETCH missing')).toEqual(['E 34000', 'Z E']);
  for (const sql of ['SELECT 1', 'SELECT * FROM pg_class']) expect(await client.query(sql)).toEqual(['E 25P02', 'Z E']);
  expect(await client.query('ROLLBACK TO s')).toEqual(['C ROLLBACK', 'Z T']);
  expect(await client.query('COMMIT')).toEqual(['C COMMIT', 'Z I']);
  await client.query(`BEGIN; INSERT INTO ${t} VALUES (4, 0); SELECT nope`);
  expect(await client.query('COMMIT')).toEqual(['C ROLLBACK', 'Z I']);
  expect(await ids(b)).toBe('1,2');
});

test('of two transactions that update one row, the later fails with 40001', async () => {
  const { a, b, t } = await setUp();
  for (const client of [a, b]) await client.query(`BEGIN; UPDATE ${t} SET n = n + 1`);
  await a.query('COMMIT');
  expect(await b.failure('COMMIT')).toBe('40001');
  expect(await b.value(`SELECT n FROM ${t}`)).toBe('1');
});

test('updates outside a transaction are run again, so none is lost or refused', async () => {
  const { a, b, t } = await setUp();
  const add = async (client) => {
    for (let i = 0; i < 4; i++) await client.query(`UPDATE ${t} SET n = n + $1`, [1]);
  };
  await Promise.all([add(a), add(b)]);
  expect(await a.value(`SELECT n FROM ${t}`)).toBe('8');
});

test('DDL in a transaction, and a COMMIT of several tables, each give a warning', async () => {
  const { a, t } = await setUp();
  await a.query(`BEGIN; CREATE TABLE ${t}_more (id INT)`);
  expect(a.notices).toHaveLength(1);
  await a.query(`INSERT INTO ${t} VALUES (2, 0); INSERT INTO ${t}_more VALUES (2); COMMIT`);
  expect(a.notices).toHaveLength(2);
});

test('a pipeline of 10,000 inserts becomes one snapshot', async () => {
  const { a, t } = await setUp();
  const { parse, bind, execute, sync } = serialize;
  const inserts = Array.from({ length: 10_000 }, (_, at) => [bind({ values: [`${at + 2}`, '1'] }), execute()]).flat();
  const replies = await (await served.raw()).exchange([
    parse({ text: `INSERT INTO ${t} VALUES ($1, $2)` }),
    ...inserts,
    sync(),
  ]);
  expect(replies.filter((reply) => reply === 'C INSERT 0 1')).toHaveLength(10_000);
  expect(await a.value(`SELECT sum(n) FROM ${t}`)).toBe('10000');
  expect(await a.value(`SELECT count(*) FROM ${t}$snapshots WHERE commit_kind = 'APPEND'`)).toBe('2');
});

test('of inserts that are joined, the last for a key wins, and one bad value undoes them all', async () => {
  const { a, t } = await setUp();
  const { parse, bind, describe, execute, sync } = serialize;
  const client = await served.raw();
  const send = (values) =>
    client.exchange([
      parse({ text: `INSERT INTO ${t} VALUES (1, $1)` }),
      ...values.flatMap((value) => [bind({ values: [value] }), describe({ type: 'P' }), execute()]),
      sync(),
    ]);
  const values = Array.from({ length: 40 }, (_, at) => `${at}`);
  expect(await send(values)).toEqual(['1', ...values.flatMap(() => ['2', 'n', 'C INSERT 0 1']), 'Z I']);
  expect((await send([...values.toReversed(), 'x'])).slice(-2)).toEqual(['E 22P02', 'Z I']);
  expect(await a.rows(`SELECT n FROM ${t}`)).toEqual([['39']]);
});

test('lochan.branch moves reads and writes to a branch; a table without it reads main and refuses writes', async () => {
  const { a, t, ids } = await setUp();
  await a.query(`CREATE TABLE ${t}_plain AS SELECT 5 AS id`);
  await a.query(`CALL sys.create_branch('${t}', 'dev')`);
  const onBranch = await served.connect({ options: '-c lochan.branch=dev' });
  await onBranch.query(`INSERT INTO ${t} VALUES (2, 0)`);
  expect([await ids(onBranch), await ids(a)]).toEqual(['2', '1']);
  expect(await onBranch.value(`SELECT id FROM ${t}_plain`)).toBe('5');
  await expect(onBranch.query(`INSERT INTO ${t}_plain VALUES (6)`)).rejects.toThrow(/dev/);
  await a.query("SET lochan.branch = 'dev'");
  expect(await ids(a)).toBe('2');
});

/** Sends one execution for each row of values, and gives the command tags. */
async function pipelinedTags(text: string, rows: string[][]) {
  const { parse, bind, execute, sync } = serialize;
  const runs = rows.flatMap((values) => [bind({ values }), execute()]);
  const replies = await (await served.raw()).exchange([parse({ text }), ...runs, sync()]);
  return replies.filter((reply) => /^[CE] /.test(reply));
}

test('a long pipeline reports no row for an insert that adds none', async () => {
  const { a, t } = await setUp();
  const keys = Array.from({ length: 40 }, (_, at) => [`${at % 20}`]);
  const tags = (counts: (at: number) => boolean) => keys.map((_, at) => `C INSERT 0 ${Number(counts(at))}`);
  expect(await pipelinedTags(`INSERT OR IGNORE INTO ${t} VALUES ($1, 0)`, keys)).toEqual(
    tags((at) => at < 20 && at !== 1),
  );
  await a.query(
    `CREATE TABLE kinds (k INT PRIMARY KEY, kind TEXT) WITH ('rowkind.field' = 'kind', 'ignore-delete' = 'true')`,
  );
  const kinds = keys.map((_, at) => [at % 2 ? '-D' : '+I']);
  expect(await pipelinedTags('INSERT INTO kinds VALUES (1, $1)', kinds)).toEqual(tags((at) => at % 2 === 0));
});

test('a long pipeline folds rows by their sequence as separate commits do', async () => {
  const { a } = await setUp();
  await a.query(
    `CREATE TABLE folded (k INT PRIMARY KEY, s INT, a INT) WITH ('merge-engine' = 'partial-update', 'sequence.field' = 's')`,
  );
  await a.query('INSERT INTO folded VALUES (1, 2, 20)');
  const others = Array.from({ length: 30 }, (_, at) => [`${at + 2}`, '0', '0']);
  await pipelinedTags('INSERT INTO folded VALUES ($1, $2, $3)', [['1', '1', '10'], ['1', '3', null], ...others]);
  expect(await a.rows('SELECT s, a FROM folded WHERE k = 1')).toEqual([['3', '20']]);
});

test('a literal, a parameter and COPY give one key for an instant with nanoseconds', async () => {
  const { a } = await setUp();
  const instant = '2024-01-01 00:00:00.123456789+00';
  await a.query(`CREATE TABLE fine (k TIMESTAMP_LTZ(9) PRIMARY KEY, n INT); INSERT INTO fine VALUES ('${instant}', 1)`);
  await a.query('INSERT INTO fine VALUES ($1, 1) ON CONFLICT (k) DO UPDATE SET n = fine.n + 1', [instant]);
  expect(await a.rows('SELECT n FROM fine')).toEqual([['2']]);
  const { query, copyData, copyDone } = serialize;
  await (await served.raw()).exchange([
    query('COPY fine FROM STDIN'),
    copyData(Buffer.from(`${instant}\t3\n`)),
    copyDone(),
  ]);
  expect(await a.rows('SELECT n FROM fine')).toEqual([['3']]);
  await (await served.raw()).exchange([
    query("COPY fine FROM STDIN WHERE k > '2020-01-01'"),
    copyData(Buffer.from(`${instant}\t4\n2019-01-01\t5\n`)),
    copyDone(),
  ]);
  expect(await a.rows('SELECT n FROM fine')).toEqual([['4']]);
});
