import type { JsonLinesClient } from '../../interop/harness/index.js';
import type { Orders } from '../data/orders.js';
import type { Answer } from '../measure/answers.js';
import type { ContenderName } from '../measure/workloads.js';

/** Every contender's orders table has these. */
export const orderOptions = { bucket: '2', 'write-only': 'true' };

/** An implementation in a process of its own, which is timed from a request to its answer. */
export class Contender {
  constructor(
    readonly name: ContenderName,
    protected readonly client: JsonLinesClient,
  ) {}

  get pid(): number | undefined {
    return this.client.process.child.pid;
  }

  /** Sends a request that only this contender's worker knows. */
  request<T = void>(op: string, fields: object): Promise<T> {
    return this.client.request(op, fields);
  }

  createOrders(table: string, options: Record<string, string> = orderOptions): Promise<void> {
    return this.client.request('create', { table, options });
  }

  /** Brings rows into memory, for the next `write`. */
  async stage(orders: Orders): Promise<void> {
    await this.client.request('stage', { file: await orders.parquet() });
  }

  /** Commits the staged rows. */
  write(table: string): Promise<void> {
    return this.client.request('write', { table });
  }

  /** Commits one new order. */
  insert(table: string, id: number): Promise<void> {
    return this.client.request('insert', { table, id });
  }

  compact(table: string): Promise<void> {
    return this.client.request('compact', { table });
  }

  /** Makes an append table of a Parquet file's rows. */
  import(table: string, file: string): Promise<void> {
    return this.client.request('import', { table, file });
  }

  query(sql: string): Promise<Answer> {
    return this.client.request('query', { sql });
  }

  /** `plus` makes each query one that has not been asked before. */
  sum(table: string, plus: number): Promise<Answer> {
    return this.query(`SELECT status, sum(cents) + ${plus} AS total FROM ${table} GROUP BY status`);
  }

  async get(table: string, id: number): Promise<Answer> {
    const rows = await this.query(`SELECT * FROM ${table} WHERE id = ${id}`);
    // Each engine has its own text for the timestamp.
    return rows.map((row) => row.toSpliced(4, 1));
  }

  /** A moment that is not timed, between the upserts and the queries after them. */
  async afterUpserts(_table: string): Promise<void> {}

  stop(): Promise<void> {
    return this.client.process.stop();
  }
}
