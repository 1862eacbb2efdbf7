import {
  alterTable,
  fallbackMismatch,
  hasCode,
  LochanError,
  MAIN_BRANCH,
  type SchemaChange,
  storedRowsGuard,
  type Table,
} from '@lochan/core/internal';
import { TIME_ZONE } from './setting-definitions.js';
import { assertMayWrite, notify, type StatementContext, warn } from './state.js';

/**
 * Call before DDL or a procedure, which cannot be rolled back. If the table has pending writes, it refuses in an
 * explicit transaction and commits an implicit one. `root` is the table's folder; undefined means any table.
 */
export async function beforeSchemaChange(context: StatementContext, what: string, root?: string): Promise<void> {
  const { session, openTables } = context;
  assertMayWrite(session);
  const written = openTables.written.find((table) => root === undefined || table.location.root === root);
  if (session.transaction?.isExplicit) {
    if (written) {
      throw new LochanError(
        'transaction_state',
        `${what} takes effect at once, and ${written.displayName} has uncommitted writes. COMMIT first.`,
      );
    }
    warn(context, `${what} takes effect at once: ROLLBACK will not undo it.`);
  } else if (written) context.notices.push(...(await openTables.commit()));
  openTables.invalidate(root);
}

/** Like `beforeSchemaChange`, for DDL that touches no existing table. */
export function beforeCatalogChange(context: StatementContext, what: string): Promise<void> {
  return beforeSchemaChange(context, what, '');
}

/** A table and its fallback branch are altered one after the other, and reads fail in between. */
async function warnOfFallback(context: StatementContext, altered: Table): Promise<void> {
  const readers = altered.branch === MAIN_BRANCH ? [altered] : [altered, await altered.openBranch(MAIN_BRANCH)];
  for (const table of readers) {
    const name = table.options.get('scan.fallback-branch');
    if (!name) continue;
    const fallback = await table
      .openBranch(name)
      .catch((error) => (hasCode(error, 'branch_not_found') ? undefined : Promise.reject(error)));
    const mismatch = fallback && fallbackMismatch(table, fallback);
    if (mismatch) warn(context, `Reads that need the fallback branch will fail: ${mismatch}`);
  }
}

/** Changes the table's schema at once, and gives the table under the new one. Call `beforeSchemaChange` first. */
export async function changeSchema(
  context: StatementContext,
  opened: Table,
  changes: readonly SchemaChange[],
): Promise<Table> {
  if (changes.length === 0) return opened;
  const { engine, settings } = context.session;
  const guard = storedRowsGuard(engine.inTimeZone(settings.get(TIME_ZONE)));
  const { table, notices } = await alterTable(opened, changes, guard);
  notify(context, ...notices);
  await warnOfFallback(context, table);
  if (!(await context.openTables.adoptSchema(table)))
    warn(
      context,
      `Others have changed ${table.displayName} meanwhile, so this transaction goes on reading it under its old schema.`,
    );
  return table;
}
