import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { floorFileOptions, type Orders } from '../../data/orders.js';
import { from } from '../../data/shapes.js';
import type { Answer } from '../../measure/answers.js';
import { SqlDriver } from './sql-driver.js';

/**
 * DuckDB on plain Parquet, in the table's key order and partitions. Files cannot be changed, so for a change it times
 * the least that the change needs, and then makes it, untimed, in a DuckDB table by which the others are checked.
 */
export class FloorDriver extends SqlDriver {
  private files: string[] = [];
  private copies = 0;
  private readonly changes: string[] = [];
  private hasOwnTable = false;

  protected override get source(): string {
    return `read_parquet([${this.files.map(quoteText)}], hive_partitioning = ${this.table.partitionBy.length > 0})`;
  }

  /** Writes the rows, and gives the path or the glob that reads them. */
  private async copy(query: string): Promise<string> {
    const { name, partitionBy } = this.table;
    const path = join(this.entrant.warehouse, name, String(this.copies++));
    const partitions = partitionBy.length > 0 ? `, PARTITION_BY (${partitionBy})` : '';
    await this.query(`COPY (${query}) TO ${quoteText(path)} (${floorFileOptions}${partitions})`);
    return partitions ? join(path, '*', '*.parquet') : path;
  }

  private sorted(query: string): string {
    return this.table.primaryKey.length > 0 ? `${query} ORDER BY ${this.table.primaryKey}` : query;
  }

  override async create(): Promise<void> {
    mkdirSync(join(this.entrant.warehouse, this.table.name));
  }

  override async write(rows: Orders): Promise<void> {
    this.files.push(await this.copy(this.sorted(await from(rows))));
  }

  override async afterUpsert(merged: () => Promise<Orders>): Promise<void> {
    const rows = await merged();
    this.files = [this.table.partitionBy.length > 0 ? await this.copy(await from(rows)) : await rows.parquet()];
  }

  override async afterChanges(): Promise<void> {
    const { name } = this.table;
    if (!this.hasOwnTable) await this.query(`CREATE TABLE ${name} AS FROM ${this.source}`);
    this.hasOwnTable = true;
    for (const sql of this.changes.splice(0)) await this.query(sql);
  }

  override checksum(): Promise<Answer> {
    return this.hasOwnTable ? this.entrant.contender.sum(this.table.name, 0) : this.sum(0);
  }

  protected override async change(sql: string): Promise<void> {
    this.changes.push(sql);
  }

  private async replaceRow(id: number): Promise<void> {
    await super.delete(`id = ${id}`);
    await super.insert(id);
  }

  override async insert(id: number): Promise<void> {
    await this.replaceRow(id);
    await this.copy(`SELECT ${id} AS id`);
  }

  override async insertAndSum(id: number): Promise<void> {
    await this.replaceRow(id);
    await this.sum(id);
  }

  override async update(id: number): Promise<void> {
    await super.update(id);
    await this.get(id);
  }

  override async delete(condition: string): Promise<void> {
    await super.delete(condition);
    await this.copy(`FROM ${this.source} WHERE ${condition}`);
  }

  override async compact(): Promise<void> {
    this.files = [await this.copy(this.sorted(`FROM ${this.source}`))];
  }

  override async import(file: string): Promise<void> {
    await this.create();
    this.files = [await this.copy(`FROM ${quoteText(file)}`)];
  }
}
