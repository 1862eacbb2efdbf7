// The three ways to one warehouse, through the public API alone, so that any release can be put to the test.
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import type { attach, openSession } from '@lochan/connector-duckdb';
import type { serve } from '@lochan/connector-pg-wire';
import pg from 'pg';

export interface Product {
  readonly openSession: typeof openSession;
  readonly attach: typeof attach;
  readonly serve: typeof serve;
}

export interface Answer {
  readonly rows: readonly (readonly unknown[])[];
  readonly rowCount?: number;
  readonly notices?: readonly string[];
}

export type RouteName = 'session' | 'attach' | 'wire';
export type TextRow = readonly (string | null)[];

/** Sends one prepared statement with each row as its parameters, all before one Sync, as a driver's batch does. */
function pipeline(client: pg.Client, text: string, rows: readonly TextRow[]): Promise<number> {
  return new Promise((resolve, reject) => {
    let rowCount = 0;
    client.query({
      submit(connection) {
        connection.stream.cork();
        connection.parse({ text });
        for (const values of rows) {
          connection.bind({ values });
          connection.execute({});
        }
        connection.sync();
        connection.stream.uncork();
      },
      handleCommandComplete: (message) => {
        rowCount += Number(message.text.split(' ').at(-1));
      },
      handleError: reject,
      handleReadyForQuery: () => resolve(rowCount),
    });
  });
}

/** Opens an empty warehouse, in memory where the system has a folder for that, and the model's DuckDB. */
export async function openRoutes({ openSession, attach, serve }: Product) {
  const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'lochan-generative-'));
  const warehouse = join(folder, 'warehouse');
  mkdirSync(warehouse);
  const cacheBefore = process.env.LOCHAN_CACHE_DIR;
  process.env.LOCHAN_CACHE_DIR = join(folder, 'cache');
  const session = await openSession({ warehouse, duckdbOptions: { threads: '1' } });
  const instances = await Promise.all([0, 1].map(() => DuckDBInstance.create(':memory:', { threads: '1' })));
  const [model, attached] = await Promise.all(instances.map((instance) => instance.connect()));
  // The model evaluates each expression as it is written.
  await model.run('PRAGMA disable_optimizer');
  const attachment = await attach(attached, { warehouse, as: 'lake' });
  const server = await serve({ warehouse, port: 0, backgroundMaintenance: false });
  const client = new pg.Client({
    host: '127.0.0.1',
    port: server.port,
    user: 'tester',
    types: { getTypeParser: () => String },
  });
  const heard: string[] = [];
  client.on('notice', ({ message }) => heard.push(String(message)));
  await client.connect();

  const send: Record<RouteName, (sql: string, parameters?: readonly TextRow[]) => Promise<Answer>> = {
    async session(sql, parameters) {
      const result = await session.sql(sql, parameters?.[0]);
      const rows = (await result.rows()).map((row) => result.columns.map(({ name }) => row[name]));
      return { rows, rowCount: result.rowCount, notices: result.notices.map(({ message }) => message) };
    },
    attach: async (sql) => ({ rows: (await attached.runAndReadAll(sql)).getRows() }),
    async wire(text, parameters) {
      heard.length = 0;
      if (parameters) return { rows: [], rowCount: await pipeline(client, text, parameters), notices: [...heard] };
      const { rows, rowCount } = await client.query({ text, rowMode: 'array' });
      return { rows, rowCount: rowCount ?? undefined, notices: [...heard] };
    },
  };
  return {
    send,
    model,
    async close() {
      await client.end();
      await Promise.all([server.close(), attachment.detach(), session.close()]);
      for (const closable of [model, attached, ...instances]) closable.closeSync();
      if (cacheBefore === undefined) delete process.env.LOCHAN_CACHE_DIR;
      else process.env.LOCHAN_CACHE_DIR = cacheBefore;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export type Routes = Awaited<ReturnType<typeof openRoutes>>;
