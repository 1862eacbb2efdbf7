import { randomUUID } from 'node:crypto';
import {
  type FinishedWrite,
  finishWrite,
  runRequiredCompaction,
  type Table,
  type TableDefinition,
  type TableLocation,
} from '@lochan/core/internal';
import { PendingWrite } from '@lochan/engine-duckdb/internal';
import type { TableAddress } from '../../planner/table-name.js';
import { notify, type PlannedQuery, type StatementContext, throwIfCancelled } from '../../session/state.js';

export interface NewTable {
  readonly address: TableAddress;
  readonly definition: TableDefinition;
  readonly rows: PlannedQuery | undefined;
  /** The table to replace. */
  readonly old: TableLocation | undefined;
}

/** Commits a new table's rows outside any transaction, and awaits maintenance, as the folder may then move. */
async function writeInitialRows(
  { session, signal }: StatementContext,
  table: Table,
  rows: PlannedQuery | undefined,
): Promise<number | undefined> {
  if (!rows) return undefined;
  const afterCommit = (write: FinishedWrite) =>
    runRequiredCompaction(session.engine, write)
      .then(() => finishWrite(write))
      .then(() => []);
  const purgeDeletes = session.engine.purgeDeletes.bind(session.engine);
  const write = new PendingWrite({ afterCommit, purgeDeletes }, session.connection, { table, snapshot: undefined });
  try {
    const rowCount = await write.insert({ sql: rows.sql });
    throwIfCancelled(signal);
    await write.commit();
    return rowCount;
  } finally {
    await write.abort();
  }
}

/** Creates the table under its name, then fills it. An error drops it; a crash leaves it empty. */
async function createInPlace(
  context: StatementContext,
  { address, definition, rows }: NewTable,
): Promise<number | undefined> {
  const { warehouse } = address.catalog;
  const { table, notices } = await warehouse.createTable(address.name, definition);
  notify(context, ...notices);
  try {
    return await writeInitialRows(context, table, rows);
  } catch (error) {
    // Another writer may have found the table meanwhile.
    if (!(await table.snapshots.latest())) await warehouse.dropTable(table.name);
    throw error;
  }
}

/** Renames alone swap the tables, so that after a crash at any point both still exist. */
async function replaceByRenames(
  context: StatementContext,
  wanted: NewTable,
  old: TableLocation,
): Promise<number | undefined> {
  const { warehouse } = wanted.address.catalog;
  const aside = (role: string) => ({
    ...old.name,
    table: `${old.name.table.slice(0, 40)}_${role}_${randomUUID().slice(0, 8)}`,
  });
  const [next, previous] = [aside('new'), aside('old')];
  const rowCount = await createInPlace(context, { ...wanted, address: { ...wanted.address, name: next } });
  await warehouse.renameTable(old.name, previous);
  await warehouse.renameTable(next, old.name);
  await warehouse.dropTable(previous);
  return rowCount;
}

/** Makes a table with its rows. In a catalog of local folders it appears whole or not at all, even after a crash. */
export async function makeTable(context: StatementContext, wanted: NewTable): Promise<number | undefined> {
  const { address, definition, rows, old } = wanted;
  const staged = (rows || old) && (await address.catalog.warehouse.stageTable(address.name, definition, old));
  if (!staged) return old ? replaceByRenames(context, wanted, old) : createInPlace(context, wanted);
  notify(context, ...staged.notices);
  try {
    const rowCount = await writeInitialRows(context, staged.table, rows);
    await staged.publish();
    return rowCount;
  } catch (error) {
    await staged.discard().catch(() => undefined);
    throw error;
  }
}
