// The few rows of a small INSERT or UPDATE need no temporary table. One query casts and checks them, and they are then
// held in JavaScript, which finds their buckets, sorts them and encodes their files (write-held.ts). Whatever would need
// a merge engine, such as two rows of one key, is staged in DuckDB after all.
import {
  compareRows,
  type DataType,
  type Datum,
  foldsRows,
  isFloating,
  mergeRulesOf,
  type Table,
  TINYINT,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { valueColumns } from '../merge-engines/row-columns.js';
import { datumOf, datumSql } from '../sql-text/datums.js';
import { canEncode } from './file-formats.js';
import { variableBytesSql } from './stored-columns.js';
import { NEW_CHANGELOG, NEW_DATA } from './write-context.js';

export const MAX_HELD_ROWS = 256;
const MAX_HELD_BYTES = 4 << 20;

/** A value for each of the table's columns, and then the row's kind or other further columns. */
export type HeldRow = readonly Datum[];

/** Checked rows in memory, in the order of their arrival. No two have the same key. */
export interface HeldRows {
  readonly rows: readonly HeldRow[];
  readonly rowCount: number;
}

/** Whether rows of this table can be written from memory. Its float keys would need Java's order of -0.0 and 0.0. */
export function canHoldRows(table: Table): boolean {
  const { bucketMode, keyFields } = table.shape;
  return (
    bucketMode !== 'cross-partition' &&
    !keyFields.some(({ type }) => isFloating(type)) &&
    canEncode(table, NEW_DATA) &&
    canEncode(table, NEW_CHANGELOG)
  );
}

/** The columns that follow the table's own, by name. */
export type FurtherColumns = Readonly<Record<string, DataType>>;

const KIND_COLUMN: FurtherColumns = { _kind: TINYINT };

function layoutOf(table: Table, further: FurtherColumns): { names: string; types: DataType[] } {
  return {
    names: [valueColumns(table), ...Object.keys(further)].join(', '),
    types: [...table.schema.fields.map(({ type }) => type), ...Object.values(further)],
  };
}

/** Runs a query of a few rows in the engine's columns. Undefined if their values are too large to hold. */
export async function fetchRows(
  workspace: Workspace,
  table: Table,
  sql: string,
  further = KIND_COLUMN,
): Promise<HeldRow[] | undefined> {
  const { names, types } = layoutOf(table, further);
  const result = await workspace.run(`SELECT ${names}, ${variableBytesSql(table)} FROM (${sql})`);
  const rows: HeldRow[] = [];
  for (let i = 0, bytes = 0; i < result.chunkCount; i++) {
    const chunk = result.getChunk(i);
    for (const size of chunk.getColumnValues(types.length)) bytes += Number(size);
    if (bytes > MAX_HELD_BYTES) return undefined;
    for (const row of chunk.getRows()) rows.push(types.map((type, at) => ownCopy(datumOf(row[at] ?? null, type))));
  }
  return rows;
}

/** Bytes may be a view of DuckDB's memory. */
function ownCopy(value: Datum): Datum {
  return value instanceof Uint8Array ? Uint8Array.from(value) : value;
}

/** Whether the rows can be stored as they are: no key repeats, and no merge engine has to look at a retraction. */
export function needNoMerge(table: Table, rows: readonly HeldRow[]): boolean {
  if (!table.shape.isKeyed) return true;
  const hasRetraction = rows.some((row) => (row.at(-1) as number) & 1);
  if (hasRetraction && foldsRows(mergeRulesOf(table.schema, table.options))) return false;
  const positions = table.shape.primaryKeyFields.map((field) => table.schema.fields.indexOf(field));
  const keys = rows.map((row) => positions.map((at) => row[at] ?? null)).sort(compareRows);
  return keys.every((key, i) => i === 0 || compareRows(key, keys[i - 1] ?? []) !== 0);
}

/** A query that gives the rows again, in order. */
export function heldRowsSql(table: Table, rows: readonly HeldRow[], further = KIND_COLUMN): string {
  const { names, types } = layoutOf(table, further);
  const tuple = (row: HeldRow) => `(${types.map((type, at) => datumSql(row[at] ?? null, type)).join(', ')})`;
  if (rows.length === 0) return `FROM (VALUES ${tuple([])}) AS _held(${names}) WHERE false`;
  return `FROM (VALUES ${rows.map(tuple).join(', ')}) AS _held(${names})`;
}
