import {
  type DataType,
  type Field,
  groupBy,
  hasCode,
  holdsEveryValue,
  messageOf,
  type PlannedFile,
  planScan,
  required,
  retypedFields,
  retypedLeaves,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { columnOf, unionAll } from '../merge-engines/row-columns.js';
import { shownValue } from '../sql-text/shown-value.js';
import { evolveColumn } from './evolution/evolve-column.js';
import { losesValue, lostValueError } from './evolution/loses-value.js';
import { scanFiles } from './scan-files.js';
import { scanPlanSql } from './scan-plan-sql.js';

const isCastFailure = (error: unknown) => hasCode(error, 'invalid_value', 'value_out_of_range', 'not_supported');

/** See `Engine.findLostValue`. */
export async function findLostValue(
  workspace: Workspace,
  view: TableView,
  field: Field,
  type: DataType,
): Promise<string | undefined> {
  if (holdsEveryValue(field.type, type)) return undefined;
  const rows = await scanPlanSql(await planScan(view, { levels: 'all' }));
  // A test that DuckDB moved below the merge could fail on a row that the merge drops.
  const { name } = await workspace.createTempTable(`SELECT ${columnOf(view.table, field)} AS v FROM (${rows})`);
  try {
    const [row] = await workspace.rows(
      `SELECT left(CAST(${shownValue('v', field.type)} AS VARCHAR), 80) FROM ${name}
      WHERE ${losesValue('v', field.type, type)} LIMIT 1`,
    );
    return row && `The stored value ${row[0]} would not stay the same.`;
  } catch (error) {
    if (!isCastFailure(error)) throw error;
    return `A stored value would not survive it: ${messageOf(error).replace(/\.?$/, '.')}`;
  }
}

/** The files' rows in the columns and types that they were written with. They must share one schema. */
async function scanAsWritten(table: Table, files: readonly PlannedFile[]): Promise<{ written: Table; sql: string }> {
  const written = table.withSchema(required(files[0]).schema);
  return { written, sql: await scanFiles(written, files) };
}

/** See `Engine.castsAlike`. A file is cast straight from the type that it was written with, not step by step. */
export async function castsAlike(
  workspace: Workspace,
  table: Table,
  next: Table,
  files: readonly PlannedFile[],
): Promise<boolean> {
  const { written, sql } = await scanAsWritten(table, files);
  const anyRow = async (condition: () => string) => {
    try {
      return await workspace.hasRows(`FROM (${sql}) WHERE ${condition()}`);
    } catch (error) {
      if (isCastFailure(error)) return true;
      throw error;
    }
  };
  for (const [{ id, type: present }, { type: wanted }] of retypedFields(table.schema, next.schema)) {
    const stored = written.schema.fields.find((field) => field.id === id);
    if (!stored) continue;
    const value = columnOf(written, stored);
    const isChain = retypedLeaves(stored.type, present).length > 0;
    if (holdsEveryValue(stored.type, wanted)) {
      // Java allows a type that spoils values. Widening it again is the way to get them back.
      if (!isChain || (await anyRow(() => losesValue(value, stored.type, present)))) continue;
    }
    const differs = () => {
      const now = `(${evolveColumn(value, stored.type, present)})`;
      const loses = losesValue(now, present, wanted);
      if (!isChain) return loses;
      return `${loses} OR (${evolveColumn(now, present, wanted)}) IS DISTINCT FROM (${evolveColumn(value, stored.type, wanted)})`;
    };
    if (await anyRow(differs)) return false;
  }
  return true;
}

/**
 * Makes a query over files of earlier snapshots fail if they hold a value that the table's present types would change.
 * An ALTER checks only the files of the latest snapshot.
 */
export async function failingOnLostValues(table: Table, files: readonly PlannedFile[], query: string): Promise<string> {
  const checks: string[] = [];
  for (const group of groupBy(files, ({ schema }) => schema.id).values()) {
    const narrowed = retypedFields(required(group[0]).schema, table.schema).filter(
      ([old, field]) => !holdsEveryValue(old.type, field.type),
    );
    if (narrowed.length === 0) continue;
    const { written, sql } = await scanAsWritten(table, group);
    const cases = narrowed.map(
      ([old, { name, type }]) =>
        `WHEN ${losesValue(columnOf(written, old), old.type, type)} THEN ${lostValueError(name)}`,
    );
    checks.push(`SELECT CASE ${cases.join(' ')} ELSE 0 END AS _lost FROM (${sql})`);
  }
  return checks.length === 0
    ? query
    : `SELECT * FROM (${query}) WHERE (SELECT max(_lost) FROM (${unionAll(checks)})) IS DISTINCT FROM 1`;
}
