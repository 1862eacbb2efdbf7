import {
  BoundedCache,
  DEFAULT_DATABASE,
  LATEST,
  LochanError,
  listBranchNames,
  mapConcurrently,
  pinView,
  readSystemTable,
  resolveRef,
  snapshotIdOf,
  splitSuffixes,
  Table,
  type TableLocation,
  type TableVersion,
  versionInOptions,
  type Warehouse,
  withBranchSuffix,
  withScannedPartitions,
} from '@lochan/core/internal';
import { type ColumnsRead, datumsSql, diffSql, readSql } from '@lochan/engine-duckdb/internal';
import type { AttachedTable, Listing, ScanArguments } from './messages.js';
import { ViewColumns } from './view-columns.js';

function versionOf(table: Table, { tag, snapshot, time }: ScanArguments): TableVersion {
  if ([tag, snapshot, time].filter((value) => value !== null).length > 1) {
    throw new LochanError('invalid_argument', 'Give paimon_scan only one of tag, snapshot and as_of.');
  }
  if (snapshot !== null && !/^\d+$/.test(snapshot))
    throw new LochanError('invalid_argument', `snapshot must be a snapshot's id, not "${snapshot}".`);
  if (tag !== null) return { kind: 'tag', name: tag };
  if (snapshot !== null) return { kind: 'snapshot', id: snapshotIdOf(table, snapshot) };
  return time === null ? LATEST : { kind: 'time', millis: Number(time) };
}

/** Turns the tables of a warehouse into queries that need no DuckDB to be planned. */
export class ScanPlanner {
  readonly #plans = new BoundedCache<Promise<string>>(64);
  readonly #views: ViewColumns;

  constructor(
    private readonly warehouse: Warehouse,
    private readonly alias: string,
  ) {
    this.#views = new ViewColumns(warehouse, alias);
  }

  plan(scan: ScanArguments, statement: string | null, query: string | null): Promise<string> {
    // A statement that is only being prepared reads nothing: it is planned again when it runs.
    if (statement === null) return this.#plan(scan, () => async () => new Set());
    const key = JSON.stringify([statement, scan]);
    const columnsOf = (table: Table) => (query === null ? undefined : () => this.#views.columnsRead(query, table));
    return this.#plans.get(key) ?? this.#plans.set(key, this.#plan(scan, columnsOf));
  }

  async #plan(scan: ScanArguments, columnsOf: (table: Table) => ColumnsRead | undefined): Promise<string> {
    const { location, branch: named, systemTable: variant = '' } = await this.#locate(scan.table);
    if (named !== undefined && scan.branch !== null)
      throw new LochanError('invalid_argument', "Give the branch in the table's name or as branch, not both.");
    const table = await Table.open(location, scan.branch ?? named);
    if (scan.between) {
      const [from, to] = scan.between;
      return (await diffSql(await resolveRef(table, from), await resolveRef(table, to))).sql;
    }
    const asked = versionOf(table, scan);
    const version = asked === LATEST ? versionInOptions(table) : asked;
    if (!['', 'ro', 'audit_log'].includes(variant)) {
      const { fields, rows } = await readSystemTable(table, variant, version);
      return datumsSql(fields, rows);
    }
    const request = { levels: variant === 'ro' ? 'top' : 'visible', rowKinds: variant === 'audit_log' } as const;
    const view = await withScannedPartitions(await pinView(table, version));
    return (await readSql(view, { ...request, columnsRead: columnsOf(view.table) })).sql;
  }

  async #locate(text: string): Promise<{ location: TableLocation; branch?: string; systemTable?: string }> {
    if (/[/\\]/.test(text)) return { location: await this.warehouse.locateFolder(text) };
    const { base, ...suffixes } = splitSuffixes(text.replaceAll('`', ''));
    const [table = '', database = DEFAULT_DATABASE, ...catalog] = base.split('.').reverse();
    if (catalog.length > 0 && catalog.join('.').toLowerCase() !== this.alias.toLowerCase()) {
      throw new LochanError(
        'invalid_name',
        `'${text}' is no table of ${this.alias}. Write 'database.table', or call the paimon_scan of another catalog, as in other.paimon_scan(...).`,
      );
    }
    return { location: await this.warehouse.requireTable({ database, table }), ...suffixes };
  }

  async list(): Promise<Listing> {
    const databases = await this.warehouse.listDatabases();
    const tables: AttachedTable[] = [];
    for (const database of databases) {
      const names = await this.warehouse.listTables(database);
      tables.push(...(await mapConcurrently(names, (table) => this.#describe(database, table))).flat());
    }
    this.#views.listed = tables;
    return { databases, tables };
  }

  /** A table that cannot be opened is listed all the same, so that a query of it gives the reason. */
  async #describe(database: string, table: string): Promise<AttachedTable[]> {
    try {
      const location = await this.warehouse.requireTable({ database, table });
      return await mapConcurrently([undefined, ...(await listBranchNames(location))], async (branch) => ({
        database,
        name: branch === undefined ? table : withBranchSuffix(table, branch),
        standIn: datumsSql((await Table.open(location, branch)).schema.fields, []),
      }));
    } catch (error) {
      if (!(error instanceof LochanError)) throw error;
      return [{ database, name: table, standIn: 'SELECT NULL AS unreadable WHERE false' }];
    }
  }
}
