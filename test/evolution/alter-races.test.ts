import { alterTable, storedRowsGuard } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { scratchLake } from '../support/scratch-lake.js';

const INT = { kind: 'INT', nullable: true };

/** Alters t, and commits the statement after the first check of its rows, just before the schema would be published. */
async function alterAround({ lake, open, sql }, change, statement) {
  const guard = storedRowsGuard(lake.engine);
  const statements = [statement];
  async function prepare(view, next) {
    const notice = await guard.prepare(view, next);
    for (const pending of statements.splice(0)) await sql(pending);
    return notice;
  }
  return alterTable(await open(), [change], { ...guard, prepare });
}

test('a value that is committed while a type is being changed is checked too', async () => {
  const lake = await scratchLake();
  await lake.sql('CREATE TABLE t AS SELECT 1::BIGINT AS n');
  const narrow = { kind: 'retype-column', path: ['n'], type: INT };
  await expect(alterAround(lake, narrow, 'INSERT INTO t VALUES (5000000000)')).rejects.toThrow('5000000000');
  expect(await lake.sql('FROM t ORDER BY n')).toEqual([[1], [5000000000]]);
});

test('a delete that is committed while a merge option is being changed is compacted too', async () => {
  const lake = await scratchLake();
  await lake.sql('CREATE TABLE t (k INT PRIMARY KEY)');
  await lake.sql('INSERT INTO t VALUES (1), (2)');
  await alterAround(lake, { kind: 'set-option', key: 'ignore-delete', value: 'true' }, 'DELETE FROM t WHERE k = 1');
  expect(await lake.sql('FROM t')).toEqual([[2]]);
});

test('an overwrite does not drop the rows that a hint has hidden', async () => {
  const { sql } = await scratchLake();
  await sql("CREATE TABLE t (k INT PRIMARY KEY) WITH ('merge-engine' = 'first-row', 'commit.timeout' = '0 s')");
  await sql("INSERT INTO t /*+ OPTIONS('write-only' = 'true') */ VALUES (1)");
  await expect(sql('INSERT OVERWRITE t VALUES (2)')).rejects.toThrow(/compact/);
  await sql("CALL sys.compact('t')");
  expect(await sql('FROM t')).toEqual([[1]]);
});

test('a type under which Java has spoilt values can be changed back', async () => {
  const { sql, open } = await scratchLake();
  await sql("CREATE TABLE t AS SELECT 5000000000 AS n, 'n/a' AS s");
  const unchecked = { prepare: async () => undefined, isPrepared: async () => true };
  await alterTable(
    await open(),
    ['n', 's'].map((name) => ({ kind: 'retype-column', path: [name], type: INT })),
    unchecked,
  );
  await sql('ALTER TABLE t ALTER COLUMN n TYPE BIGINT, ALTER COLUMN s TYPE STRING');
  expect(await sql('FROM t')).toEqual([[5000000000, 'n/a']]);
});
