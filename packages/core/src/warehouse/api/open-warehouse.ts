import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { liveFiles } from '../../scan/live-files.js';
import { listBranchNames, type Table } from '../../table/table.js';
import { LATEST, type TableVersion } from '../../table/table-version.js';
import { pinView } from '../../table/table-view.js';
import { Warehouse } from '../warehouse.js';
import type { DataFileInfo, OpenWarehouseOptions, PaimonTable, PaimonWarehouse, SnapshotInfo } from './types.js';

function snapshotInfo({ id, schemaId, commitKind, timeMillis }: Snapshot): SnapshotInfo {
  return { id, schemaId, kind: commitKind, time: new Date(timeMillis) };
}

function versionOf(version: string | number | undefined): TableVersion {
  if (version === undefined) return LATEST;
  return typeof version === 'number' ? { kind: 'snapshot', id: version } : { kind: 'tag', name: version };
}

async function filesOf(table: Table, version: TableVersion): Promise<DataFileInfo[]> {
  return (await liveFiles(await pinView(table, version))).map((entry) => ({
    path: table.paths.dataFile(entry),
    size: entry.file.fileSize,
    rowCount: entry.file.rowCount,
    partition: table.partitioning.valuesOf(entry.partition),
    bucket: entry.bucket,
    level: entry.file.level,
    schemaId: entry.file.schemaId,
  }));
}

function publicTable(opened: Table): PaimonTable {
  const current = () => opened.openBranch(opened.branch);
  return {
    name: opened.name,
    branch: opened.branch,
    location: opened.location.root,
    schema: async () => (await current()).schema,
    snapshots: async () => (await (await current()).snapshots.all()).map(snapshotInfo),
    tags: async () =>
      (await (await current()).tags.all()).map(({ name, snapshot }) => ({ name, snapshot: snapshotInfo(snapshot) })),
    branches: async () => listBranchNames((await current()).location),
    files: async (version) => filesOf(await current(), versionOf(version)),
  };
}

/** Opens a warehouse to list and define its tables. Opening writes nothing. For rows, use `@lochan/connector-duckdb`. */
export async function openWarehouse(options: OpenWarehouseOptions): Promise<PaimonWarehouse> {
  const warehouse = await Warehouse.open({ warehouse: options.warehouse, catalogOptions: options.catalogOptions });
  return {
    listDatabases: () => warehouse.listDatabases(),
    createDatabase: (database) => warehouse.createDatabase(database),
    listTables: (database) => warehouse.listTables(database),
    createTable: async (name, definition) => publicTable((await warehouse.createTable(name, definition)).table),
    openTable: async (name, branch) => publicTable(await warehouse.openTable(name, branch)),
    close: () => warehouse.close(),
  };
}
