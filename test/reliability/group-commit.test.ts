import { describe, expect, test, vi } from 'vitest';
import { withFastPaths } from '../support/fast-paths.js';
import { inOneRound, outcomeOf, queueUp } from '../support/in-one-round.js';
import { scratchLake } from '../support/scratch-lake.js';

const keyed = (options: string) => `(k INT PRIMARY KEY, n INT, s VARCHAR(3) DEFAULT 'd') WITH (${options})`;
const append = (options: string) => `(k INT NOT NULL, n INT, s VARCHAR(3) DEFAULT 'd') WITH (${options})`;
const TABLES = {
  'dynamic buckets': keyed(`'bucket' = '-1'`),
  'fixed buckets and a changelog': keyed(`'bucket' = '2', 'changelog-producer' = 'lookup'`),
  'deletion vectors': keyed(`'deletion-vectors.enabled' = 'true'`),
  'no key': append(`'bucket' = '-1'`),
  'no key and deletion vectors': append(`'deletion-vectors.enabled' = 'true'`),
};

async function filled(definition = TABLES['dynamic buckets']) {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t ${definition}; INSERT INTO t SELECT k, 0, 'a' FROM range(8) r(k)`);
  const commits = async () => (await scratch.sql(`FROM "t$snapshots" WHERE commit_kind <> 'COMPACT'`)).length - 1;
  return { ...scratch, commits, all: () => scratch.sql('FROM t ORDER BY ALL') };
}

/** Runs the statements in one round, and one after another on a second table. Both must give the same. */
async function expectSerial(definition: string, statements: string[]) {
  const [grouped, serial] = [await filled(definition), await filled(definition)];
  const outcomes = await inOneRound(grouped, statements);
  const expected = [];
  await withFastPaths({ 'upsert-keys': false }, async () => {
    for (const statement of statements) expected.push(await outcomeOf(serial.session.sql(statement)));
  });
  expect(outcomes).toEqual(expected);
  expect(await grouped.all()).toEqual(await serial.all());
  expect(await grouped.findings()).toEqual([]);
  return { outcomes, commits: await grouped.commits() };
}

const MIXED = [
  'UPDATE t SET n = n + 1 WHERE k = 1',
  `UPDATE t SET s = 'long' WHERE k = 2`,
  'UPDATE t SET n = n + 5 WHERE k IN (3, 4) RETURNING n',
  'UPDATE t SET n = 1 WHERE k = 99',
  'DELETE FROM t WHERE k = 5',
  `INSERT INTO t VALUES (20, 1, 'x'), (21, NULL, 'it''')`,
  `INSERT INTO t VALUES (NULL, 1, 'x')`,
  `INSERT INTO t (n, k) VALUES ('007', 22)`,
  `INSERT INTO t VALUES (20 + 3, 2.5, upper('y')) RETURNING n, s`,
  'INSERT INTO t VALUES (24)',
];

test.each(Object.keys(TABLES))('with %s, statements share a commit and each has its own outcome', async (name) => {
  expect(await expectSerial(TABLES[name], MIXED)).toEqual({
    outcomes: [1, 'value_too_long', [[5], [5]], 0, 1, 2, 'null_not_allowed', 1, [[3, 'Y']], 'invalid_statement'],
    commits: 1,
  });
});

test('without shared reads and grouped constants, a round gives the same', async () => {
  const paths = { 'shared-reads': false, 'grouped-constants': false };
  expect((await withFastPaths(paths, () => expectSerial(TABLES['dynamic buckets'], MIXED))).commits).toBe(1);
});

describe('a statement that reads what an earlier one of its round writes runs after it', () => {
  const ADD = 'UPDATE t SET n = n + 1 WHERE k = 1';
  const upsert = (key) => `INSERT INTO t VALUES (${key}, 1, 'u') ON CONFLICT (k) DO UPDATE SET n = t.n + 1`;

  test.each([
    ['the same key', 'dynamic buckets', [ADD, ADD, ADD], 3],
    ['a deleted key', 'dynamic buckets', ['DELETE FROM t WHERE k = 1', ADD], 1],
    ['ON CONFLICT', 'dynamic buckets', [upsert(30), upsert(1), upsert(`'030'`), upsert(2)], 2],
    ['the same row', 'no key', [ADD, ADD], 2],
    ['a row that comes to match', 'no key', ['UPDATE t SET k = 1 WHERE k = 2', ADD], 2],
    ['a row that stops matching', 'no key', ['UPDATE t SET k = 9 WHERE k = 1', ADD], 1],
  ])('%s', async (_, table, statements, commits) => {
    expect((await expectSerial(TABLES[table], statements)).commits).toBe(commits);
  });

  test('a subquery counts as a read of the whole table', async () => {
    const scratch = await filled();
    const next = (key: number) => `UPDATE t SET n = (SELECT max(n) + 1 FROM t) WHERE k = ${key}`;
    await inOneRound(scratch, [next(1), next(2), next(3)]);
    expect(await scratch.sql('SELECT n FROM t WHERE n > 0 ORDER BY n')).toEqual([[1], [2], [3]]);
  });
});

test('a fault that shows only in the commit fails just the statement that causes it', async () => {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t (k INT PRIMARY KEY, n TINYINT)
    WITH ('merge-engine' = 'aggregation', 'fields.n.aggregate-function' = 'sum')`);
  const inserts = ['(1, 100)', '(1, 100)', '(2, 1)', '(1, 7)'].map((row) => `INSERT INTO t VALUES ${row}`);
  expect(await inOneRound(scratch, inserts)).toEqual([1, 'value_out_of_range', 1, 1]);
  expect(await scratch.sql('SELECT n FROM t ORDER BY k')).toEqual([[107], [1]]);
});

