import {
  databaseExistsError,
  hasCode,
  LochanError,
  mirroredProperties,
  type OptionMap,
  type TableName,
  type TableSchema,
  tableExistsError,
} from '@lochan/core/internal';
import { MAX_NAME_LENGTH, MAX_VALUE_LENGTH } from './catalog-tables.js';
import type { Connection } from './database/connection.js';
import { type Statement, statement } from './database/sql-database.js';

const OF_DATABASE = 'catalog_key = ? AND database_name = ?';
const OF_TABLE = `${OF_DATABASE} AND table_name = ?`;

const fits = ([key, value]: [string, string]) => key.length <= MAX_NAME_LENGTH && value.length <= MAX_VALUE_LENGTH;

/** The rows of one catalog key. MySQL compares names without case, so what it finds is compared again here. */
export class CatalogRecords {
  constructor(
    private readonly connection: Connection,
    private readonly key: string,
    private readonly mirrorsProperties: boolean,
  ) {}

  databases(): Promise<string[]> {
    const from = (table: string) => `SELECT database_name FROM ${table} WHERE catalog_key = ?`;
    const sql = `${from('paimon_database_properties')} UNION ${from('paimon_tables')}`;
    return this.connection.query(statement(sql, this.key, this.key));
  }

  async insertDatabase(database: string, properties: OptionMap): Promise<void> {
    const entries = Object.entries({ exists: 'true', ...properties });
    const [tooLong] = entries.find((entry) => !fits(entry)) ?? [];
    if (tooLong !== undefined) {
      const limits = `${MAX_NAME_LENGTH} characters for a key and ${MAX_VALUE_LENGTH} for a value`;
      throw new LochanError('value_too_long', `The property ${tooLong} is too long. A JDBC catalog allows ${limits}.`);
    }
    const sql =
      'INSERT INTO paimon_database_properties (catalog_key, database_name, property_key, property_value) VALUES (?, ?, ?, ?)';
    const inserts = entries.map((entry) => statement(sql, this.key, database, ...entry));
    await this.#executeUnlessTaken(databaseExistsError(database), inserts);
  }

  async deleteDatabase(database: string): Promise<void> {
    const sql = `DELETE FROM paimon_database_properties WHERE ${OF_DATABASE}`;
    await this.connection.execute(statement(sql, this.key, database));
  }

  /** Java Paimon's views, whose names no table may take. */
  views(database: string): Promise<string[]> {
    return this.connection.query(
      statement(`SELECT view_name FROM paimon_views WHERE ${OF_DATABASE}`, this.key, database),
    );
  }

  tables(database: string): Promise<string[]> {
    return this.connection.query(
      statement(`SELECT table_name FROM paimon_tables WHERE ${OF_DATABASE}`, this.key, database),
    );
  }

  async hasTable(name: TableName): Promise<boolean> {
    const sql = `SELECT database_name, table_name FROM paimon_tables WHERE ${OF_TABLE}`;
    const rows = await this.connection.rows(this.#about(name, sql));
    return rows.some(([database, table]) => String(database) === name.database && String(table) === name.table);
  }

  insertTable(name: TableName, schema: TableSchema): Promise<void> {
    const sql = 'INSERT INTO paimon_tables (catalog_key, database_name, table_name) VALUES (?, ?, ?)';
    return this.#executeUnlessTaken(tableExistsError(name), [this.#about(name, sql), ...this.#mirror(name, schema)]);
  }

  async updateTable(name: TableName, schema: TableSchema): Promise<void> {
    if (this.mirrorsProperties) await this.connection.execute(...this.#mirror(name, schema));
  }

  renameTable(from: TableName, to: TableName): Promise<void> {
    const rename = (table: string) => {
      const sql = `UPDATE ${table} SET database_name = ?, table_name = ? WHERE ${OF_TABLE}`;
      return statement(sql, to.database, to.table, this.key, from.database, from.table);
    };
    return this.#executeUnlessTaken(tableExistsError(to), ['paimon_tables', 'paimon_table_properties'].map(rename));
  }

  async deleteTable(name: TableName): Promise<void> {
    const remove = (table: string) => this.#about(name, `DELETE FROM ${table} WHERE ${OF_TABLE}`);
    await this.connection.execute(remove('paimon_tables'), remove('paimon_table_properties'));
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  #about({ database, table }: TableName, sql: string, ...values: string[]): Statement {
    return statement(sql, this.key, database, table, ...values);
  }

  /** Statements that copy the table's options. Nothing reads the copy back, so one that is too long is left out. */
  #mirror(name: TableName, schema: TableSchema): Statement[] {
    if (!this.mirrorsProperties) return [];
    const sql =
      'INSERT INTO paimon_table_properties (catalog_key, database_name, table_name, property_key, property_value) VALUES (?, ?, ?, ?, ?)';
    const entries = Object.entries(mirroredProperties(schema)).filter(fits);
    return [
      this.#about(name, `DELETE FROM paimon_table_properties WHERE ${OF_TABLE}`),
      ...entries.map((entry) => this.#about(name, sql, ...entry)),
    ];
  }

  async #executeUnlessTaken(taken: LochanError, statements: Statement[]): Promise<void> {
    try {
      await this.connection.execute(...statements);
    } catch (error) {
      throw hasCode(error, 'duplicate_key') ? taken : error;
    }
  }
}
