import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Lake } from '@lochan/connector-duckdb/internal';
import { Warehouse } from '@lochan/core/internal';
import { checkLake } from '@lochan/engine-duckdb/internal';
import { onTestFinished } from 'vitest';

/** The rows as objects. */
export const rowsOf = async (session, text: string, parameters?) => (await session.sql(text, parameters)).rows();

/** The rows as arrays. */
export const valuesOf = async (session, text: string, parameters?) =>
  (await rowsOf(session, text, parameters)).map(Object.values);

/** A row as an array, with numbers for its bigints. */
export const plainRow = (row: object) =>
  Object.values(row).map((value) => (typeof value === 'bigint' ? Number(value) : value));

const plainSql = (session) => async (text: string, parameters?) =>
  (await rowsOf(session, text, parameters)).map(plainRow);

/** An empty warehouse with one session, both gone when the test ends. `folder` holds it, and has room for other files. */
export async function scratchLake(options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'lochan-test-'));
  const warehouse = join(folder, 'warehouse');
  const lake = await Lake.open({ warehouse, ...options });
  onTestFinished(async () => {
    await lake.close();
    rmSync(folder, { recursive: true, force: true });
  });
  const session = await lake.connect();
  return {
    folder,
    warehouse,
    lake,
    session,
    rows: (text: string) => valuesOf(session, text),
    column: async (text: string) => (await valuesOf(session, text)).map(([value]) => value),
    /** Gives plain rows. */
    sql: plainSql(session),
    /** Like `sql`, on a session of its own. */
    connect: async () => plainSql(await lake.connect()),
    root: (table = 't') => join(warehouse, 'default.db', table),
    async open(table = 't', branch?: string, storage?) {
      const opened = storage ? await Warehouse.open({ warehouse, storage }) : lake.warehouse;
      return opened.openTable({ database: 'default', table }, branch);
    },
    async findings(request = {}) {
      const all = [];
      for await (const findings of checkLake(lake, request)) all.push(...findings);
      return all;
    },
  };
}
