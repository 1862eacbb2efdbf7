import type { ResultColumn, Session, SqlValue } from '@lochan/connector-duckdb';
import { quoteName } from '@lochan/engine-duckdb/internal';
import type { Filter, Options, ReadOptions, SchemaChange, TableDefinition } from './definition.js';
import { createTableSql, optionsSql, schemaChangeSql } from './lochan-ddl.js';
import { literal, parseShown, show } from './lochan-values.js';
import type { PeerTable } from './peer-table.js';
import { type Change, type Row, sorted } from './value.js';

/** A table of the database `default` as Lochan sees it, through SQL alone. */
export class LochanTable implements PeerTable {
  private readonly quoted: string;

  constructor(
    private readonly session: Session,
    private readonly name: string,
  ) {
    this.quoted = quoteName(name);
  }

  create = (definition: TableDefinition) => this.run(createTableSql(this.quoted, definition));

  async alter(...changes: SchemaChange[]): Promise<void> {
    for (const change of changes) await this.run(`ALTER TABLE ${this.quoted} ${schemaChangeSql(change)}`);
  }

  insert = (rows: Row[]) => this.write('INTO', rows);
  overwrite = (rows: Row[]) => this.write('OVERWRITE', rows);

  async delete(rows: Row[]): Promise<void> {
    const columns = await this.columns();
    const matches = (row: Row) =>
      columns.map(({ name, type }, i) => `${quoteName(name)} IS NOT DISTINCT FROM ${literal(row[i] ?? null, type)}`);
    await this.run(`DELETE FROM ${this.quoted} WHERE ${rows.map((row) => matches(row).join(' AND ')).join(' OR ')}`);
  }

  async read({ options, filters = [], columns: names }: ReadOptions = {}): Promise<Row[]> {
    const source = options ? `${this.quoted} /*+ OPTIONS${optionsSql(options)} */` : this.quoted;
    const all = await this.columns(source);
    const columns = names?.map((name) => columnNamed(all, name)) ?? all;
    const shown = columns.map(({ name, type }, i) => `${show(quoteName(name), type)} AS shown${i}`);
    const result = await this.session.sql(`SELECT ${shown} FROM ${source} ${whereSql(filters, all)}`);
    const rows = await result.rows();
    return sorted(rows.map((row) => columns.map(({ type }, i) => parseShown(row[`shown${i}`], type))));
  }

  /** What a stream gives until it has caught up, as Arrow's values. */
  async stream(options: Options): Promise<Change[]> {
    const request = { options: { 'read.stream.availableNow': 'true', ...options } };
    const changes: Change[] = [];
    for await (const batch of await this.session.follow(this.quoted, request))
      changes.push(...batch.toArray().map((row) => row.toArray() as Change));
    return changes;
  }

  compact = () => this.call('compact');
  createTag = (tag: string, snapshot?: number) => this.call('create_tag', { tag, snapshot });
  deleteTag = (tag: string) => this.call('delete_tag', { tag });
  createBranch = (branch: string, tag?: string) => this.call('create_branch', { branch, tag });
  deleteBranch = (branch: string) => this.call('delete_branch', { branch });
  fastForward = (branch: string) => this.call('fast_forward', { branch });
  rollBack = (to: number | string) => this.call('rollback', { version: String(to) });
  expire = (retain: number) => this.call('expire_snapshots', { retain_max: retain, retain_min: retain });
  removeOrphans = () => this.call('remove_orphan_files', { older_than: new Date().toISOString() });

  /** Calls a procedure on this table. */
  call(procedure: string, values: Record<string, SqlValue | undefined> = {}): Promise<void> {
    const named = Object.entries({ table: `default.${this.name}`, ...values });
    const given = named.filter((entry) => entry[1] !== undefined);
    const parameters = given.map(([, value]) => value);
    return this.run(`CALL sys.${procedure}(${given.map(([name]) => `${quoteName(name)} => ?`)})`, parameters);
  }

  private async write(verb: string, rows: Row[]): Promise<void> {
    const columns = await this.columns();
    const tuples = rows.map((row) => `(${columns.map(({ type }, i) => literal(row[i] ?? null, type))})`);
    await this.run(`INSERT ${verb} ${this.quoted} VALUES ${tuples}`);
  }

  private async columns(source = this.quoted): Promise<readonly ResultColumn[]> {
    const result = await this.session.sql(`SELECT * FROM ${source} LIMIT 0`);
    result.close();
    return result.columns;
  }

  private async run(sql: string, parameters?: SqlValue[]): Promise<void> {
    await (await this.session.sql(sql, parameters)).rows();
  }
}

function columnNamed(columns: readonly ResultColumn[], name: string): ResultColumn {
  const column = columns.find((candidate) => candidate.name === name);
  if (!column) throw new Error(`There is no column ${name} among ${columns.map((other) => other.name)}.`);
  return column;
}

function whereSql(filters: Filter[], columns: readonly ResultColumn[]): string {
  const tests = filters.map((filter) => {
    const operand = 'value' in filter ? literal(filter.value, columnNamed(columns, filter.column).type) : '';
    return `${quoteName(filter.column)} ${filter.test} ${operand}`;
  });
  return tests.length > 0 ? `WHERE ${tests.join(' AND ')}` : '';
}
