import { required } from '@lochan/core/internal';
import type { MatchedColumn } from './match-columns.js';
import { fileError, findFirstCell, type Staging } from './staging/staged-rows.js';

/** Refuses a missing value in a key or NOT NULL column, and gives notice of keys that repeat. */
export async function checkKeys(
  columns: readonly MatchedColumn[],
  values: readonly string[],
  key: readonly string[],
  staging: Staging,
): Promise<void> {
  for (const [at, { name, target }] of columns.entries()) {
    if (!key.includes(name) && target?.nullable !== false) continue;
    const cell = await findFirstCell(
      staging,
      `SELECT file, line, ${values[at]} AS v FROM ${staging.relation}`,
      'v IS NULL',
    );
    if (!cell) continue;
    const why = key.includes(name) ? 'is in the primary key' : 'is NOT NULL';
    throw fileError(
      `${staging.place(cell.file, cell.line)}, column ${name}: there is no value, and the column ${why}.`,
      'null_not_allowed',
    );
  }
  const keyValues = values.filter((_, at) => key.includes(required(columns[at]).name));
  if (keyValues.length === 0) return;
  const repeats = `SELECT count(*) - count(DISTINCT row(${keyValues.join(', ')})) FROM ${staging.relation}`;
  const count = Number((await staging.connection.runAndReadAll(repeats)).getRows()[0]?.[0]);
  if (count > 0) staging.notice(`Rows with the key of an earlier row: ${count}. They are upserted in their order.`);
}
