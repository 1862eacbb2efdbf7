import { LochanError } from '@lochan/core/internal';
import { assertMayWrite, type StatementContext, warn } from './state.js';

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
