// Many clients and short statements, sent by pgbench to `lochan serve` and to PostgreSQL.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run as execute, freePort, loopback, scratchFolder, startProcess } from '../../interop/harness/index.js';
import { startPostgres } from '../../interop/stores/servers/postgres.js';
import { lochanCommand } from '../contenders/start.js';
import { protocols, tableKinds, writeKinds } from '../measure/clients-workloads.js';
import type { Run } from '../measure/run.js';
import type { ContenderName } from '../measure/workloads.js';

const ROWS = 100_000;
const CLIENTS = 16;

/** Each write adds 1 to the sum of `n`. No two clients update one key. */
const SCRIPTS = {
  'select-1': () => 'SELECT 1',
  key: (table: string) => `\\set id random(0, ${ROWS - 1})\nSELECT * FROM ${table} WHERE id = :id`,
  insert: (table: string) => `\\set id random(${ROWS}, 999999999999999)\nINSERT INTO ${table} VALUES (:id, 1, 'new')`,
  update: (table: string) =>
    `\\set id random(0, ${ROWS / CLIENTS - 1}) * ${CLIENTS} + :client_id\nUPDATE ${table} SET n = n + 1 WHERE id = :id`,
};

const DEFINITIONS = {
  dynamic: '(id BIGINT PRIMARY KEY, n BIGINT, note TEXT)',
  fixed: `(id BIGINT PRIMARY KEY, n BIGINT, note TEXT) WITH ('bucket' = '2')`,
  append: '(id BIGINT, n BIGINT, note TEXT)',
};

type Script = keyof typeof SCRIPTS;

/** Runs pgbench against one server, and checks that its tables hold every write that was acknowledged. */
class Driver {
  readonly #written = new Map<string, number>();

  constructor(
    private readonly port: number,
    private readonly env: Record<string, string>,
    private readonly folder: string,
  ) {}

  #call(program: string, ...args: string[]): Promise<string> {
    return execute(program, ['-h', loopback, '-p', `${this.port}`, ...args], { env: this.env });
  }

  async create(table: string, definition: string): Promise<void> {
    const rows = `SELECT i, 0, 'note ' || i FROM generate_series(0, ${ROWS - 1}) AS keys(i)`;
    await this.#call('psql', '-Xq', '-c', `CREATE TABLE ${table} ${definition}`, '-c', `INSERT INTO ${table} ${rows}`);
    this.#written.set(table, 0);
  }

  /** Milliseconds for each statement, over all clients. */
  async time(script: Script, table: string, clients: number, protocol: string, seconds = 1): Promise<number> {
    const file = join(this.folder, 'script.sql');
    writeFileSync(file, `${SCRIPTS[script](table)};\n`);
    const report = await this.#call(
      'pgbench',
      '-n',
      '-f',
      file,
      '-c',
      `${clients}`,
      '-M',
      protocol,
      '-T',
      `${seconds}`,
    );
    const figure = (pattern: RegExp) => Number(pattern.exec(report)?.[1]);
    if (figure(/failed transactions: (\d+)/) !== 0) throw new Error(`Statements failed:\n${report}`);
    if (script === 'insert' || script === 'update')
      this.#written.set(table, (this.#written.get(table) ?? 0) + figure(/actually processed: (\d+)/));
    return 1000 / figure(/tps = ([\d.]+)/);
  }

  async checkWrites(): Promise<void> {
    for (const [table, written] of this.#written) {
      const held = Number(await this.#call('psql', '-XAt', '-c', `SELECT sum(n) FROM ${table}`));
      if (held !== written) throw new Error(`${table} holds ${held} of ${written} acknowledged writes.`);
    }
  }
}

/** The workloads that both servers run, with a sample for each protocol. */
async function timeBoth(run: Run, name: ContenderName, driver: Driver): Promise<void> {
  await driver.create('compared', DEFINITIONS.dynamic);
  for (const script of ['select-1', 'key'] as const) {
    if (!run.wants(`clients-${script}`)) continue;
    await driver.time(script, 'compared', 1, 'extended');
    for (const protocol of protocols)
      run.record(`clients-${script}`, name, await driver.time(script, 'compared', 1, protocol));
  }
  for (const write of writeKinds) {
    for (const clients of [CLIENTS, 1] as const) {
      if (!run.wants(`clients-${write}-${clients}`)) continue;
      if (clients > 1) await driver.time(write, 'compared', clients, 'extended');
      run.record(`clients-${write}-${clients}`, name, await driver.time(write, 'compared', clients, 'prepared'));
    }
  }
}

/** Sixteen clients against one. */
async function timeGains(run: Run, driver: Driver): Promise<void> {
  for (const kind of tableKinds) {
    for (const write of writeKinds) {
      const [table, workload] = [`${kind}_${write}`, `clients-${write}-${kind}` as const];
      const wanted = protocols.filter((protocol) => run.wants(`${workload}-${protocol}`));
      if (wanted.length > 0) await driver.create(table, DEFINITIONS[kind]);
      for (const protocol of wanted) {
        run.record(`${workload}-${protocol}`, 'floor', await driver.time(write, table, 1, protocol));
        run.record(`${workload}-${protocol}`, 'lochan', await driver.time(write, table, CLIENTS, protocol, 2));
      }
    }
  }
}

export async function clientsSuite(run: Run): Promise<void> {
  const folder = scratchFolder('clients');
  try {
    for (const name of run.among('lochan')) {
      const port = await freePort();
      const command = [lochanCommand, 'serve', '-w', join(folder.path, 'warehouse')];
      const server = startProcess(process.execPath, [...command, '--port', `${port}`]);
      try {
        await server.waitForPort(port);
        const driver = new Driver(port, { PGDATABASE: 'lochan' }, folder.path);
        await timeBoth(run, name, driver);
        await timeGains(run, driver);
        await driver.checkWrites();
      } finally {
        await server.stop();
      }
    }
    for (const name of run.among('floor')) {
      const { port, user, password, database, stop } = await startPostgres({ fsync: 'on' });
      const driver = new Driver(port, { PGUSER: user, PGPASSWORD: password, PGDATABASE: database }, folder.path);
      await timeBoth(run, name, driver).finally(stop);
    }
  } finally {
    await folder.remove();
  }
}
