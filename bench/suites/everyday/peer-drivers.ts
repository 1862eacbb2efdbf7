import type { Orders } from '../../data/orders.js';
import type { Answer } from '../../measure/answers.js';
import { SqlDriver, smallRow } from './sql-driver.js';

/** paimon-rust has SQL for all but loads, for which it reads the Parquet file into Arrow batches. */
export class RustDriver extends SqlDriver {
  override async write(rows: Orders): Promise<void> {
    await this.load(await rows.parquet());
  }

  override async import(file: string): Promise<void> {
    await this.create();
    await this.load(file);
  }

  private async load(file: string): Promise<void> {
    const { contender } = this.entrant;
    await contender.request('stage', { file, keys: this.table.primaryKey });
    await contender.write(this.table.name);
  }
}

/** Java Paimon has no SQL, so its worker has each query built in. Its rows are in memory before a write is timed. */
export class JavaDriver extends SqlDriver {
  private request<T = void>(op: string, fields: object = {}): Promise<T> {
    return this.entrant.contender.request(op, { table: this.table.name, columns: this.table.input.columns, ...fields });
  }

  override create(): Promise<void> {
    const { primaryKey, partitionBy, options } = this.table;
    return this.request('create', { primaryKey, partitionBy, options });
  }

  override async prepare(rows: Orders): Promise<void> {
    await this.request('keep', { file: await rows.csv() });
  }

  override write(): Promise<void> {
    return this.request('write');
  }

  override count(): Promise<Answer> {
    return this.request('count');
  }

  override sum(plus: number, day?: string): Promise<Answer> {
    return this.request('sum', { plus, day });
  }

  override anyTen(): Promise<Answer> {
    return this.request('any', { count: 10 });
  }

  override latestTen(): Promise<Answer> {
    return this.request('latest', { count: 10 });
  }

  override insert(id: number): Promise<void> {
    return this.request('insert', { id, fields: smallRow.join() });
  }
}