test('each statement keeps its time zone, branch and right to write', async () => {
  const scratch = await scratchLake();
  await scratch.sql(`CREATE TABLE t (k INT, seen TIMESTAMPTZ); CALL sys.create_branch('t', 'dev')`);
  const insert = (k: number, before: string, hint = '') =>
    `${before}; INSERT INTO t ${hint} VALUES (${k}, '1970-01-02 00:00:00')`;
  const outcomes = await inOneRound(scratch, [
    insert(1, `SET TimeZone = 'UTC'`),
    insert(2, `SET TimeZone = 'Asia/Tokyo'`),
    insert(3, `SET TimeZone = 'UTC'`, `/*+ OPTIONS('branch' = 'dev') */`),
    insert(4, 'SET default_transaction_read_only = on'),
  ]);
  expect(outcomes).toEqual([1, 1, 1, 'read_only']);
  expect(await scratch.sql('SELECT epoch(seen) / 3600 FROM t ORDER BY k')).toEqual([[24], [15]]);
  expect(await scratch.sql('SELECT k FROM "t$branch_dev"')).toEqual([[3]]);
});

describe('a cancel', () => {
  const cancellable = (text: string) => {
    const controller = new AbortController();
    return [(session) => session.sql(text, [], { signal: controller.signal }), () => controller.abort()];
  };
  const insert = (k: number) => `INSERT INTO t (k) VALUES (${k})`;
  const ENDLESS = 'UPDATE t SET n = (SELECT count(*) FROM range(1000000000000000)) WHERE k = 1';

  test('ends a statement that waits for its turn, and no other', async () => {
    const scratch = await filled();
    const [first, cancel] = cancellable(insert(10));
    const { outcomes, open } = await queueUp(scratch, [first, insert(11), insert(12)]);
    cancel();
    expect(await outcomes[0]).toBe('cancelled');
    expect(await open()).toEqual(['cancelled', 1, 1]);
    expect(await scratch.sql('SELECT k FROM t WHERE k > 9 ORDER BY k')).toEqual([[11], [12]]);
  });

  test('takes a statement out of a round that still waits for a slow one', async () => {
    const scratch = await filled();
    const [[first, cancelFirst], [slow, cancelSlow]] = [cancellable(insert(10)), cancellable(ENDLESS)];
    const { outcomes, open } = await queueUp(scratch, [first, slow, insert(11), 'UPDATE t SET n = 1 WHERE k = 99']);
    const ended = open();
    await outcomes[3];
    cancelFirst();
    expect(await outcomes[0]).toBe('cancelled');
    cancelSlow();
    expect(await ended).toEqual(['cancelled', 'cancelled', 1, 0]);
    expect(await scratch.sql('SELECT k FROM t WHERE k > 9')).toEqual([[11]]);
  });

  test('comes too late once the commit has begun, and nobody is answered before it is published', async () => {
    const scratch = await filled();
    const [first, cancel] = cancellable(insert(10));
    const { outcomes, open } = await queueUp(scratch, [first, insert(11)]);
    const { storage } = scratch.lake.warehouse;
    let answered: unknown;
    storage.createIfAbsent = async (path, bytes) => {
      delete storage.createIfAbsent;
      cancel();
      answered = await Promise.race([...outcomes, scratch.sql(`SELECT 'nobody'`)]);
      return storage.createIfAbsent(path, bytes);
    };
    expect([await open(), answered]).toEqual([[1, 1], [['nobody']]]);
    expect(await scratch.sql('SELECT count(*) FROM t')).toEqual([[10]]);
  });

  test('is not needed for the others to get past a slow statement', async () => {
    const scratch = await filled();
    const [slow, cancel] = cancellable(ENDLESS);
    const { outcomes, open } = await queueUp(scratch, [slow, insert(10)]);
    scratch.lake.engine.writeQueue.lingerMillis = 1;
    const ended = open();
    expect(await outcomes[1]).toBe(1);
    cancel();
    expect(await ended).toEqual(['cancelled', 1]);
  });
});

