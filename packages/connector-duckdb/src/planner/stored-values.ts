import { isScalar, isWidening, LochanError, nextSchema, type SchemaChange, type Table } from '@lochan/core/internal';
import { duckDbError, quoteName, readSql, shownType } from '@lochan/engine-duckdb/internal';
import type { StatementContext } from '../session/state.js';

/**
 * Refuses a change of type after which stored values could not be read. With `exactly`, also one under which Paimon
 * would read a value as another, as it does with a number that is too large.
 */
export async function checkStoredValues(
  context: StatementContext,
  table: Table,
  changes: readonly SchemaChange[],
  exactly: boolean,
): Promise<void> {
  if (!changes.some(({ kind }) => kind === 'retype-column')) return;
  const next = table.withSchema(nextSchema(table.schema, changes, true));
  const risky = next.schema.fields.flatMap((field) => {
    const old = table.schema.fields.find(({ id }) => id === field.id);
    return old && isScalar(old.type) && isScalar(field.type) && !isWidening(old.type, field.type)
      ? [{ old, field }]
      : [];
  });
  if (risky.length === 0) return;
  const { snapshot } = await context.openTables.head(table);
  const scan = async (under: Table, values: string[]) => {
    const { sql } = await readSql({ table: under, snapshot });
    await context.session.connection.run(`SELECT max(hash(${values.join(', ')})) FROM (${sql})`).catch((cause) => {
      const { code, message } = duckDbError(cause);
      throw new LochanError(code, `The type is not changed, as a stored value would not survive it: ${message}`, {
        cause,
      });
    });
  };
  await scan(
    next,
    risky.map(({ field }) => quoteName(field.name)),
  );
  if (exactly)
    await scan(
      table,
      risky.map(({ old, field }) => `CAST(${quoteName(old.name)} AS ${shownType(field.type)})`),
    );
}
