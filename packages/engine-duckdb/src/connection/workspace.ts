import type { DuckDBConnection, DuckDBMaterializedResult, DuckDBValue } from '@duckdb/node-api';
import { duckDbError } from './duckdb-error.js';

/** A temporary table. Its `rowid` numbers the rows from 0, in the order of insertion. */
export interface TempTable {
  readonly name: string;
  readonly rowCount: number;
}

/** Runs an action on a connection of its own. */
export type WithWorkspace = <T>(action: (workspace: Workspace) => Promise<T>) => Promise<T>;

let tableCount = 0;

/** Runs the engine's own SQL on a connection, and keeps track of the temporary tables that it makes there. */
export class Workspace {
  readonly #tables = new Set<string>();

  constructor(readonly connection: DuckDBConnection) {}

  /** Runs a query whose result is to be read chunk by chunk. */
  run(sql: string): Promise<DuckDBMaterializedResult> {
    return this.connection.run(sql).catch((error) => Promise.reject(duckDbError(error)));
  }

  async rows(sql: string): Promise<DuckDBValue[][]> {
    try {
      return (await this.connection.runAndReadAll(sql)).getRows();
    } catch (error) {
      throw duckDbError(error);
    }
  }

  /** The single number that a query gives. */
  async count(sql: string): Promise<number> {
    return Number((await this.rows(sql))[0]?.[0] ?? 0);
  }

  async hasRows(query: string): Promise<boolean> {
    return (await this.rows(`SELECT 1 FROM (${query}) LIMIT 1`)).length > 0;
  }

  async createTempTable(query: string): Promise<TempTable> {
    const name = `temp.main._lochan_${tableCount++}`;
    const rowCount = await this.count(`CREATE TEMP TABLE ${name} AS ${query}`);
    this.#tables.add(name);
    return { name, rowCount };
  }

  /** Inserts a query's rows into the temporary table, which is created if `held` is undefined. */
  async append(held: TempTable | undefined, query: string): Promise<TempTable> {
    if (!held) return this.createTempTable(query);
    return { ...held, rowCount: held.rowCount + (await this.count(`INSERT INTO ${held.name} ${query}`)) };
  }

  async drop(...held: readonly TempTable[]): Promise<void> {
    await this.#drop(held.map(({ name }) => name));
  }

  dropAll(): Promise<void> {
    return this.#drop([...this.#tables]);
  }

  /** A table that cannot be dropped, as after an interrupt, goes with its connection. */
  async #drop(names: readonly string[]): Promise<void> {
    const known = names.filter((name) => this.#tables.delete(name));
    if (known.length > 0)
      await this.connection.run(known.map((name) => `DROP TABLE ${name}`).join(';')).catch(() => undefined);
  }

  /** Gives the action a workspace whose tables are dropped when it ends. */
  async scoped<T>(action: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = new Workspace(this.connection);
    try {
      return await action(workspace);
    } finally {
      await workspace.dropAll();
    }
  }
}
