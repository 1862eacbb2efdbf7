import { hasCode } from '@lochan/core/internal';
import type { Statement } from '@lochan/sql';
import { namespaceOf } from '../../planner/table-name.js';
import { defaultNamespace, type Namespace } from '../../session/catalogs.js';
import { checkConfinedOptions, refuseIfConfined } from '../../session/confinement.js';
import { beforeCatalogChange } from '../../session/immediate-change.js';
import type { Reply } from '../../session/reply.js';
import { notify, type SessionState, type StatementContext } from '../../session/state.js';

export async function createDatabase(
  context: StatementContext,
  { name, ifNotExists, options }: Statement<'create-database'>,
): Promise<Reply> {
  const command = 'CREATE DATABASE';
  checkConfinedOptions(context.session.options, options);
  const { catalog, database } = namespaceOf(context.session, name);
  await beforeCatalogChange(context, command);
  await catalog.warehouse.createDatabase(database, options).catch((error) => {
    if (!ifNotExists || !hasCode(error, 'database_exists')) throw error;
    notify(context, `The database ${database} already exists, and stays as it is.`);
  });
  return { command };
}

export async function createCatalog(
  { session }: StatementContext,
  { name, ifNotExists, options }: Statement<'create-catalog'>,
): Promise<Reply> {
  const command = 'CREATE CATALOG';
  refuseIfConfined(session.options, command);
  if (!ifNotExists || !session.catalogs.find(name)) await session.catalogs.create(name, options);
  return { command };
}

/** Makes a database the session's current one. Throws if it does not exist. */
export async function enterDatabase(session: SessionState, { catalog, database }: Namespace): Promise<void> {
  session.namespace = { catalog, database: await catalog.warehouse.requireDatabase(database) };
}

/** Handles USE. A name that is both a database and a catalog means the database. */
export async function use({ session }: StatementContext, { object, name }: Statement<'use'>): Promise<Reply> {
  const word = name.parts.join('.');
  const mayBeCatalog =
    object === 'either' && (session.catalogs.find(word) !== undefined || word.toLowerCase() === 'spark_catalog');
  const isCatalog =
    object === 'catalog' || (mayBeCatalog && !(await session.namespace.catalog.warehouse.findDatabase(word)));
  if (isCatalog) session.namespace = defaultNamespace(session.catalogs.require(word));
  else await enterDatabase(session, namespaceOf(session, name));
  return { command: 'USE' };
}
