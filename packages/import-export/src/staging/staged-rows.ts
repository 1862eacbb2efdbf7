import type { DuckDBConnection } from '@duckdb/node-api';
import { type DataType, type ErrorCode, type Field, LochanError } from '@lochan/core/internal';
import { quoteName } from '@lochan/engine-duckdb/internal';
import type { ReadOptions } from './import-options.js';

/** The type that the file gives a value: a CSV `cell` may be anything, while JSON marks its kinds. */
export type Origin = 'cell' | 'string' | 'number' | 'boolean' | 'null' | 'json';

/** The nesting of a staged column. Its leaves are text, unless they are `typed`, as Parquet's are. */
export type Shape =
  | { readonly kind: 'text'; readonly origin: Origin }
  | { readonly kind: 'list'; readonly element: Shape }
  | { readonly kind: 'map'; readonly value: Shape }
  | { readonly kind: 'object'; readonly members: Map<string, Shape> }
  | { readonly kind: 'typed'; readonly type: string };

export interface StagedColumn {
  readonly name: string;
  readonly shape: Shape;
}

/** Such as: a number in these files has a decimal point. */
export interface ShownConvention {
  readonly noun: string;
  readonly convention: string;
}

/** The files' rows, in order, in a relation with the columns `file`, `line`, `c0`, `c1` and so on. */
export interface StagedRows {
  readonly columns: readonly StagedColumn[];
  /** Whether the delimiter is `;`, which suggests decimal commas and so makes "1.234" ambiguous. */
  readonly semicolons?: boolean;
  /** What the columns that were cast while they were read show about the others. */
  readonly shown?: readonly ShownConvention[];
  /** Replaces `Staging.place` where `file` and `line` only put the rows in order. */
  readonly place?: Staging['place'];
}

/** What the steps of one import share. */
export interface Staging {
  readonly connection: DuckDBConnection;
  /** The quoted name of the temporary relation. */
  readonly relation: string;
  readonly scratchFolder: string;
  readonly options: ReadOptions;
  /** The columns of the table, if it exists. */
  readonly fields: readonly Field[] | undefined;
  /** The type that the named column must get, if that is settled. */
  targetType(column: string): DataType | undefined;
  /** Such as `orders.csv, line 7`. */
  place(file: number, line: number): string;
  notice(message: string): void;
}

/** The quoted name of a further temporary table or view of this import. */
export function temporaryName({ relation }: Staging, suffix: string): string {
  return `${relation.slice(0, -1)}_${suffix}"`;
}

/** Drops the relation, and all that `temporaryName` named. */
export async function dropStaged({ connection, relation }: Staging): Promise<void> {
  const sql = `SELECT 'VIEW', view_name FROM duckdb_views() WHERE temporary AND starts_with(view_name, $1)
    UNION ALL SELECT 'TABLE', table_name FROM duckdb_tables() WHERE temporary AND starts_with(table_name, $1)`;
  for (const [kind, name] of (await connection.runAndReadAll(sql, [relation.slice(1, -1)])).getRows()) {
    await connection.run(`DROP ${kind} ${quoteName(String(name))}`);
  }
}

export interface Cell {
  readonly file: number;
  readonly line: number;
  readonly value: string;
}

/** The first of the rows (`file`, `line`, `v`) that meets the condition. */
export async function findFirstCell(staging: Staging, rows: string, condition: string): Promise<Cell | undefined> {
  checkCancelled(staging.options.signal);
  const sql = `SELECT file, line, CAST(v AS VARCHAR) FROM (${rows}) WHERE ${condition} LIMIT 1`;
  const [row] = (await staging.connection.runAndReadAll(sql)).getRows();
  return row && { file: Number(row[0]), line: Number(row[1]), value: String(row[2]) };
}

/** A cell for a message, such as `orders.csv, line 7, column id: "x"`. */
export function describeCell(staging: Staging, cell: Cell, column: string): string {
  const value = cell.value.length > 60 ? `${cell.value.slice(0, 60)}…` : cell.value;
  return `${staging.place(cell.file, cell.line)}, column ${column}: ${JSON.stringify(value)}`;
}

/** An error about an imported file's content. */
export function fileError(message: string, code: ErrorCode = 'bad_file_format'): LochanError {
  return new LochanError(code, message);
}

export function checkCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new LochanError('cancelled', 'The import was cancelled; nothing was committed.');
}
