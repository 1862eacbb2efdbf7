import { quoteText } from '@lochan/engine-duckdb/internal';
import { run as execute } from '../../../interop/harness/index.js';
import { optionsSql } from '../../../interop/paimon/lochan-ddl.js';
import type { Entrant } from '../../contenders/entrants.js';
import { lochanCommand } from '../../contenders/start.js';
import type { Orders } from '../../data/orders.js';
import { from } from '../../data/shapes.js';
import type { Answer } from '../../measure/answers.js';
import type { EverydayTable } from './table-kinds.js';

/** Does the suite's steps on one table, in Lochan's SQL. The drivers of the other contenders differ from it in part. */
export class SqlDriver {
  constructor(
    protected readonly entrant: Entrant,
    protected readonly table: EverydayTable,
  ) {}

  /** What queries read. */
  protected get source(): string {
    return this.table.name;
  }

  protected query(sql: string): Promise<Answer> {
    return this.entrant.contender.query(sql);
  }

  async create(): Promise<void> {
    const { name, input, primaryKey, partitionBy, options } = this.table;
    const key = primaryKey.length > 0 ? `, PRIMARY KEY (${primaryKey})` : '';
    await this.query(`CREATE TABLE ${name} (${input.columns}${key})
      ${partitionBy.length > 0 ? `PARTITIONED BY (${partitionBy})` : ''}
      ${Object.keys(options).length > 0 ? `WITH ${optionsSql(options)}` : ''}`);
  }

  /** Not timed: makes the file that `write` needs. */
  async prepare(rows: Orders): Promise<void> {
    await rows.parquet();
  }

  async write(rows: Orders): Promise<void> {
    await this.query(`INSERT INTO ${this.table.name} ${await from(rows)}`);
  }

  /** Not timed: tells the floor, which merges nothing, what the others' tables now hold. */
  async afterUpsert(_merged: () => Promise<Orders>): Promise<void> {}

  /** Not timed: lets the floor make the changes for which it only timed a stand-in. */
  async afterChanges(): Promise<void> {}

  count(): Promise<Answer> {
    return this.query(`SELECT count(*) FROM ${this.source}`);
  }

  /** `plus` makes each query one that has not been asked before. */
  sum(plus: number, day?: string): Promise<Answer> {
    return this.entrant.contender.sum(day ? `${this.source} WHERE sold = DATE ${quoteText(day)}` : this.source, plus);
  }

  /** A sum that shows every change so far. */
  checksum(): Promise<Answer> {
    return this.sum(0);
  }

  async get(id: number): Promise<Answer> {
    // Every column is fetched, and those that each engine spells alike are compared.
    return (await this.entrant.contender.get(this.source, id)).map((row) => row.slice(0, 5));
  }

  /** Any rows will do, so the answer is their count. */
  async anyTen(): Promise<Answer> {
    return [[(await this.query(`SELECT * FROM ${this.source} LIMIT 10`)).length]];
  }

  async latestTen(): Promise<Answer> {
    const rows = await this.query(`SELECT * FROM ${this.source} ORDER BY created DESC, id DESC LIMIT 10`);
    return rows.map((row) => row.slice(0, 1));
  }

  async insert(id: number): Promise<void> {
    await this.change(`INSERT INTO ${this.table.name} VALUES ${smallRowSql(id)}`);
  }

  async insertAndSum(id: number): Promise<void> {
    await this.insert(id);
    await this.sum(id);
  }

  async update(id: number): Promise<void> {
    await this.change(`UPDATE ${this.table.name} SET status = 'held' WHERE id = ${id}`);
  }

  async merge(rows: Orders): Promise<void> {
    await this.query(`MERGE INTO ${this.table.name} old USING (${await from(rows)}) fresh ON old.id = fresh.id
      WHEN MATCHED THEN UPDATE SET cents = old.cents + fresh.cents`);
  }

  async delete(condition: string): Promise<void> {
    await this.change(`DELETE FROM ${this.table.name} WHERE ${condition}`);
  }

  compact(): Promise<void> {
    return this.entrant.contender.compact(this.table.name);
  }

  /** Makes the table from a file, with the command. */
  async import(file: string): Promise<void> {
    await execute(process.execPath, [lochanCommand, 'import', '-w', this.entrant.warehouse, this.table.name, file]);
  }

  protected async change(sql: string): Promise<void> {
    await this.query(sql);
  }
}

/** The fields of a one-row insert, after its id. */
export const smallRow = ['20000', 'open', '100', '2024-01-01 00:00:00', 'one more', 'none', '2024-01-01', 'region 0'];

function smallRowSql(id: number): string {
  const [customer, status, cents, created, note, code, sold, region] = smallRow;
  return `(${id}, ${customer}, '${status}', ${cents}, TIMESTAMP '${created}', '${note}', '${code}', DATE '${sold}', '${region}')`;
}
