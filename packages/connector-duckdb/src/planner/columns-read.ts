// Learns from DuckDB's optimizer which columns of its tables a query reads. Each table is replaced by a stand-in whose
// columns are marked expressions. The optimizer drops those that nothing uses, so the marks left in its plan are the answer.
import type { DuckDBConnection } from '@duckdb/node-api';
import type { Field } from '@lochan/core/internal';
import { failingColumn, quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { STAND_IN_ROWS } from './source.js';

const MARK = 'lochan_column_read';
const MARKS = new RegExp(`"${MARK} (\\d+) (-?\\d+)"`, 'g');
/** Other statements may keep a query as text, or plan it later. */
const QUERY_START = /^[\s(]*(SELECT|FROM|WITH)\b/i;

/** A query with the columns of table number `index`. They are errors, as the undecoded ones will be, so both plan alike. */
export function markedStandIn(fields: readonly Field[], index: number): string {
  const columns = fields.map(
    (field) => `${failingColumn(field, `${MARK} ${index} ${field.id}`)} AS ${quoteName(field.name)}`,
  );
  return `SELECT ${columns.join(', ')} FROM range(${STAND_IN_ROWS})`;
}

/** Gives the ids of the fields that `sql` reads from each marked stand-in. Undefined if DuckDB cannot tell. */
export async function findColumnsRead(
  connection: DuckDBConnection,
  sql: string,
): Promise<((index: number) => Set<number>) | undefined> {
  if (!QUERY_START.test(sql)) return undefined;
  const reader = await connection.runAndReadAll(
    `SELECT json_serialize_plan(${quoteText(sql)}, optimize := true, skip_null := true)`,
  );
  const plan = String(reader.value(0, 0));
  if (!plan.startsWith('{"error":false')) return undefined;
  const marks = [...plan.matchAll(MARKS)];
  return (index) => new Set(marks.filter(([, table]) => Number(table) === index).map(([, , id]) => Number(id)));
}
