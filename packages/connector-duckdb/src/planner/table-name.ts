import {
  hasCode,
  LochanError,
  MAIN_BRANCH,
  type OptionMap,
  splitSuffixes,
  type Table,
  type TableLocation,
  type TableName,
} from '@lochan/core/internal';
import type { QualifiedName } from '@lochan/sql/internal';
import type { NamedCatalog, Namespace } from '../session/catalogs.js';
import { refuseIfConfined } from '../session/confinement.js';
import { BRANCH } from '../session/setting-definitions.js';
import type { SessionState, StatementContext } from '../session/state.js';
import { optionsFromSettings } from '../session/table-settings.js';

/** What a written name says, before anything is looked up. */
export interface TableAddress {
  readonly catalog: NamedCatalog;
  readonly name: TableName;
  /** Set if the table is named by its folder. */
  readonly folder: string | undefined;
  readonly branch: string | undefined;
  readonly systemTable: string | undefined;
}

/** Splits a written table name into catalog, database, table, branch and system table, with the defaults. */
export function addressOf(
  session: SessionState,
  { parts }: QualifiedName,
  namespace = session.namespace,
): TableAddress {
  const { base, branch, systemTable } = splitSuffixes(parts.at(-1) ?? '');
  const folder = base.includes('/') ? base : undefined;
  const names = [...parts.slice(0, -1), ...(folder ? ['', ''] : base.split('.'))];
  if (names.length > 3) {
    throw new LochanError(
      'table_not_found',
      `${parts.join('.')} is no table: a name has at most a catalog, a database and a table.`,
    );
  }
  const [table = '', database = namespace.database, catalog] = names.reverse();
  return {
    catalog: catalog === undefined ? namespace.catalog : session.catalogs.require(catalog),
    name: { database, table },
    folder,
    branch,
    systemTable,
  };
}

/** The database that a name of one or two parts means. */
export function namespaceOf(session: SessionState, { parts }: QualifiedName): Namespace {
  if (parts.length > 2)
    throw new LochanError('invalid_name', `${parts.join('.')} is no database: write db or catalog.db.`);
  const [database = '', catalog] = parts.toReversed();
  return { catalog: catalog === undefined ? session.namespace.catalog : session.catalogs.require(catalog), database };
}

/** Finds a table's location, through its catalog or by its folder. */
export function locateTable(
  { session, openTables }: TableScope,
  { catalog, name, folder }: TableAddress,
): Promise<TableLocation> {
  if (folder === undefined) return openTables.locate(catalog.warehouse, name);
  refuseIfConfined(session.options, 'Naming a table or a file by its path');
  return catalog.warehouse.locateFolder(folder);
}

export type TableScope = Pick<StatementContext, 'session' | 'openTables'>;

async function openSessionBranch(scope: TableScope, location: TableLocation, access: 'read' | 'write'): Promise<Table> {
  const branch = scope.session.settings.get(BRANCH) ?? MAIN_BRANCH;
  try {
    return await scope.openTables.open(location, branch);
  } catch (error) {
    if (!hasCode(error, 'branch_not_found')) throw error;
    if (access === 'read') return scope.openTables.open(location, MAIN_BRANCH);
    throw new LochanError('branch_not_found', `${error.message} Create it, or RESET ${BRANCH} to write to main.`);
  }
}

/** The options that the session's settings give the table; without an address, those that they give every table. */
export function sessionOptionsOf({ settings, catalogs }: SessionState, address: TableAddress | undefined): OptionMap {
  const target = address && { ...address.name, isInCatalog: (name: string) => catalogs.find(name) === address.catalog };
  return optionsFromSettings(settings.values.values(), target);
}

/** Opens the branch that the name, the option `branch` or the session asks for, in that order, with its own options. */
export async function openBranchOf(
  scope: TableScope,
  address: TableAddress,
  access: 'read' | 'write',
  overrides = sessionOptionsOf(scope.session, address),
): Promise<Table> {
  const location = await locateTable(scope, address);
  const { database, table } = location.name;
  const isExact = address.folder !== undefined || (database === address.name.database && table === address.name.table);
  if (!isExact && overrides['case-sensitive']?.trim().toLowerCase() === 'true') {
    throw new LochanError(
      'table_not_found',
      `Under case-sensitive, the table must be written as ${database}.${table}.`,
    );
  }
  const branch = address.branch ?? overrides.branch;
  return branch === undefined ? openSessionBranch(scope, location, access) : scope.openTables.open(location, branch);
}
