import { setTimeout as sleep } from 'node:timers/promises';
import { INT, STRING } from '@lochan/core/internal';
import { afterAll, expect, test } from 'vitest';
import { CatalogMirror } from '../src/mirror/catalog-mirror.js';

const errors = [];
const mirror = new CatalogMirror((error) => errors.push(error), 300);
afterAll(() => mirror.close());

function table(name, columns, id = 0) {
  const fields = Object.entries(columns).map(([column, [fieldId, type]]) => ({ id: fieldId, name: column, type }));
  return { database: 'default', table: name, schema: { id, fields, primaryKeys: [], partitionKeys: [], options: {} } };
}

async function ask(tables, sql, signal = new AbortController().signal) {
  const view = { user: 'postgres', readOnly: false, catalog: 'lake', databases: ['default'], tables };
  const request = { sql, oids: [], settings: { search_path: '"default"' }, binding: { values: [], formats: [] } };
  const { rows } = await mirror.ask(view, request, signal);
  return rows.map((row) => row.map((value) => value?.toString() ?? null).join('|'));
}

const COLUMNS = `SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 't' ORDER BY ordinal_position`;
const OID = `SELECT 't'::regclass::oid`;

test('a table keeps its OID through changes of columns, and through a stop of the mirror', async () => {
  const before = [table('t', { a: [0, INT], b: [1, INT], c: [2, INT] })];
  const oid = await ask(before, OID);
  const after = [table('other', { x: [0, INT] }), table('t', { renamed: [0, INT], c: [2, STRING], d: [3, INT] }, 1)];
  expect(await ask(after, COLUMNS)).toEqual(['renamed|integer', 'c|text', 'd|integer']);
  while (mirror.isRunning) await sleep(50);
  expect(await ask(after, OID)).toEqual(oid);
});

test('columns may be moved, and may have the names of system columns', async () => {
  const moved = [table('t', { xmin: [4, INT], c: [2, STRING], renamed: [0, INT] }, 2)];
  expect(await ask(moved, COLUMNS)).toEqual(['xmin|integer', 'c|text', 'renamed|integer']);
  expect(errors).toEqual([]);
});

test('a query that would never end can be cancelled, and the same Postgres answers the next one', async () => {
  const tables = [table('t', { a: [0, INT] })];
  const startTime = () => ask(tables, 'SELECT pg_postmaster_start_time()');
  const started = await startTime();
  const endless = 'SELECT count(*) FROM pg_proc a, pg_proc b, pg_proc c';
  await expect(ask(tables, endless, AbortSignal.timeout(200))).rejects.toThrow(/timeout/);
  await expect(ask(tables, 'SELECT pg_sleep(1000)', AbortSignal.timeout(200))).rejects.toThrow(/timeout/);
  expect(await startTime()).toEqual(started);
  expect(await ask(tables, COLUMNS)).toEqual(['a|integer']);
  expect(await ask(tables, 'SELECT current_user, current_database()')).toEqual(['postgres|lake']);
});

test('after an error the mirror goes on', async () => {
  const tables = [table('t', { a: [0, INT] })];
  await expect(ask(tables, 'SELECT nothing FROM pg_class')).rejects.toThrow(/"nothing" does not exist/);
  await expect(ask(tables, 'SELECT 1 / (count(*) * 0) FROM pg_class')).rejects.toThrow(/division by zero/);
  await expect(ask(tables, 'SELECT (SELECT count(*) FROM t) FROM pg_class')).rejects.toThrow(/cannot use both/);
  expect(await ask(tables, 'SELECT g FROM generate_series(1, 5000) g')).toHaveLength(5000);
});
