import type { Table } from '@lochan/core/internal';
import type { TempTable, Workspace } from '@lochan/engine-duckdb/internal';
import { arrivingValue, datumSql, evolveColumn, quoteName, unionAll } from '@lochan/engine-duckdb/internal';

/** The rows that a writer has taken since its last checkpoint. DuckDB spills them if they outgrow its memory. */
export class RowBuffer {
  /** In order, each in the engine's columns of the schema that the table had when they came. */
  readonly #runs: { table: Table; rows: TempTable }[] = [];

  constructor(private readonly workspace: Workspace) {}

  /** Whether rows were given, even if they were none. */
  get isTouched(): boolean {
    return this.#runs.length > 0;
  }

  /** Takes over held rows with _kind. */
  async add(table: Table, rows: TempTable): Promise<void> {
    const last = this.#runs.at(-1);
    if (last?.table.schema.id !== table.schema.id) return void this.#runs.push({ table, rows });
    last.rows = await this.workspace.append(last.rows, `FROM ${rows.name}`);
    await this.workspace.drop(rows);
  }

  /** The rows as a write to the table takes them, with or without a last column for the kind. */
  sql(table: Table, withKind: boolean): string {
    const evolved = this.#runs.map(({ table: { schema }, rows }) => {
      const columns = table.schema.fields.map(({ id, type }, i) => {
        const at = schema.fields.findIndex((field) => field.id === id);
        const given = schema.fields[at];
        return `${given ? evolveColumn(`_held.c${at}`, given.type, type) : datumSql(null, type)} AS c${i}`;
      });
      return `SELECT ${columns.join(', ')}, _kind FROM ${rows.name} AS _held`;
    });
    const values = table.schema.fields.map(
      ({ name, type }, i) => `${arrivingValue(`_rows.c${i}`, type)} AS ${quoteName(name)}`,
    );
    return `SELECT ${[...values, ...(withKind ? ['_rows._kind AS "lochan:kind"'] : [])].join(', ')} FROM (${unionAll(evolved)}) AS _rows`;
  }

  clear(): Promise<void> {
    return this.workspace.drop(...this.#runs.splice(0).map(({ rows }) => rows));
  }
}