test.each([
  ['another key', 3],
  ['one of its keys', 2],
])('a round that is overtaken by a write of %s loses no update', async (_, key) => {
  const scratch = await filled();
  const other = await scratchLake({ warehouse: scratch.warehouse });
  const add = (k: number) => `UPDATE t SET n = n + 1 WHERE k = ${k}`;
  const { open } = await queueUp(scratch, [add(1), add(2)]);
  // The other writer commits after the round has pinned its snapshot, and before that takes the table's commit lock.
  const { storage } = scratch.lake.warehouse;
  storage.read = async (path, ...rest) => {
    const bytes = await Object.getPrototypeOf(storage).read.call(storage, path, ...rest);
    if (/snapshot-\d+$/.test(path) && delete storage.read) await other.sql(add(key));
    return bytes;
  };
  expect(await open()).toEqual([1, 1]);
  expect([await scratch.sql('SELECT sum(n) FROM t'), await scratch.commits()]).toEqual([[[3]], 2]);
});

describe('transactions', () => {
  async function secondCommit(definition: string, own: string, rival: string, begin = 'BEGIN') {
    const scratch = await filled(definition);
    const session = await scratch.connect();
    await session(`${begin}; ${own}`);
    await scratch.sql(rival);
    const sqlState = await session('COMMIT').then(
      () => 'committed',
      (error) => error.sqlState,
    );
    expect(await scratch.findings()).toEqual([]);
    return [sqlState, (await scratch.sql('SELECT sum(n) FROM t'))[0][0]];
  }
  const OWN = 'UPDATE t SET n = n + 1 WHERE k = 2; UPDATE t SET n = n + 1 WHERE k = 2';
  const AROUND = `UPDATE t SET n = 10 WHERE k IN (1, 3); INSERT INTO t VALUES (40, 0, ''); CALL sys.compact('t')`;

  test.each(Object.keys(TABLES).slice(0, 3))('with %s commit beside a write of other keys', async (name) => {
    const own = `${OWN}; INSERT INTO t VALUES (41, 100, '')`;
    expect(await secondCommit(TABLES[name], own, AROUND)).toEqual(['committed', 122]);
  });

  test.each([
    ['the same key', OWN, `UPDATE t SET n = 10 WHERE k IN (1, 2); CALL sys.compact('t')`, 20],
    ['a delete of the key', OWN, 'DELETE FROM t WHERE k = 2', 0],
    ['an overwrite', OWN, `INSERT OVERWRITE t VALUES (9, 9, '')`, 9],
    ['a new key in a range that it read', 'UPDATE t SET n = 1 WHERE k > 6', `INSERT INTO t VALUES (9, 9, '')`, 9],
    ['any key, after a filter on a value', `UPDATE t SET n = 1 WHERE s = 'a'`, `INSERT INTO t VALUES (9, 9, '')`, 9],
    ['any key, after a subquery', 'UPDATE t SET n = (SELECT max(n) FROM t) WHERE k = 2', AROUND, 20],
  ])('fail after %s', async (_, own, rival, sum) => {
    expect(await secondCommit(TABLES['dynamic buckets'], own, rival)).toEqual(['40001', sum]);
  });

  test('that are SERIALIZABLE fail after any write to a table that they read', async () => {
    const begin = 'BEGIN ISOLATION LEVEL SERIALIZABLE; FROM t';
    expect(await secondCommit(TABLES['dynamic buckets'], OWN, AROUND, begin)).toEqual(['40001', 20]);
  });
});

describe('catalogs with the same warehouse location', () => {
  // As with two metastores, or two S3 endpoints: to the catalog `other`, every table name means the table u.
  async function withOtherCatalog() {
    const scratch = await filled();
    await scratch.sql(`CREATE TABLE u ${TABLES['dynamic buckets']}; INSERT INTO u VALUES (0, 7, 'u')`);
    const inOther = (statement: string) => async (session) => {
      await session.sql(`CREATE CATALOG other WITH ('warehouse' = '${scratch.warehouse}')`);
      const { catalog } = session.state.catalogs.require('other').warehouse;
      vi.spyOn(catalog, 'locateTable').mockResolvedValue(scratch.root('u'));
      return session.sql(statement);
    };
    return { ...scratch, inOther };
  }

  test('each get the rows that were written to them', async () => {
    const { inOther, ...scratch } = await withOtherCatalog();
    const statements = ['INSERT INTO t (k) VALUES (20)', inOther('INSERT INTO other.default.t (k) VALUES (21)')];
    expect(await inOneRound(scratch, statements)).toEqual([1, 1]);
    expect(await scratch.sql('SELECT k FROM t WHERE k >= 20')).toEqual([[20]]);
    expect(await scratch.sql('SELECT k FROM u WHERE k >= 20')).toEqual([[21]]);
  });

  test('are each read for the statement that names them', async () => {
    const { inOther, ...scratch } = await withOtherCatalog();
    await scratch.sql('CREATE TABLE v AS SELECT 3 AS n');
    const copy = (k: number, source: string) => `INSERT INTO t (k, n) VALUES (${k}, (SELECT n FROM ${source}))`;
    expect(await inOneRound(scratch, [copy(20, 'v'), inOther(copy(21, 'other.default.v'))])).toEqual([1, 1]);
    expect(await scratch.sql('SELECT n FROM t WHERE k >= 20 ORDER BY k')).toEqual([[3], [7]]);
  });
});
