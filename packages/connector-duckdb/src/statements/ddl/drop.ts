import { hasCode, LochanError } from '@lochan/core/internal';
import type { QualifiedName, Statement } from '@lochan/sql/internal';
import { resolveLakeOrNative, temporaryNameOf } from '../../planner/native-table.js';
import { withErrorPosition } from '../../planner/planner.js';
import { namespaceOf } from '../../planner/table-name.js';
import { refuseIfConfined } from '../../session/confinement.js';
import { beforeSchemaChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type StatementContext } from '../../session/state.js';
import { refuseOnBranch, wholeTableAddress } from './whole-table.js';

type Drop = Statement<'drop'>;

async function dropTable(context: StatementContext, name: QualifiedName): Promise<void> {
  const { session } = context;
  const command = 'DROP TABLE';
  const temporary = temporaryNameOf(name) ?? '';
  if (session.views.has(temporary))
    throw new LochanError('invalid_statement', `${temporary} is a view. Write DROP VIEW.`);
  const found = await resolveLakeOrNative(session, name, async () => {
    const { catalog, name: tableName } = wholeTableAddress(context, name, command);
    return { warehouse: catalog.warehouse, location: await catalog.warehouse.requireTable(tableName) };
  });
  if ('native' in found) {
    await session.connection.run(`${command} ${found.native}`);
    session.temporaryTables.delete(temporary);
    return;
  }
  refuseOnBranch(context, command);
  await beforeSchemaChange(context, command, found.lake.location.root);
  await found.lake.warehouse.dropTable(found.lake.location.name);
  context.openTables.forget(({ root }) => root === found.lake.location.root);
}

async function dropView({ session }: StatementContext, name: QualifiedName): Promise<void> {
  if (session.views.delete(temporaryNameOf(name) ?? '')) return;
  throw new LochanError('table_not_found', `This session has no view ${name.parts.join('.')}.`);
}

async function dropDatabase(context: StatementContext, name: QualifiedName, { cascade }: Drop): Promise<void> {
  const command = 'DROP DATABASE';
  const { catalog, database } = namespaceOf(context.session, name);
  const stored = await catalog.warehouse.requireDatabase(database);
  refuseOnBranch(context, command);
  await beforeSchemaChange(context, command);
  await catalog.warehouse.dropDatabase(database, { cascade });
  context.openTables.forget((table) => table.catalog === catalog.warehouse.catalog && table.name.database === stored);
}

async function dropCatalog({ session, openTables }: StatementContext, name: QualifiedName): Promise<void> {
  refuseIfConfined(session.options, 'DROP CATALOG');
  const catalog = session.catalogs.require(name.parts.join('.'));
  const isWritten = openTables.written.some((table) => table.location.catalog === catalog.warehouse.catalog);
  if (catalog === session.namespace.catalog || isWritten) {
    throw new LochanError(
      'wrong_state',
      `The catalog ${catalog.name} is in use. COMMIT any writes to it, and USE another.`,
    );
  }
  await session.catalogs.drop(catalog);
  openTables.forget((table) => table.catalog === catalog.warehouse.catalog);
}

const DROPPERS = { table: dropTable, view: dropView, database: dropDatabase, catalog: dropCatalog };

/** Handles DROP TABLE, VIEW, DATABASE and CATALOG. */
export async function drop(context: StatementContext, statement: Drop): Promise<Reply> {
  for (const name of statement.names) {
    await withErrorPosition(context, name.offset, DROPPERS[statement.object](context, name, statement)).catch(
      (error) => {
        if (!statement.ifExists || !hasCode(error, 'table_not_found', 'database_not_found', 'catalog_not_found'))
          throw error;
        notify(context, `The ${statement.object} ${name.parts.join('.')} does not exist, so nothing is dropped.`);
      },
    );
  }
  return { command: `DROP ${statement.object.toUpperCase()}` };
}
